"""What every picture of a plan shares: its colours, and where arrows and labels go."""

import math

import numpy as np
import shapely

from geometry.building.building import Building
from geometry.building.plan import Exit, FloorPlan
from geometry.building.stairs import Stair
from geometry.support.arrays import Floats, Indices

WALL_COLOUR = "#26303a"
EXIT_COLOUR = "#0a9648"
STEP_COLOUR = "#7d8892"
CALM_COLOUR, STRESSED_COLOUR = "#4a90c2", "#d9482b"


def round_length(longest: float) -> float:
    """For a scale bar: the most that is 1, 2 or 5 times a power of ten."""
    decade = 10 ** math.floor(math.log10(longest))
    return max(step * decade for step in (1, 2, 5) if step * decade <= longest)


def thin_out(points: Floats, *, spacing: float) -> Indices:
    """The point nearest to the centre of each square of a grid."""
    squares, offsets = np.divmod((points - points.min(axis=0)) / spacing, 1)
    by_offset = np.argsort(np.linalg.norm(offsets - 0.5, axis=1))
    return by_offset[np.unique(squares[by_offset], axis=0, return_index=True)[1]]


def outward_normal(exit: Exit) -> Floats:
    """The unit vector that points out of the floor at the middle of an exit."""
    before, after = shapely.get_coordinates(exit.line.interpolate([0.49, 0.51], normalized=True))
    along = (after - before) / np.linalg.norm(after - before)
    return np.array([along[1], -along[0]])


def step_lines(plan: FloorPlan, level: int) -> Floats:
    """The true ends of each step of a flight, or of a ramp's two ends; shape (n, 2, 3)."""
    if not isinstance(plan, Building) or (flight := plan.levels.all[level]).ends is None:
        return np.zeros((0, 2, 3))
    stair = plan.stairs[flight.part - len(plan.storeys)]
    count = max(round(flight.rise / stair.riser), 1) if isinstance(stair, Stair) else 1
    heights = np.repeat([flight.elevation + flight.rise, flight.elevation], 2).reshape(2, 2, 1)
    top, bottom = np.dstack([flight.ends, heights])
    return np.linspace(top, bottom, count + 1)
