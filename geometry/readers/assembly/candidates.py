"""Finds the places that look like ways out, although nothing marks them as such."""

import numpy as np
import shapely
from shapely import LineString

from geometry.readers.drawings.drawing import Drawing
from geometry.shapes.operations import Area, polygons, turning_angles
from geometry.shapes.snapping import Outline

_WIDTHS = (0.6, 4.0)
"""In metres: those of an opening."""


def bare_openings(drawing: Drawing, floor: Area) -> list[LineString]:
    """The gaps in the outer walls. Within a drawn outline, the ends of recesses and corridors."""
    if drawing.gaps is not None:
        outline = Outline(floor)
        return [line for gap in drawing.gaps if (line := outline.snap(gap)) is not None]
    return [line for part in polygons(floor) for line in _dead_ends(part)]


def _dead_ends(part: shapely.Polygon) -> list[LineString]:
    """The short walls between two corners of the floor, beside which it widens."""
    corners = shapely.get_coordinates(shapely.orient_polygons(part.simplify(0.002)).exterior)[:-1]
    turns = turning_angles(corners)
    lines = shapely.linestrings(np.stack([corners, np.roll(corners, -1, axis=0)], axis=1))
    is_end = (np.minimum(turns, np.roll(turns, -1)) > 1.2) & (
        np.minimum(np.roll(turns, 1), np.roll(turns, -2)) < 0
    )
    widths = shapely.length(lines)
    return list(lines[is_end & (_WIDTHS[0] <= widths) & (widths <= _WIDTHS[1])])
