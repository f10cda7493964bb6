"""Settles where the floor comes from, if no layer is named as the floor."""

import numpy as np
import shapely
from shapely import LineString

from geometry.readers.drawings.drawing import Layer, LayerRoles, Role
from geometry.readers.layers.door_symbols import door_swings, strokes_of
from geometry.readers.layers.outlines import outlines_of
from geometry.readers.walls.wall_faces import HAIR, THICKEST_HOLLOW, closed_up
from geometry.shapes.nearness import Linework, pieces
from geometry.shapes.operations import Area, grown, polygons, without_holes
from geometry.support.wording import listed

_BESIDE = 0.8
"""In metres: how far from an outline the mark of an exit in it may lie."""


def with_a_floor(
    layer_roles: LayerRoles, exits: list[LineString], notices: list[str], *, is_map: bool
) -> LayerRoles:
    """The same layers. One with no role may have become the floor, or the walls, or a room."""
    layer_roles = _with_rooms(layer_roles, notices) if is_map else layer_roles
    roles = {role for _, role in layer_roles}
    if "rooms" in roles and not is_map and roles & {"floor", "walls"}:
        # In CAD, such a layer often outlines only some of the rooms.
        layer_roles = [(layer, None if role == "rooms" else role) for layer, role in layer_roles]
    if any(role in ("floor", "rooms") for _, role in layer_roles):
        return layer_roles
    spare = [layer for layer, role in layer_roles if role is None]
    # hughes2d draws the outline on the default layer.
    spare = [layer for layer in spare if layer.name == "0"] or spare
    if len(spare) != 1:
        return layer_roles
    role: Role
    if "walls" not in roles and _are_walls(spare[0], has_doors="doors" in roles):
        role = "walls"
        notices.append(
            f'The lines on layer "{spare[0].name}" are walls, to judge by their two faces or their '
            "doors. If they outline the floor instead, give --layer floor=NAME."
        )
    elif "walls" not in roles or _outlines_the_floor(spare[0], layer_roles, exits):
        role = "floor"
        notices.append(
            f'Layer "{spare[0].name}" was taken as the floor. Choose another with '
            "--layer floor=NAME."
        )
    else:
        return layer_roles
    return [(layer, role if layer is spare[0] else own) for layer, own in layer_roles]


def _with_rooms(layer_roles: LayerRoles, notices: list[str]) -> LayerRoles:
    """On a map, an area that has only a name, and lies beside the others, is a room."""
    spare = [
        layer for layer, role in layer_roles if role is None and layer.areas and not layer.aliases
    ]
    floors = [layer for layer, role in layer_roles if role in ("floor", "rooms")]
    if not spare or len(spare + floors) < 2:
        return layer_roles
    areas = np.array([_filled(layer.areas) for layer in spare + floors], object)
    tree, rooms = shapely.STRtree(areas), []
    for index, layer in enumerate(spare):
        near = np.setdiff1d(tree.query(areas[index], "dwithin", distance=_BESIDE), [index])
        if len(near) and shapely.area(areas[near] & areas[index]).sum() < 0.1 * areas[index].area:
            rooms.append(layer)
    if rooms:
        notices.append(
            f"Areas with no type were taken as rooms: {listed([x.name for x in rooms])}. "
            "Leave one out with --layer ignore=NAME."
        )
    chosen = set(map(id, rooms))
    return [(layer, "rooms" if id(layer) in chosen else role) for layer, role in layer_roles]


def _are_walls(layer: Layer, *, has_doors: bool) -> bool:
    """Whether it has door swings, or most of its lines have a second one close beside them."""
    strokes = strokes_of(layer)
    if door_swings(layer.lines, needs_leaf=True):
        return True
    cracks = closed_up(strokes, margin=-HAIR)
    cells = polygons(shapely.polygonize([shapely.union_all(strokes)]))
    hollow = [cell for cell in cells if grown(cell, -THICKEST_HOLLOW / 2).is_empty]
    solid = shapely.union_all([cracks, *hollow])
    hull = shapely.GeometryCollection(strokes).convex_hull
    if solid.area > 0.6 * hull.area:  # a narrow corridor
        return False
    # Thin obstacles do not make walls of the single line round them.
    rim = pieces(strokes)
    rim = rim[shapely.dwithin(hull.boundary, shapely.centroid(rim), 0.05)]
    shapely.prepare(solid)
    is_doubled = shapely.dwithin(solid, shapely.centroid(rim), 2 * HAIR)
    if shapely.length(rim[is_doubled]).sum() > 0.7 * shapely.length(rim).sum():
        return True
    return has_doors and not cells


def _outlines_the_floor(layer: Layer, layer_roles: LayerRoles, exits: list[LineString]) -> bool:
    """Whether it holds the walls, and has the ways out on it. A frame round the sheet has none."""
    outline = without_holes(_filled(outlines_of(layer).areas))
    walls = pieces([x for each, role in layer_roles if role == "walls" for x in strokes_of(each)])
    shapely.prepare(outline)
    is_within = shapely.dwithin(outline, shapely.centroid(walls), _BESIDE)
    if shapely.length(walls[is_within]).sum() < 0.8 * shapely.length(walls).sum():
        return False
    stated = [x for each, role in layer_roles if role == "exits" for x in each.shapes]
    doors = [x for each, role in layer_roles if role == "doors" for x in each.shapes]
    if not (marks := exits + stated + doors):
        return bool(
            outline.area < 4 * shapely.multilinestrings(walls).convex_hull.area
        ) or not _enclose_much(walls)
    is_near = Linework(outline.boundary).distances(np.array(marks, object)) < _BESIDE
    return bool(is_near.any()) or not _enclose_much(walls)


def _enclose_much(walls: np.ndarray) -> bool:
    """Whether they run round most of their own hull, as outer walls do and partitions do not."""
    rim = shapely.multilinestrings(walls).convex_hull
    if rim.area < 10:
        return False
    return bool((rim.boundary & grown(list(walls), 0.05)).length > 0.5 * rim.length)


def _filled(areas: list[shapely.Polygon]) -> Area:
    return shapely.union_all(
        [*shapely.make_valid(np.array(areas, object), method="structure"), shapely.Polygon()]
    )
