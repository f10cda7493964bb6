"""Turns every symbol for a door into a line across its opening. A swing is no wall."""

from dataclasses import replace

import numpy as np
import scipy
import shapely
from shapely import LineString

from geometry.readers.drawings.drawing import SOLID, WALLS, Layer, LayerRoles
from geometry.readers.walls.swings import Swing, find_swings, shut_positions
from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.shapes.nearness import Linework, pieces
from geometry.shapes.operations import whereabouts

_USUAL_DOOR = 0.9
_FRAME = 0.3
"""In metres: how far beyond its swing the rest of a symbol reaches."""


def with_door_lines(layer_roles: LayerRoles, notices: list[str]) -> LayerRoles:
    """The same layers, and one more for the doors that were drawn among the walls."""
    layer_roles, among_walls = list(layer_roles), list[tuple[Layer, list[Swing]]]()
    for index, (layer, role) in enumerate(layer_roles):
        if role in WALLS and (swings := door_swings(layer.lines, needs_leaf=role == "walls")):
            layer_roles[index] = replace(layer, lines=_without(layer.lines, swings)), role
            among_walls += [(layer, swings)] * (role == "walls")
    if not among_walls and not any(role == "doors" or layer.spots for layer, role in layer_roles):
        return layer_roles
    edges = [
        x
        for layer, role in layer_roles
        if role in ("floor", "rooms", *SOLID)
        for x in strokes_of(layer)
    ]
    walls = Linework(edges)
    for index, (layer, role) in enumerate(layer_roles):
        if role == "doors":
            lines = _marks(layer, walls) + _through_spots(layer, walls, notices)
            layer_roles[index] = replace(layer, lines=lines, areas=[], bands=[]), role
        elif role == "exits" and layer.spots:
            layer_roles[index] = (
                replace(layer, lines=layer.lines + _through_spots(layer, walls, notices)),
                role,
            )
    lines = []
    for layer, swings in among_walls:
        lines += shut_positions(swings, Linework(layer.lines), walls)
        notices.append(
            f'{len(swings)} arc(s) on layer "{layer.name}" were read as the swings of doors, as at '
            f"{whereabouts(swings[0].arc)}."
        )
    if lines:
        taken = {layer.name for layer, _ in layer_roles}
        name = "swinging doors" if "doors" in taken else "doors"
        layer_roles.append((Layer(name, lines=_joined_leaves(lines)), "doors"))
    return [(layer, role) for layer, role in layer_roles if layer.shapes]


def strokes_of(layer: Layer) -> list[LineString]:
    """Its lines, and the outlines of its areas."""
    return [*layer.lines, *shapely.get_rings(np.array(layer.areas, object))]


def door_swings(lines: list[LineString], *, needs_leaf: bool) -> list[Swing]:
    """Among walls, a rounded corner has no leaf, and a curved wall has a second face."""
    swings = find_swings(lines)
    if not (swings and needs_leaf):
        return swings
    strokes, arcs = Linework(lines), shapely.STRtree([swing.arc for swing in swings])

    def is_door(swing: Swing) -> bool:
        near = (swings[index] for index in arcs.query(swing.arc, "dwithin", distance=0.6))
        has_twin = any(
            np.allclose(other.hinge, swing.hinge, rtol=0, atol=0.02)
            and 0.03 < other.arc.distance(swing.arc) < 0.6
            for other in near
        )
        is_a_quadrant = swing.leaves(strokes)[:2].all() and _is_in_a_corner(swing, strokes)
        beside = strokes.near(shapely.Point(swing.hinge), _FRAME)
        is_hung = len(swing.tips) == 2 and not swing.zone.buffer(0.07).covers(beside)
        return bool(swing.leaves(strokes).any()) and is_hung and not (has_twin or is_a_quadrant)

    return [swing for swing in swings if is_door(swing)]


def _is_in_a_corner(swing: Swing, strokes: Linework) -> bool:
    """Whether both radii are parts of longer walls, as round a curved corner unit."""
    beyond = shapely.points(swing.hinge + 1.15 * (swing.tips[:2] - swing.hinge))
    return bool((strokes.distances(beyond) < 0.01).all())


