"""The run loop. Whatever records or shows a run attaches to it from outside."""

import time
from collections.abc import Callable, Sequence

from analysis.egress import NOBODY
from analysis.findings import Outcome
from analysis.folder import CENSUS_INTERVAL
from solvers.history import History
from solvers.schedule import Schedule
from solvers.simulation import Census, DivergedError, Simulation

type Observer = Callable[[Census], None]


def run_until_done(
    simulation: Simulation, history: History, schedule: Schedule, observers: Sequence[Observer]
) -> tuple[Outcome, float]:
    """Go on from the end of the history, and show each census to the observers, until the end.

    Returns:
        Why the run ended, and the seconds spent advancing.
    """
    seconds = 0.0
    while not (outcome := _outcome(history, schedule)):
        started = time.perf_counter()
        try:
            simulation.advance(min(len(history.censuses) * CENSUS_INTERVAL, schedule.max_time))
        except DivergedError:
            return Outcome.DIVERGED, seconds
        seconds += time.perf_counter() - started
        history.censuses.append(simulation.census())
        for observe in observers:
            observe(history.censuses[-1])
    return outcome, seconds


def _outcome(history: History, schedule: Schedule) -> Outcome | None:
    if not history.censuses:
        return None
    if history.censuses[-1].remaining < NOBODY:
        return Outcome.EMPTY
    if history.has_stalled(duration=schedule.stall_time, since=schedule.last_event):
        return Outcome.STALLED
    return Outcome.TIME_LIMIT if history.censuses[-1].time >= schedule.max_time else None
