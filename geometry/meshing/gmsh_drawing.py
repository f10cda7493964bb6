"""Draws the walkable floor in Gmsh's model. A flight shares its ends with the floors it joins."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from geometry.building.doors import stair_door_names
from geometry.building.plan import FloorPlan
from geometry.meshing.mesher import Model, add
from geometry.meshing.outline import coarsen, enlarged, points_along
from geometry.shapes.operations import polygons, rings
from geometry.support.arrays import Floats


class _Curve(NamedTuple):
    """Gmsh's tags of a straight line and its ends, and where those lie."""

    tag: int
    start: int
    end: int
    places: Floats


def draw_plan(plan: FloorPlan, size: float, origin: Floats) -> tuple[Model, list[int]]:
    """The model, and the level of each of its surfaces. Those of the flights come last."""
    model, levels = Model(), plan.levels
    ways_off = [*(exit.line for exit in plan.exits), *levels.join_lines[:, 0]]
    on_stairs = stair_door_names(plan)
    openings = ways_off + [door.line for door in plan.doors if door.name not in on_stairs]
    ends = np.concatenate([shapely.get_coordinates(line)[[0, -1]] for line in openings])
    end_tree, way_tree = shapely.STRtree(shapely.points(ends)), shapely.STRtree(ways_off)
    along: list[list[_Curve]] = [[] for _ in ways_off]

    def add_loop(ring: shapely.LinearRing, shift: Floats) -> int:
        pins = ends[end_tree.query(ring, "dwithin", distance=1e-3)]
        if len(pins) == 0:
            ring = enlarged(ring, size=size)
        positions = coarsen(ring, size=size, pins=pins)
        middles = positions + np.diff(positions, append=positions[0] + ring.length) / 2
        corners = points_along(ring, positions) - shift - origin
        points = [add(model.points, corner) for corner in corners.tolist()]
        curves = [
            add(model.lines, ends) for ends in zip(points, points[1:] + points[:1], strict=True)
        ]
        found = way_tree.query_nearest(shapely.points(points_along(ring, middles)), 1e-3)
        for start, way in found.T:
            end = (start + 1) % len(points)
            along[way].append(
                _Curve(curves[start], points[start], points[end], corners[[start, end]])
            )
        return add(model.loops, curves)

    surfaces, flights = [], {join.flight for join in levels.joins}
    for part in polygons(plan.walkable):
        if (level := int(levels.of(part.bounds))) not in flights:
            loops = [add_loop(ring, levels.shifts[level]) for ring in rings(part)]
            model.surfaces.append(loops)
            surfaces.append(level)
    joins = along[len(plan.exits) :]
    for join, top, bottom in zip(levels.joins[::2], joins[::2], joins[1::2], strict=True):
        if top and bottom:  # or else nobody can get there
            _draw_flight(model, _in_order(top), _in_order(bottom))
            surfaces += [join.flight] * 2
    model.exits = [[curve.tag for curve in own] for own in along[: len(plan.exits)]]
    return model, surfaces


def _in_order(curves: Sequence[_Curve]) -> list[_Curve]:
    forwards = curves[0].places[1] - curves[0].places[0]
    return sorted(curves, key=lambda curve: float(curve.places[0] @ forwards))


def _draw_flight(model: Model, top: list[_Curve], bottom: list[_Curve]) -> None:
    """In two halves, so that even on a single step no edge joins the floors at its two ends."""
    # Each end runs with its own floor to the left, so the two run opposite ways.
    left = add(model.points, tuple((top[0].places[0] + bottom[-1].places[1]) / 2))
    right = add(model.points, tuple((top[-1].places[1] + bottom[0].places[0]) / 2))
    middle = add(model.lines, (right, left))
    for curves, sign, before, after in ((top, 1, left, right), (bottom, -1, right, left)):
        first = add(model.lines, (before, curves[0].start))
        last = add(model.lines, (curves[-1].end, after))
        loop = add(model.loops, [first, *(curve.tag for curve in curves), last, sign * middle])
        model.surfaces.append([loop])