def _without(lines: list[LineString], swings: list[Swing]) -> list[LineString]:
    """Without the arcs, and without the leaves that stand open."""
    symbols = [swing.arc.buffer(0.005) for swing in swings]
    everything = pieces(lines)
    ends = shapely.STRtree(everything)
    for swing in swings:
        for radius in swing.radii:
            # A wall that runs along a leaf goes on beyond it, and so is not covered.
            near = everything[ends.query(radius.buffer(0.07), "covers")]
            if shapely.length(near).max(initial=0) > 0.7 * radius.length:
                symbols.append(radius.buffer(0.07))
    tree, kept = shapely.STRtree(symbols), []
    is_touched = np.isin(np.arange(len(lines)), tree.query(lines, "intersects")[0])
    for line, is_near in zip(lines, is_touched, strict=True):
        if not is_near:
            kept.append(line)
            continue
        parts = pieces([line])
        covered = np.unique(tree.query(parts, "covered_by")[0])
        # The end of a wall lies beside a hinge too, but belongs to a line that is no symbol.
        is_symbol = shapely.length(parts[covered]).sum() > 0.25
        kept += list(np.delete(parts, covered)) if is_symbol else [line]
    return kept


def _marks(layer: Layer, walls: Linework) -> list[LineString]:
    strokes = [LineString(line) for line in strokes_of(layer)]
    # An arc that lies on a wall is a curved opening in it.
    swings = [x for x in find_swings(strokes) if not walls.carries(np.array([x.arc]), 0.05)[0]]
    lines = _joined_leaves(shut_positions(swings, Linework(strokes), walls)) if swings else []
    if swings:
        zones = shapely.union_all(shapely.buffer([swing.zone for swing in swings], _FRAME))
        shapely.prepare(zones)
        strokes = [line for line in strokes if not zones.covers(line)]
    for cluster in _touching(strokes):
        whole = shapely.line_merge(shapely.union_all(cluster))
        if isinstance(whole, LineString) and not whole.is_closed:
            lines += cluster if whole.length >= NARROWEST_PASSAGE or not swings else []
        elif (axis := middle_line(whole)).length >= NARROWEST_PASSAGE:
            lines.append(axis)
    return lines


def _touching(lines: list[LineString]) -> list[list[LineString]]:
    if not lines:
        return []
    pairs = shapely.STRtree(lines).query(lines, "dwithin", distance=0.01)
    links = scipy.sparse.coo_array((np.ones(pairs.shape[1]), pairs), shape=(len(lines),) * 2)
    clusters: dict[int, list[LineString]] = {}
    for line, label in zip(lines, scipy.sparse.csgraph.connected_components(links)[1], strict=True):
        clusters.setdefault(label, []).append(line)
    return list(clusters.values())


def middle_line(symbol: shapely.Geometry) -> LineString:
    """A box stands for the line along its middle."""
    box = shapely.oriented_envelope(symbol)
    if not box.area:
        return LineString(shapely.get_coordinates(box))
    corners = shapely.get_coordinates(box)
    middles = (corners[1:] + corners[:-1]) / 2
    return max(shapely.linestrings([middles[::2], middles[1::2]]), key=lambda axis: axis.length)


def _joined_leaves(lines: list[LineString]) -> list[LineString]:
    """The leaves of a double door meet at their tips. A door that opens both ways has two arcs."""
    tips = shapely.get_point(np.array(lines, object), 1)
    joined, used = [], set[int]()
    tree = shapely.STRtree(tips)
    for index, line in enumerate(lines):
        if index in used:
            continue
        hinge, tip = shapely.get_coordinates(line)
        for other in tree.query(tips[index], "dwithin", distance=0.15):
            its_hinge = shapely.get_coordinates(lines[other])[0]
            across = LineString([hinge, its_hinge])
            if across.length < 0.15:
                used.add(other)
            elif across.length > 0.99 * (lines[index].length + lines[other].length):
                used.add(other)
                tip = its_hinge
        joined.append(LineString([hinge, tip]))
    return joined


def _through_spots(layer: Layer, walls: Linework, notices: list[str]) -> list[LineString]:
    """A door that is a point lies along the nearest wall."""
    lines, assumed, astray = [], [], []
    for point, width in layer.spots:
        near = walls.near(point, _FRAME)
        if near.is_empty:
            astray.append(point)
            continue
        assumed += [point] * (not width)
        wall = min(near.geoms, key=lambda piece: (round(piece.distance(point), 3), -piece.length))
        start, end = shapely.get_coordinates(wall)
        half = (end - start) / wall.length * (width or _USUAL_DOOR) / 2
        middle = shapely.get_coordinates(shapely.shortest_line(point, wall))[1]
        lines.append(LineString([middle - half, middle + half]))
    if assumed:
        notices.append(
            f'"{layer.name}" has {len(assumed)} point(s) with no "width", as at '
            f"{whereabouts(assumed[0])}. Each was taken to be {_USUAL_DOOR} m wide."
        )
    if astray:
        notices.append(
            f'"{layer.name}" has {len(astray)} point(s) on no wall, which were left out, as at '
            f"{whereabouts(astray[0])}."
        )
    return lines
