"""The shortest walks to the exits, along lines of sight between corners."""

from collections.abc import Sequence

import numpy as np
import scipy.sparse
import shapely
from scipy.sparse.csgraph import dijkstra

from geometry.building.plan import EXIT_OFFSET
from geometry.scenario import Scenario
from geometry.shapes.operations import Area, rings
from geometry.support.arrays import Floats
from solvers.hand_calculation.lines import Line
from solvers.hand_calculation.neighbours import near_pairs

_OFF_THE_WALL = 0.02
_LATTICE = 12
"""Points along each side of the floor, as the farthest place may lie between exits."""


class Walks:
    """Walks from many points of a floor, among them the outlines of some shapes."""

    def __init__(self, scenario: Scenario, shapes: Sequence[shapely.Geometry]) -> None:
        floor, exits, levels = scenario.plan.walkable, scenario.plan.exits, scenario.plan.levels
        inner = floor.buffer(-_OFF_THE_WALL, join_style="mitre").simplify(_OFF_THE_WALL / 2)
        spacing = max(1.5, floor.length / 4000)
        lattice = np.vstack([_lattice(own) for own in levels.split(floor) if not own.is_empty])
        drawn = [*shapes, *(slow.area for slow in scenario.slow_areas)]
        others = np.vstack([shapely.get_coordinates(shapely.segmentize(drawn, spacing)), lattice])
        others = np.unique(others[shapely.intersects_xy(inner, others)], axis=0)
        outline, ring = shapely.get_coordinates(
            shapely.segmentize(rings(inner), spacing), return_index=True
        )
        sills, self._exit = shapely.get_coordinates(
            shapely.segmentize([exit.line for exit in exits], spacing / 3), return_index=True
        )
        shares = np.linspace(0.02, 0.98, 5)[:, None]
        steps = shapely.line_interpolate_point(levels.join_lines[:, None], shares, normalized=True)
        self._points = np.vstack([sills, outline, others, shapely.get_coordinates(steps)])
        along_walls = len(sills) + np.flatnonzero(ring[:-1] == ring[1:])[:, None] + [0, 1]
        pairs = np.vstack([near_pairs(self._points, np.arange(len(self._points))), along_walls])
        links = scipy.sparse.csr_array((np.ones(len(pairs)), tuple(pairs.T)))  # drops repeats
        pairs = np.column_stack(links.nonzero())
        sight, shapes_of_pairs = floor.buffer(EXIT_OFFSET), shapely.linestrings(self._points[pairs])
        shapely.prepare(sight)
        is_clear = shapely.contains_properly(sight, shapes_of_pairs)
        self._pairs, self._steps = pairs[is_clear], shapes_of_pairs[is_clear]
        self._metres = shapely.length(self._steps) + 1e-9
        if scenario.slow_areas or levels.are_stacked:
            share, (a, b) = np.linspace(0.05, 0.95, 10)[:, None, None], self._points[self._pairs.T]
            factors = scenario.speed_factor((a + share * (b - a)).reshape(-1, 2))
            self._metres *= (1 / factors).reshape(len(share), -1).mean(axis=0) * levels.stretch(a)
        # Each point of a join lies on both of its levels, and it is no way from one to the other.
        twins = np.arange(len(self._points) - steps.size, len(self._points)).reshape(-1, 2)
        self._pairs = np.vstack([self._pairs, twins])
        self._steps = np.append(self._steps, steps[..., 0])
        self._metres = np.append(self._metres, np.full(len(twins), 1e-9))

    def distances(self, exits: Sequence[int], barriers: Sequence[Line]) -> Floats:
        """From each point to the nearest of these exits, with slow floor counted as longer."""
        is_free = np.ones(len(self._steps), bool)
        if barriers:
            tree = shapely.STRtree([line.shape for line in barriers])
            is_free[tree.query(self._steps, "intersects")[0]] = False
        shape, ends = (len(self._points),) * 2, tuple(self._pairs[is_free].T)
        graph = scipy.sparse.csr_array((self._metres[is_free], ends), shape)
        sills = np.flatnonzero(np.isin(self._exit, exits))
        return dijkstra(graph, directed=False, indices=sills, min_only=True)

    def within(self, area: Area | shapely.MultiPoint, distances: Floats) -> Floats:
        """Those of the distances that start in an area, and end at an exit."""
        near = area.buffer(2 * _OFF_THE_WALL, quad_segs=2)
        found = distances[shapely.intersects_xy(near, self._points)]
        return found[np.isfinite(found)]


def _lattice(floor: Area) -> Floats:
    x0, y0, x1, y1 = floor.bounds
    return np.mgrid[x0 : x1 : _LATTICE * 1j, y0 : y1 : _LATTICE * 1j].reshape(2, -1).T
