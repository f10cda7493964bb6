"""Fills the walls that are drawn by their two faces."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import LineString

from geometry.shapes.nearness import Linework, pieces
from geometry.shapes.operations import Area, grown, polygons, segments

HALF_A_CRACK = 0.17
"""In metres. Lines that are closer than twice this belong to one wall, as nobody fits between."""
THICKEST_HOLLOW = 0.75
"""In metres: the widest space between two faces that is taken for the inside of a wall."""
HAIR = 0.005


def closed_up(shapes: Sequence[shapely.Geometry], *, margin: float) -> Area:
    """The shapes and the cracks between them, grown by `margin`. Below zero, lone lines go."""
    given = np.array(shapes, object)
    is_area = shapely.area(given) > 0
    # The caps of a curve's many pieces would give it a ragged edge.
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(pieces(given[~is_area]))))
    each = shapely.buffer(
        [*lines, *given[is_area]], HALF_A_CRACK, cap_style="square", join_style="mitre"
    )
    return grown(shapely.union_all(each), margin - HALF_A_CRACK)


def between_faces(lines: np.ndarray, floor: Area) -> Area:
    """What lies in the cracks between these lines, and between them and the floor's outline."""
    edges = pieces(floor.boundary)
    tree = shapely.STRtree(lines)
    near = np.unique(shapely.STRtree(edges).query(lines, "dwithin", distance=2 * HALF_A_CRACK)[1])
    filled = np.array(
        polygons(grown(closed_up([*lines, *edges[near]], margin=-HAIR), HAIR)), object
    )
    if not len(filled):
        return shapely.Polygon()
    return shapely.union_all(filled[np.unique(tree.query(filled, "dwithin", distance=HAIR)[0])])


def hollows(floor: Area, lines: np.ndarray, doors: Sequence[LineString]) -> Area:
    """The narrow cells that the lines cut off. One with a door across it is a passage instead."""
    cells = np.array(polygons(floor - grown(list(lines), HAIR / 2)), object)
    marks, walls, solid = shapely.STRtree(doors), Linework(list(lines)), []
    for cell in cells[2 * shapely.area(cells) / shapely.length(cells) < 1.3]:
        width = 2 * shapely.maximum_inscribed_circle(cell, 0.01).length
        own = marks.geometries[marks.query(cell, "dwithin", distance=0.1)]
        own = own[shapely.dwithin(cell, shapely.centroid(own), 0.1)]
        # Where two thick walls meet, the cell is wider than either.
        is_narrow = width < THICKEST_HOLLOW or grown(cell, -THICKEST_HOLLOW / 2).is_empty
        is_hollow = (
            (shapely.length(own) > width + 0.05).all()
            if is_narrow
            else width < 1.3 and not len(own)
        )
        if is_hollow and not walls.near(cell, HAIR).is_empty:
            solid.append(grown(cell, HAIR / 2 + 1e-6))
    return shapely.union_all(solid)


def caps(lines: Sequence[LineString], doors: Sequence[LineString] | None) -> list[LineString]:
    """Lines that close the open ends of thick walls: all, or only those beside these `doors`."""
    whole = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(pieces(lines))))
    whole = whole[~shapely.is_closed(whole)]
    if not len(whole):
        return []
    steps = shapely.get_coordinates(shapely.get_point(whole[:, None], [1, 0, -2, -1])).reshape(
        -1, 2, 2
    )
    ends = shapely.points(steps[:, 1])
    parts = pieces(lines)
    touched = shapely.STRtree(parts).query(ends, "dwithin", distance=0.01)[0]
    steps = steps[np.bincount(touched, minlength=len(ends)) == 1] @ [1, 1j]
    tips, outwards = steps[:, 1], np.exp(1j * np.angle(steps[:, 1] - steps[:, 0]))
    ends = shapely.points(tips.real, tips.imag)
    a, b = shapely.STRtree(ends).query(ends, "dwithin", distance=THICKEST_HOLLOW)
    across = (tips[b] - tips[a]) / outwards[a]
    is_pair = ((outwards[b] / outwards[a]).real > 0.98) & (np.abs(across.real) < 0.1) & (a < b)
    order = np.flatnonzero(is_pair)[np.argsort(np.abs(across[is_pair]))]
    found, used = [], set[int]()
    for first, second in zip(a[order], b[order], strict=True):
        cap = LineString([ends[first], ends[second]])
        is_new = not used & {first, second} and cap.length > 2 * HALF_A_CRACK
        if is_new and (doors is None or any(_goes_on_from(cap, door) for door in doors)):
            found.append(cap)
        used |= {first, second}
    return found


def _goes_on_from(cap: LineString, door: LineString) -> bool:
    if not door.dwithin(cap, 0.2):
        return False
    across, along = (np.diff(segments(line)[0] @ [1, 1j])[0] for line in (cap, door))
    return bool(abs(np.cos(np.angle(along / across))) < 0.2)
