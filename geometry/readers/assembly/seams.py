"""Tells the edges that rooms share, which are walls, from the seams of a floor drawn in pieces."""

import numpy as np
import scipy
import shapely
from shapely import LineString

from geometry.readers.drawings.drawing import Drawing
from geometry.readers.layers.outlines import SNAP
from geometry.shapes.nearness import Linework
from geometry.shapes.operations import polygons, whereabouts


def walls_between_rooms(drawing: Drawing, notices: list[str]) -> list[LineString]:
    """The outlines of rooms. Pieces of floor are rooms too, if a door lies between them."""
    rooms = [
        x
        for group in drawing.surface_groups
        if group.role == "rooms"
        for x in polygons(group.shape)
    ]
    walls = list(drawing.curves_of("rooms") if drawing.has_layers else shapely.boundary(rooms))
    if walls:
        notices.append("The outline of each room is a wall, except where a door lies on it.")
    parts = np.array([part for surface in drawing.surfaces for part in polygons(surface)], object)
    if len(parts) < 2 or not drawing.curves_of("doors"):
        return walls
    doors = Linework(drawing.curves_of("doors"))
    seams, sides, has_door = [], [], []
    for a, b in shapely.STRtree(parts).query(parts, "dwithin", distance=SNAP).T:
        if a < b and (parts[a] & parts[b]).area < 0.05 * min(parts[a].area, parts[b].area):
            seam = shapely.line_merge(
                parts[a].boundary & parts[b].boundary.buffer(SNAP, join_style="mitre")
            )
            if seam.length > 0.1:
                near = shapely.get_parts(doors.near(seam, 0.15))
                covered = near[shapely.covers(seam.buffer(0.15), near)]
                seams.append(seam)
                sides.append((a, b))
                has_door.append(shapely.length(covered).sum())
    lengths, opened = shapely.length(seams), np.array(has_door)
    is_wall = (opened > 0.3) & (lengths > opened + 0.3)
    if not is_wall.any():
        return walls
    if drawing.has_layers:  # Gmsh's surfaces are often split for the sake of a mesh
        is_wall |= (opened <= 0.3) & ~_needed(len(parts), sides, lengths, opened > 0.3)
    shared = np.array(seams, object)
    notices.append(
        "A door lies on an edge that two pieces of floor share, so they are rooms, and "
        f"{is_wall.sum()} such edge(s) became walls, as at {whereabouts(shared[is_wall][0])}. To "
        "open one, draw a door along it."
    )
    return walls + list(shared[is_wall])


def _needed(
    count: int, sides: list[tuple[int, int]], lengths: np.ndarray, has_door: np.ndarray
) -> np.ndarray:
    """The seams with no door that stay open, the longest first, so that no piece is cut off."""
    joined, is_needed = (
        scipy.cluster.hierarchy.DisjointSet(range(count)),
        np.zeros(len(sides), bool),
    )
    for index in np.lexsort((-lengths, ~has_door)):
        is_needed[index] = joined.merge(*sides[index])
    return is_needed
