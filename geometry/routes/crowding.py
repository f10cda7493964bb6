"""How much longer a metre takes where the floor is crowded, after Hughes (2002)."""

import math
from collections.abc import Callable

import numpy as np
import scipy.sparse

from geometry.routes.network import Links
from geometry.support.arrays import Floats, Indices

_BLUR = 0.7
"""In metres: single people are spread this far, so that routes avoid crowds and not persons."""
_MOST = 4.0
"""A queue's own wait is for the catchments to weigh."""
_NEGLIGIBLE = 2.0
"""In m² of floor at twice the cost: about what a few people who walk together add."""


def weidmann(density: Floats) -> Floats:
    """The share of the free speed, after Weidmann (1993). It serves models with no speed law."""
    return -np.expm1(-1.913 * (1 / density - 1 / 5.4))


class Crowding:
    """Turns the persons at each node into a factor on the cost of walking there."""

    def __init__(self, links: Links, relative_speed: Callable[[Floats], Floats]) -> None:
        self._relative_speed, self._area, nodes = relative_speed, links.area, len(links.area)
        is_open = links.door < 0
        self._at_openings = np.append(np.flatnonzero(links.exit >= 0), links.ends[~is_open])
        ends = links.ends.astype(np.int32)[is_open].T
        joined = scipy.sparse.csr_array((np.ones(ends.shape[1], bool), ends), shape=(nodes, nodes))
        self._sweep = (joined + joined.T + scipy.sparse.eye_array(nodes, dtype=bool)).astype(float)
        self._counts = np.diff(self._sweep.indptr)
        self._sweep.data /= self._counts.repeat(self._counts)
        self._sweeps = math.ceil(2 * _BLUR**2 / np.median(links.area))
        self._blurred_area = self._blurred(self._area)

    def factor(self, persons: Floats) -> Floats:
        """The free speed over the speed at the local density."""
        density = np.maximum(self._blurred(persons), 1e-12) / self._blurred_area
        return 1 / np.clip(self._relative_speed(density), 1 / _MOST, 1)

    def change(self, old: Floats, new: Floats) -> float:
        """How much two factors differ, as a share of what they add to the cost of the floor."""
        added = (np.maximum(old, new) - 1) @ self._area
        return float(np.abs(new - old) @ self._area / (added + _NEGLIGIBLE))

    def off_divides(self, factor: Floats, catchment: Indices) -> Floats:
        """The factor, raised where two catchments meet on open floor, to that at their openings.

        Or else people would walk round their own queue, and so stray to another opening.
        """
        own = catchment.astype(np.int32)
        entries = np.flatnonzero(own.repeat(self._counts) != own[self._sweep.indices])
        divide = self._sweep.indices[entries]
        if len(divide) == 0:
            return factor
        queue, raised = np.zeros(catchment.max() + 2), np.zeros(len(catchment))
        np.maximum.at(queue, catchment[self._at_openings], factor[self._at_openings] - 1)
        raised[divide] = queue[catchment[divide]]
        # The blur flattens a line by about this factor.
        raised = 2 * self._sweeps**0.5 * self._blurred(raised)
        return np.maximum(factor, np.minimum(1 + raised, _MOST))

    def _blurred(self, amounts: Floats) -> Floats:
        for _ in range(self._sweeps):
            amounts = self._sweep @ amounts
        return amounts
