"""When a run records, and when it gives up."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from analysis.folder import CENSUS_INTERVAL
from solvers.simulation import Site

_FEWEST_FRAMES = 60


class Pace(Protocol):
    """What a model's parameters tell of how fast a crowd gets on."""

    @property
    def free_speed(self) -> float:
        """In m/s."""

    def typical_flow(self, width: float) -> float:
        """Roughly the persons/s through an opening."""


class Schedule(NamedTuple):
    """Times in seconds."""

    max_time: float
    censuses_per_frame: int


def plan_schedule(
    site: Site, pace: Pace, *, max_time: float | None, frame_interval: float | None
) -> Schedule:
    """Fill in the times that the user left open, from a hand estimate of the run."""
    scenario, plan = site.scenario, site.scenario.plan
    flows = np.array([pace.typical_flow(opening.width) for opening in plan.exits + plan.doors])
    walk = site.routes.distance.max() / pace.free_speed
    if max_time is None:
        # Several times the worst case, in which everyone queues at the narrowest opening.
        max_time = math.ceil(4 * (walk + scenario.people / flows[flows > 1e-6].min()) + 120)
    if frame_interval is None:
        served = np.bincount(site.routes.exit, site.mesh.node_areas, len(plan.exits))
        queue = (scenario.people * served / served.sum() / flows[: len(served)]).max()
        frame_interval = _rounded_down(min(walk + queue, max_time) / _FEWEST_FRAMES)
    return Schedule(float(max_time), max(round(frame_interval / CENSUS_INTERVAL), 1))


def _rounded_down(seconds: float) -> float:
    decade = 10.0 ** math.floor(math.log10(seconds))
    return max((step * decade for step in (2, 5) if step * decade <= seconds), default=decade)
