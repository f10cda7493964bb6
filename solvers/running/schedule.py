"""When a run records, and when it gives up."""

import math
from typing import NamedTuple

import numpy as np

from analysis.results.folder import SAMPLE_INTERVAL
from geometry.building.capacity import FlowParameters
from geometry.routes.dispatch import typical_flows
from solvers.models.protocol import Problem

_FEWEST_FRAMES = 60
_STALL_TIME = 60.0
_CHECKPOINT_INTERVAL = 10.0
_LARGE_MESH, _LARGE_MESH_INTERVAL = 50_000, 5.0
"""Nodes, and seconds. A short trial on such a mesh must not fill the disk with frames."""


class Schedule(NamedTuple):
    """Times in seconds."""

    max_time: float
    samples_per_frame: int
    samples_per_density: int
    """Of an agent model's density, for its peak and its exposure. No option changes it."""
    stall_time: float
    """A crowd that makes no headway for so long has stalled."""
    last_event: float
    """Until then, a crowd that stands still may be waiting, and has not stalled."""
    checkpoint_interval: float
    """By the clock on the wall."""


def plan_schedule(
    problem: Problem,
    parameters: FlowParameters,
    *,
    max_time: float | None,
    frame_interval: float | None,
    checkpoint_interval: float | None = None,
) -> Schedule:
    """Fill in the times that the user left open, from a hand estimate of the run."""
    scenario, plan = problem.scenario, problem.scenario.plan
    flows = typical_flows(scenario, parameters)
    slowest = min(p.speed.bounds[0] if p.speed else parameters.free_speed for p in scenario.sources)
    walk, wait = problem.routes.distance.max() / slowest, scenario.last_event
    headway = 1 / problem.layout.gates.least_rate(slowest)
    served = np.bincount(problem.routes.exit, problem.mesh.node_areas, len(plan.exits))
    expected = wait + walk + (scenario.people * served / served.sum() / flows[: len(served)]).max()
    if max_time is None:
        # Several times the worst case, in which everyone queues at the narrowest opening.
        queue = (
            scenario.people / flows[flows > 1e-6].min() * max(parameters.free_speed / slowest, 1)
        )
        queue = max(queue, scenario.people * headway)
        is_detoured = scenario.route_targets != [(tuple(range(len(plan.exits))), 0.0)]
        detour = plan.walkable.length / 2 / slowest * (is_detoured or bool(scenario.closures))
        max_time = math.ceil(wait + 4 * (walk + detour + queue) + 120)
    if frame_interval is None:
        frame_interval = _rounded_down(min(expected, max_time) / _FEWEST_FRAMES)
        if len(problem.mesh.points) > _LARGE_MESH:
            frame_interval = max(frame_interval, _LARGE_MESH_INTERVAL)
    return Schedule(
        max_time=float(max_time),
        samples_per_frame=_in_samples(frame_interval),
        samples_per_density=_in_samples(_rounded_down(expected / _FEWEST_FRAMES)),
        stall_time=max(_STALL_TIME, 3 * headway),
        last_event=wait,
        checkpoint_interval=checkpoint_interval or _CHECKPOINT_INTERVAL,
    )


def _in_samples(seconds: float) -> int:
    return max(round(seconds / SAMPLE_INTERVAL), 1)


def _rounded_down(seconds: float) -> float:
    decade = 10.0 ** math.floor(math.log10(seconds))
    return max((step * decade for step in (2, 5) if step * decade <= seconds), default=decade)
