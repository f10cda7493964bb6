"""Makes the floor and the start area out of the shapes of a drawing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString

from geometry.readers.assembly.doorways import has_walls, with_doorways
from geometry.readers.assembly.mending import merged, without_redundant_corners, without_slivers
from geometry.readers.assembly.wall_lines import walls_from_lines
from geometry.readers.drawings.drawing import SOLID, Drawing, Role
from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.shapes.operations import Area, polygons, united, whereabouts
from geometry.support.errors import InputError

_LONGEST_DOORWAY = 3.0


class Layout(NamedTuple):
    """The areas of a plan, and what was assumed to find them."""

    floor: Area
    outline: Area
    """The floor together with its walls and obstacles."""
    start_area: Area | None
    drawing: Drawing
    """With its doors and exits fitted into their walls."""
    notices: tuple[str, ...]


def assemble_floor(drawing: Drawing, exits: Sequence[LineString]) -> Layout:
    """As in Gmsh, once a group names the floor, surfaces outside all groups are left out."""

    def having(*roles: Role) -> list[Area]:
        return [group.shape for group in drawing.surface_groups if group.role in roles]

    notices: list[str] = []
    floors, starts = having("floor", "rooms"), having("crowd")
    # A Gmsh surface is part of the domain, whereas a layer's start area is only a mark on it.
    surfaces = floors + ([] if drawing.has_layers else starts) if floors else drawing.surfaces
    solid = united(having(*SOLID))
    outline = merged(list(drawing.surfaces if drawing.has_layers else surfaces), notices)
    floor = outline - solid
    if floor.is_empty:
        raise InputError(
            'Every surface is an obstacle. Put the floor in a group named "floor", or name its '
            "group with --layer floor=NAME."
        )
    start_area = shapely.union_all(starts) if starts else None
    if not drawing.has_layers:
        notices += _doubtful_surfaces(drawing, floor, having("crowd", *SOLID), bool(floors))
    marks = [*shapely.get_parts(np.array(drawing.curves_of("doors", "exits"), object)), *exits]
    floor = floor - walls_from_lines(drawing, floor, solid, marks, notices)
    floor = without_slivers(floor) if has_walls(drawing) else floor
    if floor.is_empty:
        raise InputError("The walls leave no floor. Check the unit, and the roles of the layers.")
    drawing, floor = with_doorways(drawing, floor, outline, notices)
    return Layout(
        without_redundant_corners(floor, notices), outline, start_area, drawing, tuple(notices)
    )


def _doubtful_surfaces(
    drawing: Drawing, floor: Area, named: list[Area], has_groups: bool
) -> list[str]:
    surfaces = np.array([s for s in drawing.surfaces if not s.is_empty], object)
    parts = shapely.STRtree([part for area in named for part in polygons(area)])
    is_named = np.zeros(len(surfaces), bool)
    inner = shapely.point_on_surface(surfaces)
    for surface, part in parts.query(inner, "intersects").T:
        own = surfaces[surface]
        is_named[surface] |= own.area < 1.001 * parts.geometries[part].area and (
            (own - parts.geometries[part]).area < 0.001 * own.area
        )
    surfaces, inner = surfaces[~is_named], inner[~is_named]
    sizes = shapely.area(surfaces)
    below, above = shapely.STRtree(surfaces).query(surfaces, "contains")
    on_top = set(above[sizes[below] > 1.001 * sizes[above]])
    covered = shapely.union_all([floor, *named])
    shapely.prepare(covered)
    remedy = 'If it is solid, put it in a group named "obstacle".'
    notices = []
    for index, surface in enumerate(surfaces):
        if not covered.intersects(inner[index]):
            finding = "is in no floor group, so it is not floor."
        elif index in on_top:
            finding = f"lies on top of the floor, and people walk over it. {remedy}"
        elif not has_groups and _is_wall_like(surface):
            finding = f"is as thin as a wall, and people walk over it. {remedy}"
        else:
            continue
        notices.append(f"A surface of {surface.area:.3g} m² at {whereabouts(surface)} {finding}")
    return (
        notices
        if len(notices) < 7
        else [*notices[:5], f"{len(notices) - 5} more surfaces are as doubtful."]
    )


def _is_wall_like(surface: Area) -> bool:
    is_long = surface.length > 2 * _LONGEST_DOORWAY
    return bool(is_long and 2 * surface.area / surface.length < NARROWEST_PASSAGE)
