"""Finds the arcs through which doors swing, and where each door lies when it is shut."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString

from geometry.shapes.nearness import Linework
from geometry.support.arrays import Floats

_LEAVES = (0.28, 2.0)
"""The least and the greatest width of a leaf, in metres."""
_LEAST_SWING, _MOST_SWING, _SHARPEST_BEND = np.radians([25, 190, 31])
_NEAR = 0.2
"""In metres: how far from a leaf its wall may end, with a frame in between."""


class Swing(NamedTuple):
    """An `arc` round a `hinge`. The door is shut at one of the `tips`, and open at another."""

    hinge: Floats
    tips: Floats
    arc: LineString

    @property
    def radii(self) -> np.ndarray:
        """The line from the hinge to each tip."""
        return shapely.linestrings(np.stack(np.broadcast_arrays(self.hinge, self.tips), axis=1))

    @property
    def zone(self) -> shapely.Polygon:
        """All that it sweeps."""
        return shapely.MultiPoint([self.hinge, *self.arc.coords]).convex_hull

    def leaves(self, strokes: Linework) -> np.ndarray:
        """Whether a leaf is drawn to each tip."""
        return strokes.carries(self.radii, 0.06)


def find_swings(lines: Sequence[LineString]) -> list[Swing]:
    """Every circular arc that has the size of one, be it a line of its own or part of one."""
    curved = (line for line in lines if shapely.get_num_points(line) > 3)
    found = (_swing(run) for line in curved for run in _smooth_runs(line))
    return [swing for swing in found if swing is not None]


def shut_positions(swings: Sequence[Swing], strokes: Linework, walls: Linework) -> list[LineString]:
    """For each swing, the radius that ends at a wall or at a second leaf, and is not drawn."""
    if not swings:
        return []
    owners = np.repeat(np.arange(len(swings)), [len(swing.tips) for swing in swings])
    radii = np.concatenate([swing.radii for swing in swings])
    ends = shapely.get_coordinates(radii).reshape(-1, 2, 2)
    along = (ends[:, 1] - ends[:, 0]) / shapely.length(radii)[:, None]
    tips = shapely.points(ends[:, 1])
    a, b = shapely.STRtree(tips).query(tips, "dwithin", distance=_NEAR)
    is_held = walls.distances(tips) < _NEAR
    is_held[a[(along[a] * along[b]).sum(axis=1) < -0.98]] = True
    clearance = walls.distances(shapely.centroid(radii))
    is_leaf = np.concatenate([swing.leaves(strokes) for swing in swings])
    order = np.lexsort((clearance, clearance < 0.25, is_leaf, ~is_held, owners))
    return list(radii[order[np.unique(owners[order], return_index=True)[1]]])


def _smooth_runs(line: LineString) -> Iterator[Floats]:
    points = shapely.get_coordinates(shapely.remove_repeated_points(line, 1e-4))
    steps = np.diff(points @ [1, 1j])
    if len(steps) > 2 and np.abs(steps).min() > 0:
        change = steps[1:] / steps[:-1]
        is_break = (np.abs(np.angle(change)) > _SHARPEST_BEND) | (
            np.abs(np.log(np.abs(change))) > 1.5
        )
        cuts = [0, *(np.flatnonzero(is_break) + 1), len(steps)]
        yield from (points[a : b + 1] for a, b in pairwise(cuts) if b - a > 2)


def _swing(points: Floats) -> Swing | None:
    local = points - points[0]
    fit = np.linalg.lstsq(np.column_stack([2 * local, np.ones(len(local))]), (local**2).sum(axis=1))
    spokes = (local - fit[0][:2]) @ [1, 1j]
    radius = np.abs(spokes).mean()
    if not _LEAVES[0] <= radius <= _LEAVES[1] or np.ptp(np.abs(spokes)) > 0.03 * radius:
        return None
    turn = np.angle(spokes[1:] / spokes[:-1]).sum()
    if not _LEAST_SWING <= abs(turn) <= _MOST_SWING:
        return None
    hinge, tips = points[0] + fit[0][:2], points[[0, -1]]
    if abs(turn) > np.radians(150):  # it opens both ways
        middle = spokes[0] * np.exp(0.5j * turn)
        tips = np.vstack([tips, hinge + np.array([middle.real, middle.imag])])
    return Swing(hinge, tips, LineString(points))
