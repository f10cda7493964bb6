"""How much longer a metre takes where the floor is crowded, after Hughes (2002)."""

import math
from collections.abc import Callable

import numpy as np
import scipy.sparse

from geometry.meshing.diffusion import Diffusion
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
        mean = (joined + joined.T + scipy.sparse.eye_array(nodes, dtype=bool)).astype(float)
        self._counts = np.diff(mean.indptr)
        self._coarseness = np.ones(nodes) if links.coarseness is None else links.coarseness
        # A sweep moves each node to the mean round it, but a coarse node only part of the way.
        mean.data /= (self._counts * self._coarseness).repeat(self._counts)
        mean.setdiag(mean.diagonal() + (1 - 1 / self._coarseness))
        sweeps = math.ceil(2 * _BLUR**2 / np.median(links.area / self._coarseness))
        self._blurred = Diffusion(mean, sweeps)
        self._blurred_area = self._blurred(self._area)

    def factor(self, persons: Floats) -> Floats:
        """The free speed over the speed at the local density."""
        blurred, factor = self._blurred(persons), np.ones(len(persons))
        near = np.flatnonzero(blurred > 1e-12)
        density = blurred[near] / self._blurred_area[near]
        factor[near] = 1 / np.clip(self._relative_speed(density), 1 / _MOST, 1)
        return factor

    def change(self, old: Floats, new: Floats) -> float:
        """How much two factors differ, as a share of what they add to the cost of the floor."""
        # A dot product would wake BLAS's threads, which then spin beside the run.
        added = ((np.maximum(old, new) - 1) * self._area).sum()
        return float((np.abs(new - old) * self._area).sum() / (added + _NEGLIGIBLE))

    def off_divides(self, factor: Floats, catchment: Indices) -> Floats:
        """The factor, raised where two catchments meet on open floor, to that at their openings.

        Or else people would walk round their own queue, and so stray to another opening.
        """
        own, neighbours = catchment.astype(np.int32), self._blurred.neighbours
        divide = neighbours[own.repeat(self._counts) != own.take(neighbours)]
        if len(divide) == 0:
            return factor
        queue, raised = np.zeros(catchment.max() + 2), np.zeros(len(catchment))
        np.maximum.at(queue, catchment[self._at_openings], factor[self._at_openings] - 1)
        raised[divide] = queue[catchment[divide]] / np.sqrt(self._coarseness[divide])
        # The blur flattens a line by about this factor.
        raised = 2 * self._blurred.sweeps**0.5 * self._blurred(raised)
        return np.maximum(factor, np.minimum(1 + raised, _MOST))
