"""The stretches of a floor's outline, between its corners, in which an exit can lie."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely import LineString
from shapely.ops import substring

from geometry.building.outlets import join_exits
from geometry.building.plan import Exit, FloorPlan
from geometry.shapes.operations import (
    COMPASS,
    Area,
    extent,
    polygons,
    rings,
    stretch,
    turning_angles,
)
from geometry.support.errors import InputError
from geometry.support.wording import quoted

type WallChoice = str | tuple[float, float, float, float]

_CORNER = math.radians(20)
_FURNITURE_DEPTH = 1.0
_PARTITION_WIDTH = 3.0
_NEAR = 0.06


def wall_runs(floor: Area) -> list[LineString]:
    """Every outline, cut at its corners, with the floor to the left."""
    runs = []
    for ring in map(shapely.remove_repeated_points, rings(floor)):
        points = shapely.get_coordinates(ring)[:-1]
        corners = ring.project(shapely.points(points[np.abs(turning_angles(points)) > _CORNER]))
        pairs = zip(corners, np.roll(corners, -1), strict=True)
        runs += [stretch(ring, *ends) for ends in pairs] or [LineString(ring)]
    return runs


def exit_along(run: LineString, *, centre: float, width: float) -> LineString:
    """The stretch of this width round a place on the run, moved in from its ends if need be."""
    if run.is_closed and width < run.length:
        ends = np.array([centre - width / 2, centre + width / 2]) % run.length
        return stretch(shapely.LinearRing(run.coords), *ends)
    start = min(max(centre - width / 2, 0.0), run.length - width)
    return substring(run, max(start, 0.0), start + width)


def widened(plan: FloorPlan, factor: float, chosen: Sequence[int] | None = None) -> FloorPlan:
    """The plan with these exits, by default all, so many times as wide, or as wide as their wall.

    Exits that touch grow as one opening.
    """
    runs, exits, has_room = wall_runs(plan.floor), list(plan.exits), False
    for members, line in join_exits(plan.exits, [None] * len(exits)):
        is_chosen = np.array([chosen is None or index in chosen for index in members])
        widths = np.where(is_chosen, factor, 1) * [exits[index].width for index in members]
        if not is_chosen.any():
            continue
        middle = line.interpolate(0.5, normalized=True)
        run = min(runs, key=lambda run: run.distance(middle) - 1e-9 * run.length)
        has_room |= widths.sum() < run.length + 1e-6
        whole = exit_along(run, centre=run.project(middle), width=min(widths.sum(), run.length))
        posts = np.append(0, widths.cumsum()) / widths.sum()
        for index, start, end in zip(members, posts, posts[1:], strict=False):
            exits[index] = Exit(exits[index].name, substring(whole, start, end, normalized=True))
    if not has_room:
        raise InputError("Every exit fills its wall already.")
    return replace(plan, exits=tuple(exits), sha256=None)


def allowed_runs(plan: FloorPlan, choices: Sequence[WallChoice]) -> list[LineString]:
    """The runs on these sides, named lines or segments; by default the outer walls."""
    runs = wall_runs(plan.floor)
    outer = _within(runs, _outer_walls(plan.floor))
    allowed = []
    for choice in choices:
        if not isinstance(choice, str):
            found = _within(runs, LineString([choice[:2], choice[2:]]))
        elif choice in plan.lines:
            found = _within(runs, plan.lines[choice])
        elif choice.lower() in COMPASS:
            found = [run for run in outer if (_facing(run) / COMPASS[choice.lower()]).real > 0.7]
        else:
            raise InputError(
                f'There is no wall "{choice}". Use its ends or {quoted([*COMPASS, *plan.lines])}.'
            )
        if not found:
            raise InputError(
                f"The wall {choice} is not on the outline, which spans {extent(plan.floor)}."
            )
        allowed += found
    return _within(runs, shapely.union_all(allowed)) if choices else outer


def _outer_walls(floor: Area) -> shapely.Geometry:
    """The outline, without partitions that start from it, or furniture against it."""
    filled = shapely.union_all([shapely.Polygon(part.exterior) for part in polygons(floor)])
    reach = _PARTITION_WIDTH / 2
    closed = filled.buffer(reach, join_style="mitre").buffer(-reach, join_style="mitre")
    hull = filled.convex_hull.boundary
    notches = [
        p for p in polygons(filled.convex_hull - filled) if p.buffer(-_FURNITURE_DEPTH / 2).is_empty
    ]
    return (closed.boundary - shapely.union_all(notches).buffer(_NEAR)) | (
        closed.boundary & hull.buffer(1e-4)
    )


def _within(runs: list[LineString], lines: shapely.Geometry) -> list[LineString]:
    band, found = lines.buffer(_NEAR, cap_style="flat"), []
    for run in runs:
        for piece in shapely.get_parts(shapely.line_merge(run & band)):
            if piece.length > 3 * _NEAR:
                start, end = sorted(run.project(shapely.points(np.array(piece.coords)[[0, -1]])))
                found.append(
                    run if piece.length > run.length - 1e-6 else substring(run, start, end)
                )
    return found


def _facing(run: LineString) -> complex:
    start, end = shapely.get_coordinates(run)[[0, -1]] @ [1, 1j]
    return complex(-1j * (end - start) / (abs(end - start) or 1))
