"""Decides which outlines of a layer are filled: with floor, or with something solid."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import LineString, Polygon

from geometry.readers.drawings.drawing import WALLS, Role
from geometry.readers.layers.outlines import SNAP, Outlines, loose_ends
from geometry.readers.walls.wall_faces import THICKEST_HOLLOW
from geometry.shapes.nearness import Linework, pieces
from geometry.shapes.operations import Area, grown, polygons, whereabouts
from geometry.support.errors import InputError
from geometry.support.wording import place

_NARROWEST_ROOM = 1.0


def floor_within(layer: Outlines, notices: list[str]) -> list[Polygon]:
    """The floor that a layer outlines. An outline inside another is a hole."""
    areas = np.array(layer.areas, object)
    sizes = shapely.area(areas)
    outer, inner = shapely.STRtree(areas).query(areas, "contains")
    is_hole = np.isin(np.arange(len(areas)), inner[sizes[inner] < (1 - 1e-6) * sizes[outer]])
    floors = list(areas[~is_hole])
    if is_hole.any():
        holes = shapely.union_all(areas[is_hole])
        floors = [part for area in floors for part in polygons(area - holes)]
        notices.append(
            f'{is_hole.sum()} outline(s) inside the floor on layer "{layer.name}" became '
            f"obstacles, as at {whereabouts(holes)}."
        )
    floor = shapely.union_all(floors)
    shapely.prepare(floor)
    lines = pieces(layer.lines)
    strays = lines[~shapely.dwithin(floor, shapely.centroid(lines), SNAP)]
    strays = strays[~Linework(list(shapely.boundary(areas))).carries(strays)]
    ends = loose_ends(layer.lines)
    if not floors or (len(ends) and shapely.length(strays).sum() > floor.length / 2):
        where = " and ".join(place(*end) for end in ends[:4])
        raise InputError(
            f'The outline of the floor on layer "{layer.name}" '
            + (f"is open: it has loose ends at {where}. " if where else "encloses no area. ")
            + "Close it, or name another layer with --layer floor=NAME."
        )
    if len(strays):
        notices.append(
            f'Lines on layer "{layer.name}" enclose no floor and were left out, as at '
            f"{whereabouts(strays[0])}."
        )
    return floors


def solids_within(
    layer: Outlines,
    role: Role | None,
    floor: Area,
    doors: Sequence[LineString],
    crowds: list[Outlines],
    notices: list[str],
    *,
    fills_rooms: bool,
) -> list[Polygon]:
    """The outlines of a solid layer that are filled. The others are the walls of a room.

    One that is as large as a room, and has no door, is filled only if the layer `fills_rooms`.
    """
    marks = shapely.STRtree(doors)
    starts = shapely.STRtree([area for outlines in crowds for area in outlines.areas])
    hatched = {area.wkb for area in layer.filled}
    most = floor.area / 2
    solids, large = list(layer.bands), []
    for area in layer.areas:
        if not grown(area, -THICKEST_HOLLOW / 2).is_empty:
            is_large = not area.buffer(-_NARROWEST_ROOM / 2).is_empty
            reach = SNAP if role == "obstacles" or area.wkb in hatched else 0.4
            near = marks.geometries[marks.query(area, "dwithin", distance=reach)]
            on_outline = shapely.length(near & area.boundary.buffer(reach)) if len(near) else near
            if (on_outline > 0.8 * shapely.length(near)).any() and (
                is_large or area.wkb not in hatched
            ):
                continue
            if is_large and (
                len(starts.query(area, "contains"))
                or not (fills_rooms or area.wkb in hatched)
                or (area.area > most and (area & floor).area > (1 if role in WALLS else 1.9) * most)
            ):
                continue
            large += [area] * is_large
        solids.append(area)
    if large and role == "walls":
        notices.append(
            f'{len(large)} closed outline(s) on layer "{layer.name}" were filled, as at '
            f"{whereabouts(large[0])}. If one is a room, leave a gap or draw a door on it."
        )
    return solids
