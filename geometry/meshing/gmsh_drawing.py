"""Draws the walkable floor in Gmsh's model. A flight shares its ends with the floors it joins."""

from collections.abc import Sequence
from typing import NamedTuple

import gmsh
import numpy as np
import shapely

from geometry.building.plan import FloorPlan
from geometry.meshing.outline import coarsen, enlarged, points_along
from geometry.shapes.operations import polygons, rings
from geometry.support.arrays import Floats


class _Curve(NamedTuple):
    """Gmsh's tags of a straight line and its ends, and where those lie."""

    tag: int
    start: int
    end: int
    places: Floats


def draw_plan(
    plan: FloorPlan, size: float, origin: Floats
) -> tuple[dict[int, int], list[list[int]]]:
    """Returns the level of each surface, by its tag and flights last, and each exit's curves."""
    geo, levels = gmsh.model.geo, plan.levels
    ways_off = [*(exit.line for exit in plan.exits), *levels.join_lines[:, 0]]
    on_stairs = {door.name for pair in plan.stair_doors for door in pair[:2]}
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
        points = [geo.addPoint(x, y, 0) for x, y in corners]
        curves = [geo.addLine(a, b) for a, b in zip(points, points[1:] + points[:1], strict=True)]
        found = way_tree.query_nearest(shapely.points(points_along(ring, middles)), 1e-3)
        for start, way in found.T:
            end = (start + 1) % len(points)
            along[way].append(
                _Curve(curves[start], points[start], points[end], corners[[start, end]])
            )
        return int(geo.addCurveLoop(curves))

    surfaces, flights = {}, {join.flight for join in levels.joins}
    for part in polygons(plan.walkable):
        if (level := int(levels.of(part.bounds))) not in flights:
            loops = [add_loop(ring, levels.shifts[level]) for ring in rings(part)]
            surfaces[geo.addPlaneSurface(loops)] = level
    joins = along[len(plan.exits) :]
    for join, top, bottom in zip(levels.joins[::2], joins[::2], joins[1::2], strict=True):
        if top and bottom:  # or else nobody can get there
            surfaces |= dict.fromkeys(_draw_flight(_in_order(top), _in_order(bottom)), join.flight)
    geo.synchronize()
    return surfaces, [[curve.tag for curve in own] for own in along[: len(plan.exits)]]


def _in_order(curves: Sequence[_Curve]) -> list[_Curve]:
    forwards = curves[0].places[1] - curves[0].places[0]
    return sorted(curves, key=lambda curve: float(curve.places[0] @ forwards))


def _draw_flight(top: list[_Curve], bottom: list[_Curve]) -> list[int]:
    """In two halves, so that even on a single step no edge joins the floors at its two ends."""
    geo = gmsh.model.geo
    # Each end runs with its own floor to the left, so the two run opposite ways.
    left = geo.addPoint(*(top[0].places[0] + bottom[-1].places[1]) / 2, 0)
    right = geo.addPoint(*(top[-1].places[1] + bottom[0].places[0]) / 2, 0)
    middle, halves = geo.addLine(right, left), []
    for curves, sign, before, after in ((top, 1, left, right), (bottom, -1, right, left)):
        first, last = geo.addLine(before, curves[0].start), geo.addLine(curves[-1].end, after)
        loop = geo.addCurveLoop([first, *(curve.tag for curve in curves), last, sign * middle])
        halves.append(geo.addPlaneSurface([loop]))
    return halves
