"""Decides which shapes of a drawing are floor, obstacle and start area."""

from typing import NamedTuple

import shapely

from geometry.errors import InputError
from geometry.readers.drawing import Drawing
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
    inside = floor.buffer(-0.001)
    for group in drawing.curve_groups:
        if group.is_named(*_OBSTACLE_NAMES):
            lines = shapely.get_parts(group.shape)
            walls = shapely.line_merge(shapely.union_all(lines[shapely.intersects(lines, inside)]))
            if not walls.is_empty:
                floor -= walls.buffer(_THIN_WALL / 2, cap_style="flat", join_style="mitre")
                notices.append(
                    f'Lines of "{group.label}" cross the floor, and became walls '
                    f"{_THIN_WALL} m thick."
                )
    start_area = shapely.union_all(starts) if starts else None
    return Layout(floor.simplify(SAME_POINT), start_area, tuple(notices))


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
