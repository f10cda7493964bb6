"""The run loop. Whatever records or shows a run attaches to it from outside."""

import time
from collections.abc import Callable, Sequence

from analysis.results.egress import NOBODY
from analysis.results.findings import Outcome
from analysis.results.folder import SAMPLE_INTERVAL
from solvers.models.protocol import DivergedError, Sample, Simulation
from solvers.running.history import History
from solvers.running.schedule import Schedule

type Observer = Callable[[Sample], None]


def run_until_done(
    simulation: Simulation, history: History, schedule: Schedule, observers: Sequence[Observer]
) -> tuple[Outcome, float]:
    """Go on from the end of the history, and show each sample to the observers, until the end.

    Returns:
        Why the run ended, and the seconds spent advancing.
    """
    seconds = 0.0
    while not (outcome := _outcome(history, schedule)):
        started = time.perf_counter()
        try:
            simulation.advance(min(len(history.samples) * SAMPLE_INTERVAL, schedule.max_time))
        except DivergedError:
            return Outcome.DIVERGED, seconds
        seconds += time.perf_counter() - started
        history.samples.append(simulation.sample())
        for observe in observers:
            observe(history.samples[-1])
    return outcome, seconds


def _outcome(history: History, schedule: Schedule) -> Outcome | None:
    if not history.samples:
        return None
    if history.samples[-1].remaining < NOBODY:
        return Outcome.EMPTY
    if history.has_stalled(duration=schedule.stall_time, since=schedule.last_event):
        return Outcome.STALLED
    return Outcome.TIME_LIMIT if history.samples[-1].time >= schedule.max_time else None
