"""Gives a thickness to walls that are drawn as lines, and points out lines that might be walls."""

import numpy as np
import shapely
from shapely import LineString

from geometry.readers.assembly.seams import walls_between_rooms
from geometry.readers.drawings.drawing import SOLID, WALLS, Drawing
from geometry.readers.layers.outlines import SNAP
from geometry.readers.walls.wall_faces import HAIR, between_faces, hollows
from geometry.shapes.nearness import Linework, pieces
from geometry.shapes.operations import Area, grown, polygons, segments, whereabouts
from geometry.support.limits import MOST_CORNERS
from geometry.support.wording import listed

_THIN_WALL = 0.1
"""The thickness in metres that a wall gets when it is drawn as a line."""
_ON_LINE = 0.01


def walls_from_lines(
    drawing: Drawing, floor: Area, solid: Area, marks: list[LineString], notices: list[str]
) -> Area:
    """The walls that are drawn as lines across the floor, with gaps where doors lie on them.

    `marks` are the lines of all doors and exits.
    """
    groups, between_rooms = drawing.curve_groups, walls_between_rooms(drawing, notices)
    shapely.prepare(floor)
    outline = Linework([*shapely.boundary(polygons(floor) + polygons(solid))])

    def crossing(shapes: list[shapely.Geometry], most: int = MOST_CORNERS) -> np.ndarray:
        ends = segments(np.array(shapes, object))
        lines = shapely.linestrings(ends[:: 1 + len(ends) // most])
        lines = lines[shapely.intersects(floor, lines) & (shapely.length(lines) > 0)]
        lines = lines[~outline.carries(lines, 0.002)]
        # A line that only ends on the outline does not cross the floor.
        ends = shapely.line_interpolate_point(lines[:, None], [0.003, -0.003])
        return lines[shapely.intersects(floor, shapely.linestrings(_paired(ends)))]

    faces, thick = crossing(drawing.curves_of(*WALLS) + between_rooms), shapely.Polygon()
    if len(faces):
        thick = between_faces(faces, floor)
        thick = shapely.union_all([thick, hollows(floor - thick, faces, marks)])
        if (thick & floor).area > 0.01:
            notices.append("Walls that are drawn by their two faces were filled.")
        shapely.prepare(thick)
        is_face = shapely.covers(grown(thick, 2 * HAIR), faces)
        faces = pieces(list(faces[~is_face] - grown(thick, HAIR / 10)))
        faces = _once_each(faces)

    doors = Linework(drawing.curves_of("doors"))
    walls, opened = [], []
    for line in (*faces, *crossing(drawing.curves_of("obstacles"))):
        along = shapely.get_parts(doors.near(line, _ON_LINE))
        gaps = shapely.union_all(shapely.buffer(along, _ON_LINE, cap_style="flat"))
        # A door that merely crosses a wall, or ends on it, does not open it.
        cut = [gap for gap in shapely.get_parts(line & gaps) if gap.length > 3 * _ON_LINE]
        opened += cut
        walls += [p for p in shapely.get_parts(line - gaps) if p.length > 0.001] if cut else [line]
    if walls:
        notices.append(f"Walls that are drawn as single lines became {_THIN_WALL} m thick.")
    if opened:
        notices.append(
            f"Doors that lie on those lines opened them, as at {whereabouts(opened[0])}."
        )

    known = Linework(drawing.curves_of(*SOLID, "doors", "exits") + between_rooms)
    doubtful = {}
    for group in groups:
        if group.role in (None, "floor"):
            lines = crossing([group.shape], most=500)
            doubtful[group.label] = lines[~known.carries(lines, SNAP)]
    doubtful = {label: lines for label, lines in doubtful.items() if len(lines)}
    if doubtful:
        notices.append(
            f"Lines of {listed(doubtful)} cross the floor, as at "
            f"{_where(next(iter(doubtful.values())))}, and people walk over them. If they "
            "are solid, say so with --layer walls=NAME, or move them to a layer of walls."
        )
    if drawing.curves:
        seams = [surface.boundary for surface in drawing.surfaces if not surface.is_empty]
        loose = crossing(list(drawing.curves))
        loose = loose[~Linework(seams + [group.shape for group in groups]).carries(loose)]
        if len(loose):
            notices.append(
                f"Lines cross the floor, as at {_where(loose)}, and people walk over "
                'them. If they are solid, put them in a group named "wall".'
            )
    lines = shapely.get_parts(shapely.line_merge(shapely.union_all(walls)))
    thin = shapely.buffer(lines, _THIN_WALL / 2, cap_style="flat", join_style="mitre")
    return shapely.union_all([thick, *thin])


def _once_each(lines: np.ndarray) -> np.ndarray:
    """Two rooms each draw the wall between them, and rounding keeps the two lines apart."""
    lines = lines[shapely.length(lines) > 2 * HAIR]
    tree, kept = shapely.STRtree(lines), []
    for index, line in enumerate(lines):
        near = tree.query(line, "dwithin", distance=HAIR)
        strips = shapely.buffer(lines[near[near < index]], HAIR, cap_style="flat")
        along = strips[shapely.length(strips & line) > 6 * HAIR] if len(strips) else strips
        kept.append(line - shapely.union_all(along) if len(along) else line)
    lines = pieces(kept)
    return lines[shapely.length(lines) > 2 * HAIR]


def _where(lines: np.ndarray) -> str:
    return whereabouts(shapely.get_geometry(shapely.line_merge(shapely.multilinestrings(lines)), 0))


def _paired(ends: np.ndarray) -> np.ndarray:
    return shapely.get_coordinates(ends).reshape(-1, 2, 2)
