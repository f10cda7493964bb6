"""A dense crowd as a crystal: its neighbours, defects and order, after Cheng, Li and Yao."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.csgraph import maximum_bipartite_matching
from scipy.spatial import Delaunay, QhullError

from analysis.results.run import Run
from geometry.meshing.triangles import signed_areas
from geometry.shapes.operations import Area, in_sight
from geometry.support.arrays import Floats, Indices
from geometry.support.errors import InputError

_WIDEST_HOLLOW = 1.5
"""In median bond lengths. A triangle with a larger circumradius lies outside the crowd."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Crystal:
    """The Delaunay triangulation of a crowd. People are given by their rows in `position`.

    Attributes:
        position: shape (people, 2).
        bonds: the pairs of neighbours, shape (bonds, 2).
        is_interior: whether each person lies beneath the boundary layers.
    """

    position: Floats
    bonds: Indices
    is_interior: NDArray[np.bool]

    @cached_property
    def coordination(self) -> Indices:
        """Each person's number of neighbours."""
        return np.bincount(self.bonds.ravel(), minlength=len(self.position))

    @property
    def order(self) -> float:
        """Φ6: the mean over the interior of |Σ exp(6iθ)| / neighbours. NaN with no interior."""
        if not self.is_interior.any():
            return np.nan
        ends = (self.position @ [1, 1j])[self.bonds]
        sums = np.zeros(len(self.position), complex)
        np.add.at(sums, self.bonds, np.exp(6j * np.angle(ends[:, 1:] - ends[:, :1])))
        return float(np.mean(np.abs(sums[self.is_interior]) / self.coordination[self.is_interior]))

    def disclinations(self, neighbours: int) -> Indices:
        """The interior people with this many neighbours: 5 or 7, as a rule."""
        return np.flatnonzero(self.is_interior & (self.coordination == neighbours))

    @property
    def dislocations(self) -> Indices:
        """As many neighbouring (five-fold, seven-fold) pairs as share nobody; shape (pairs, 2)."""
        five, seven = self.disclinations(5), self.disclinations(7)
        touching = _adjacency(self.bonds, len(self.position))[five][:, seven]
        partner = maximum_bipartite_matching(touching, perm_type="column")
        return np.column_stack([five[partner >= 0], seven[partner[partner >= 0]]])


def crystal_at(run: Run, *, time: float, layers: int = 2) -> Crystal:
    """The crystal of an agent run, in the quarter second nearest to a time."""
    return crystal_of(run.trajectories.at(time)[1], layers=layers, floor=run.plan.walkable)


def crystal_of(position: ArrayLike, *, layers: int = 2, floor: Area | None = None) -> Crystal:
    """The crystal of any points, with shape (people, 2).

    Args:
        position: the points.
        layers: how many at the crowd's rim, and round its hollows, are no part of the interior.
        floor: if given, no bond crosses its walls.
    """
    if layers < 1:
        raise InputError(f"At least one boundary layer must be left out, not {layers}.")
    points = np.asarray(position, float).reshape(-1, 2)
    sides = np.sort(_sides(_triangles(points, floor)).reshape(-1, 2))
    keys, uses = np.unique(sides @ [len(points), 1], return_counts=True)
    bonds = np.column_stack(np.divmod(keys, max(len(points), 1)))
    is_outer = np.bincount(bonds.ravel(), minlength=len(points)) == 0
    is_outer[bonds[uses == 1]] = True
    for _ in range(layers - 1):
        is_outer[bonds[is_outer[bonds].any(axis=1)]] = True
    return Crystal(position=points, bonds=bonds, is_interior=~is_outer)


def _triangles(points: Floats, floor: Area | None) -> Indices:
    try:
        triangles = Delaunay(points - points[:1]).simplices.astype(np.int64)
    except (QhullError, ValueError):  # under three people, or all in a line
        return np.empty((0, 3), np.int64)
    ends = points[_sides(triangles)]
    lengths = np.linalg.norm(ends[:, :, 1] - ends[:, :, 0], axis=2)
    widest = _WIDEST_HOLLOW * np.median(lengths)
    is_kept = lengths.prod(axis=1) < 4 * widest * np.abs(signed_areas(points[triangles]))
    if floor is not None:
        is_kept &= in_sight(floor, ends[:, :, 0], ends[:, :, 1]).all(axis=1)
    return triangles[is_kept]


def _sides(triangles: Indices) -> Indices:
    return np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=2)


def _adjacency(bonds: Indices, count: int) -> scipy.sparse.csr_array:
    one_way = scipy.sparse.csr_array((np.ones(len(bonds)), tuple(bonds.T)), shape=(count, count))
    return one_way + one_way.T
