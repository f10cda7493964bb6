"""Decides which shapes of a drawing are floor, obstacle and start area."""

from typing import NamedTuple

import shapely

from geometry.errors import InputError
from geometry.readers.drawing import Drawing, Group
from geometry.shapes import SAME_POINT, Area, polygons, whereabouts

_OBSTACLE_NAMES = ("wall", "obstacle", "pillar", "column")
_START_NAMES = ("crowd",)
_THIN_WALL = 0.1
"""The thickness in metres that a wall gets when it is drawn as a line."""


class Layout(NamedTuple):
    """The areas of a plan, and what was assumed to find them."""

    floor: Area
    start_area: Area | None
    notices: tuple[str, ...]


def assemble_floor(drawing: Drawing) -> Layout:
    """As in Gmsh, once a group names the floor, surfaces outside all groups are left out."""
    groups = drawing.surface_groups
    obstacles = [group.shape for group in groups if group.is_named(*_OBSTACLE_NAMES)]
    starts = [group.shape for group in groups if group.is_named(*_START_NAMES)]
    floors = [g.shape for g in groups if not g.is_named(*_OBSTACLE_NAMES, *_START_NAMES)]
    named = shapely.union_all(obstacles + starts).buffer(SAME_POINT)
    plain = [surface for surface in drawing.surfaces if not named.covers(surface)]
    solid = shapely.union_all(obstacles)
    floor = _merged(floors + starts if floors else list(drawing.surfaces)) - solid
    if floor.is_empty:
        raise InputError('Every surface is an obstacle. Put the floor in a group named "floor".')

    notices = _doubtful_surfaces(plain, floor, solid)
    walls, line_notices = _walls_from_lines(drawing, floor)
    start_area = shapely.union_all(starts) if starts else None
    return Layout((floor - walls).simplify(SAME_POINT), start_area, (*notices, *line_notices))


def _walls_from_lines(drawing: Drawing, floor: Area) -> tuple[Area, list[str]]:
    """The walls that are drawn as lines across the floor, with gaps where doors lie on them."""

    def lines_of(groups: list[Group]) -> shapely.Geometry:
        return shapely.union_all([group.shape for group in groups]).buffer(0.001, cap_style="flat")

    groups, inside = drawing.curve_groups, floor.buffer(-0.002)
    named = lines_of([group for group in groups if group.is_named(*_OBSTACLE_NAMES)])
    doors = lines_of([group for group in groups if group.is_named("door")])
    grouped = lines_of(list(groups))
    seams = shapely.union_all([surface.boundary for surface in drawing.surfaces]).buffer(0.001)
    walls, ignored = [], []
    for curve in drawing.curves:
        if not curve.intersects(inside):
            continue
        if (curve & named).length > curve.length / 2:
            walls += [part for part in shapely.get_parts(curve - doors) if part.length > 0.01]
        elif (curve - doors).length > curve.length / 2:
            is_seam = seams.covers(curve) and (curve & grouped).length < curve.length / 2
            ignored += [] if is_seam else [curve]
    notices = [f"Lines named as walls cross the floor, and became {_THIN_WALL} m thick."] * bool(
        walls
    )
    if ignored:
        notices.append(
            f"Lines cross the floor, as at {whereabouts(shapely.line_merge(ignored[0]))}, and "
            'people walk over them. If they are solid, put them in a group named "wall".'
        )
    lines = shapely.line_merge(shapely.union_all(walls))
    return lines.buffer(_THIN_WALL / 2, cap_style="flat", join_style="mitre"), notices


def _merged(surfaces: list[Area]) -> Area:
    """The union, without the cracks that rounding leaves between surfaces drawn side by side."""
    union = shapely.union_all(surfaces)
    healed = union.buffer(SAME_POINT, join_style="mitre").buffer(-SAME_POINT, join_style="mitre")
    has_cracks = union.length - healed.length > 0.001
    return shapely.MultiPolygon(polygons(healed if has_cracks else union))


def _doubtful_surfaces(surfaces: list[Area], floor: Area, solid: Area) -> list[str]:
    notices = []
    tree = shapely.STRtree(surfaces)
    for surface in surfaces:
        described = f"A surface of {surface.area:.3g} m² at {whereabouts(surface)}"
        beneath = tree.geometries[tree.query(surface, "within")]
        if (surface - floor - solid).area > surface.area / 2:
            notices.append(f"{described} is in no group, so it is not floor.")
        elif any(other.area > 1.001 * surface.area for other in beneath):
            notices.append(
                f"{described} lies on top of the floor, and people walk over it. If it is solid, "
                'put it in a group named "obstacle".'
            )
    return notices
