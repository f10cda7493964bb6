"""Where a graded mesh is fine: wherever the flow turns, narrows, changes or is measured."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from geometry.building.plan import FloorPlan
from geometry.meshing.mesh_size import MeshSizes
from geometry.shapes.narrowings import projecting_corners
from geometry.shapes.operations import Area, grown, polygons
from geometry.support.arrays import Floats

_DOUBLING_DISTANCE = 1.5
"""In metres. With each such distance from a fine place, an edge grows by the finest size."""

_EDGES_ACROSS_A_PASSAGE = 3
_LEAST_PASSAGE = 0.1
"""In m². Less is what rounding leaves along a wall."""


def distance_for(size: float, sizes: MeshSizes) -> float:
    """How far from the nearest fine place the edges have this size."""
    return _DOUBLING_DISTANCE * (size / sizes.finest - 1)


def fine_places(plan: FloorPlan, sizes: MeshSizes, details: Sequence[shapely.Geometry]) -> Floats:
    """Points along the openings, the passages and the `details`, and at the corners.

    Each has x and y, and a height: one that asks for a middling size hovers over the floor. The
    levels of a building lie over each other here, so each is fine wherever one of them is.
    """
    lines = [opening.line for opening in plan.exits + plan.named_doors]
    corners = shapely.multipoints(projecting_corners(plan.walkable))
    middling = math.sqrt(sizes.finest * sizes.coarsest)
    finest = [*lines, *plan.levels.join_lines.ravel(), corners, *details]
    by_size = {
        sizes.finest: finest + _passages(plan.walkable, middling),
        middling: _passages(plan.walkable, sizes.coarsest),
    }
    places = []
    for size, shapes in by_size.items():
        points = plan.levels.in_plan(shapely.get_coordinates(shapely.segmentize(shapes, size)))
        _, distinct = np.unique((points / size * 2).round(), axis=0, return_index=True)
        places.append(np.insert(points[distinct], 2, distance_for(size, sizes), axis=1))
    return np.vstack(places)


def _passages(floor: Area, size: float) -> list[Area]:
    """The parts of the floor that are too narrow for edges of this size."""
    half = _EDGES_ACROSS_A_PASSAGE * size / 2
    wide = grown(grown(floor.simplify(0.02), -half), half + 0.05).buffer(0)
    return [part for part in polygons(floor - wide) if part.area > _LEAST_PASSAGE]
