"""The run loop. Whatever records or shows a run attaches to it from outside."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from itertools import count

from analysis.egress import NOBODY
from analysis.findings import Outcome
from analysis.folder import CENSUS_INTERVAL
from solvers.simulation import Census, DivergedError, Simulation

type Observer = Callable[[Census], None]

STALL_TIME = 60.0
"""A crowd has stalled if in this many seconds it neither leaves nor gets closer to leaving."""
_STALL_PERSONS = 0.05
_STALL_METRES = 0.1


def run_until_done(
    simulation: Simulation, *, max_time: float, observers: Sequence[Observer]
) -> tuple[Outcome, float]:
    """Advance, and show each census to the observers, until the run has a reason to end.

    Returns:
        That reason, and the seconds spent advancing.
    """
    seconds = 0.0
    recent: deque[Census] = deque(maxlen=round(STALL_TIME / CENSUS_INTERVAL) + 1)
    for tick in count():
        started = time.perf_counter()
        try:
            simulation.advance(min(tick * CENSUS_INTERVAL, max_time))
        except DivergedError:
            break
        finally:
            seconds += time.perf_counter() - started
        census = simulation.census()
        recent.append(census)
        for observe in observers:
            observe(census)
        if census.remaining < NOBODY:
            return Outcome.EMPTY, seconds
        if len(recent) == recent.maxlen and _has_stalled(recent[0], census):
            return Outcome.STALLED, seconds
        if census.time >= max_time:
            return Outcome.TIME_LIMIT, seconds
    return Outcome.DIVERGED, seconds


def _has_stalled(before: Census, now: Census) -> bool:
    return (
        before.remaining - now.remaining < _STALL_PERSONS
        and before.way_left - now.way_left < _STALL_METRES * now.remaining
    )
