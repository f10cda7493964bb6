"""Which things on a floor are near each other, on a floor of any size and any emptiness."""

import numpy as np
import scipy.sparse
from scipy.spatial import Delaunay

from geometry.support.arrays import Floats, Indices

_HOPS = 3


def near_pairs(points: Floats, owners: Indices) -> Indices:
    """The pairs of owners that a few edges of the points' Delaunay triangulation join."""
    count = owners.max(initial=0) + 1
    if len(points) < 5:
        return np.column_stack(np.triu_indices(count, 1))
    # Joggling copes with points in rows, and is the same in every run.
    corners = owners[Delaunay(points - points.mean(axis=0), qhull_options="QJ").simplices]
    ends = corners.repeat(3, axis=1).ravel(), np.tile(corners, 3).ravel()
    step = scipy.sparse.csr_array((np.ones(len(ends[0]), bool), ends), shape=(count, count))
    reached = step
    for _ in range(_HOPS - 1):
        reached = reached @ step
    return np.column_stack(scipy.sparse.triu(reached, 1).nonzero())
