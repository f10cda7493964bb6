"""When a run records, and when it gives up."""

import math
from typing import NamedTuple

from analysis.results.folder import recording_interval, whole_samples
from geometry.problem.problem import Problem

_STALL_TIME, _CHECKPOINT_INTERVAL = 60.0, 10.0
_LARGE_MESH, _LARGE_MESH_INTERVAL = 50_000, 5.0
"""Nodes, and seconds. A short trial on such a mesh must not fill the disk with frames."""


class Schedule(NamedTuple):
    """Times in seconds."""

    max_time: float
    frame_interval: float
    stall_time: float
    """A crowd that makes no headway for so long has stalled."""
    last_event: float
    """Until then, a crowd that stands still may be waiting, and has not stalled."""
    checkpoint_interval: float
    """By the clock on the wall."""


def plan_schedule(
    problem: Problem,
    max_time: float | None,
    frame_interval: float | None,
    checkpoint_interval: float | None,
) -> Schedule:
    """Fill in the times that the user left open, from a hand estimate of the run."""
    plan, rules, slowest = problem.plan, problem.rules, problem.slowest_speed
    headway = 1 / problem.gates.least_rate(slowest)
    if max_time is None:
        # Several times the worst case, in which everyone queues at the narrowest opening.
        queue = (
            problem.people / rules.flows[rules.flows > 1e-6].min() * max(rules.speed / slowest, 1)
        )
        is_detoured = rules.destinations != [(tuple(range(len(plan.exits))), 0.0)]
        detour = plan.walkable.length / 2 / slowest * bool(is_detoured or rules.timetable.spans)
        walk = problem.router.routes().distance.max() / slowest
        max_time = math.ceil(
            problem.last_event + 4 * (walk + detour + max(queue, problem.people * headway)) + 120
        )
    if frame_interval is None:
        least = _LARGE_MESH_INTERVAL * (len(problem.mesh.points) > _LARGE_MESH)
        frame_interval = max(recording_interval(min(problem.expected_time, max_time)), least)
    return Schedule(
        max_time=float(max_time),
        frame_interval=whole_samples(frame_interval),
        stall_time=max(_STALL_TIME, 3 * headway),
        last_event=problem.last_event,
        checkpoint_interval=checkpoint_interval or _CHECKPOINT_INTERVAL,
    )
