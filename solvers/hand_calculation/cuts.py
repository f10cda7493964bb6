"""Finds the cut that holds a crowd back longest, as a maximum flow (Ford and Fulkerson 1956).

The lines divide the floor into faces. People flow from face to face, and out through the exits.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse
import shapely
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from geometry.building.plan import EXIT_OFFSET
from geometry.shapes.operations import Area, segments
from geometry.support.arrays import Floats, Indices
from solvers.hand_calculation.lines import Line

_GRID, _OVERSHOOT = 1e-6, 1e-4
"""In metres. Lines are drawn a little into the walls, so that rounding leaves no way round."""
_UNITS = 1e9
"""The flow is found in whole numbers, of which the crowd is so many."""


class Cut(NamedTuple):
    """The faces `behind` it, its `edges`, and the seconds that their load needs to pass."""

    behind: np.ndarray
    edges: Indices
    seconds: float


class Faces:
    """A floor, divided.

    Attributes:
        shapes: the faces. Each join of a building is one more, with no area, between its sides.
        ends: of each edge between two faces, or on an exit; shape (edges, 2 ends, 2).
        sides: those two faces. The outside is one more face, the last.
        edge, line: each pair of an edge and a line that it is a part of.
    """

    def __init__(self, floor: Area, lines: list[Line]) -> None:
        join = np.array([-1 if each.join is None else each.join for each in lines])
        on_outline = np.array([bool(each.exits) for each in lines]) | (join >= 0)
        drawn = [floor.boundary]
        drawn += [
            (_posts if on else _longer)(x.shape) for x, on in zip(lines, on_outline, strict=True)
        ]
        faces = shapely.get_parts(shapely.polygonize([shapely.union_all(drawn, grid_size=_GRID)]))
        shapely.prepare(floor)
        self.shapes = faces[shapely.intersects(floor, shapely.point_on_surface(faces))]
        first_join = len(self.shapes)
        self.shapes = np.append(self.shapes, [shapely.Polygon()] * (join.max() + 1))
        self.inner_points = shapely.point_on_surface(self.shapes)
        rings, face = shapely.get_rings(self.shapes, return_index=True)
        face = face.repeat(shapely.get_num_points(rings) - 1)
        ends = np.sort(segments(rings) @ [1, 1j], axis=1).view(float)
        ends, first, number = np.unique(ends, axis=0, return_index=True, return_inverse=True)
        sides = np.column_stack([face[first], np.full(len(first), len(self.shapes))])
        is_second = np.arange(len(face)) != first[number.ravel()]
        sides[number.ravel()[is_second], 1] = face[is_second]

        ends, shapes = ends.reshape(-1, 2, 2), np.array([line.shape for line in lines], object)
        tree, middles = shapely.STRtree(shapes), shapely.points(ends.mean(axis=1))
        edge, line = tree.query(middles, "dwithin", distance=EXIT_OFFSET)
        is_exit = on_outline[line]
        offset = shapely.distance(shapes[line, None], shapely.points(ends[edge])).max(axis=1)
        is_kept = offset < np.where(is_exit, EXIT_OFFSET, 2 * _OVERSHOOT)
        is_kept &= is_exit == (sides[edge, 1] == len(self.shapes))
        is_join = is_kept & (join[line] >= 0)
        sides[edge[is_join], 1] = first_join + join[line[is_join]]
        kept, self.edge = np.unique(edge[is_kept], return_inverse=True)
        self.ends, self.sides, self.line = ends[kept], sides[kept], line[is_kept]
        self.lengths = np.linalg.norm(self.ends[:, 1] - self.ends[:, 0], axis=1)

    def least(self, by_pair: Floats) -> Floats:
        """For each edge, the least of a value that is given for each pair of `edge` and `line`."""
        least = np.full(len(self.ends), np.inf)
        np.minimum.at(least, self.edge, by_pair)
        return least

    def holding(self, points: Floats) -> Indices:
        """The face of each point."""
        return shapely.STRtree(self.shapes).nearest(shapely.points(points))

    def has_way_out(self, capacity: Floats) -> np.ndarray:
        """Whether edges with some capacity lead from each face to the outside."""
        outside, (a, b) = len(self.shapes), self.sides[capacity * (self.lengths > 1e-3) > 0].T
        links = scipy.sparse.csr_array((np.ones(len(a)), (a, b)), shape=(outside + 1,) * 2)
        return _reached(links + links.T, outside)[:outside]

    def slowest_cut(self, load: Floats, capacity: Floats, *, above: float) -> Cut | None:
        """The cut with the most load behind it for its capacity, if it needs longer than `above`.

        Each round lets the crowd flow for the time found so far. Whoever is still inside then
        stands behind a slower cut (Dinkelbach 1967).
        """
        slowest, seconds = None, max(above, 1e-3)
        flow_for = self._flow_problem(load, capacity)
        while (behind := flow_for(seconds))[:-1].any():
            edges = np.flatnonzero(behind[self.sides[:, 0]] != behind[self.sides[:, 1]])
            needed = load[behind[:-1]].sum() / max(capacity[edges].sum(), 1e-12)
            if needed < seconds * (1 + 1e-6):
                break
            slowest, seconds = Cut(behind[:-1], edges[capacity[edges] > 0], float(needed)), needed
        return slowest

    def _flow_problem(self, load: Floats, capacity: Floats) -> Callable[[float], np.ndarray]:
        outside, source, scale = len(load), len(load) + 1, _UNITS / load.sum()
        shape, (a, b) = (source + 1,) * 2, self.sides.T
        links = scipy.sparse.csr_array((np.tile(capacity, 2), (np.r_[a, b], np.r_[b, a])), shape)
        feeds = np.full(outside, source), np.arange(outside)
        supply = scipy.sparse.csr_array((np.floor(scale * load), feeds), shape)

        def still_inside(seconds: float) -> np.ndarray:
            graph = ((scale * seconds * links).ceil().minimum(_UNITS) + supply).astype(np.int32)
            spare = graph - maximum_flow(graph, source, outside).flow
            return _reached(spare > 0, source)[:source]

        return still_inside


def _reached(links: scipy.sparse.csr_array, start: int) -> np.ndarray:
    is_reached = np.zeros(links.shape[0], bool)
    is_reached[breadth_first_order(links, start, return_predecessors=False)] = True
    return is_reached


def _posts(exit: shapely.LineString) -> shapely.MultiLineString:
    """A stroke across the outline at each end."""
    points = shapely.get_coordinates(exit) @ [1, 1j]
    along = points[[1, -1]] - points[[0, -2]]
    strokes = points[[0, -1], None] + np.outer(along / np.abs(along), [1j, -1j]) * EXIT_OFFSET
    return shapely.multilinestrings(strokes.view(float).reshape(2, 2, 2))


def _longer(line: shapely.LineString) -> shapely.LineString:
    points = shapely.get_coordinates(line)
    for end, before in () if line.is_closed else ((0, 1), (-1, -2)):
        outwards = points[end] - points[before]
        points[end] += _OVERSHOOT * outwards / max(np.linalg.norm(outwards), 1e-12)
    return shapely.LineString(points)
