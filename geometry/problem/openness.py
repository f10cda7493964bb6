"""How open the floor is. In a corridor people queue, and on open floor they compete.

Adrian, Seyfried and Sieben (2020) saw the one turn into the other as a corridor grew wider.
"""

import numpy as np
import shapely

from geometry.building.plan import FloorPlan
from geometry.shapes.nearness import distances
from geometry.support.arrays import Floats

CORRIDOR, OPEN_FLOOR = 2.0, 5.0
"""Widths in metres."""
BESIDE_A_WALL, CLEAR_OF_WALLS = 0.6, 1.2
"""Distances in metres. Beside a wall, there is no way past whoever is ahead."""
_STEPS = 6


def openness(plan: FloorPlan, points: Floats) -> Floats:
    """From 0 in a corridor or beside a wall, to 1 on open floor."""
    return _by_width(plan, points) * _by_clearance(plan, points)


def _by_clearance(plan: FloorPlan, points: Floats) -> Floats:
    clearance = distances(plan.walls, points, most=CLEAR_OF_WALLS)
    return np.interp(clearance, [BESIDE_A_WALL, CLEAR_OF_WALLS], [0, 1])


def _by_width(plan: FloorPlan, points: Floats) -> Floats:
    """The width at a point is that of the widest disc on the floor that covers it."""
    result, plain = np.zeros(len(points)), plan.walkable.simplify(0.02)
    for width in CORRIDOR + (OPEN_FLOOR - CORRIDOR) * (np.arange(_STEPS) + 0.5) / _STEPS:
        # The margin takes in the points on the walls.
        swept = plain.buffer(-width / 2, quad_segs=4).buffer(width / 2 + 0.05, quad_segs=4)
        result += shapely.contains_xy(swept, points) / _STEPS
    return result
