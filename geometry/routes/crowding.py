"""How much longer a metre takes where the floor is crowded, after Hughes (2002)."""

import math
from collections.abc import Callable

import numpy as np
import scipy.sparse

from geometry.routes.network import Network
from geometry.support.arrays import Floats

_BLUR = 0.4
"""In metres: single people are spread this far, so that routes avoid crowds and not persons."""
_MOST = 4.0
"""A queue's own wait is for the catchments to weigh."""


def weidmann(density: Floats) -> Floats:
    """The share of the free speed, after Weidmann (1993). It serves models with no speed law."""
    return -np.expm1(-1.913 * (1 / density - 1 / 5.4))


class Crowding:
    """Turns the persons at each node into a factor on the cost of walking there."""

    def __init__(self, network: Network, relative_speed: Callable[[Floats], Floats]) -> None:
        self._relative_speed = relative_speed
        self._area, nodes = network.area, len(network.area)
        is_open = network.door < 0
        ends = network.origin[is_open], network.neighbour[is_open]
        links = scipy.sparse.csr_array((np.ones(is_open.sum()), ends), shape=(nodes, nodes))
        links += scipy.sparse.eye_array(nodes)
        self._sweep = (links / links.sum(axis=1)[:, None]).tocsr()
        self._sweeps = math.ceil(2 * _BLUR**2 / np.median(network.area))

    def factor(self, persons: Floats) -> Floats:
        """The free speed over the speed at the local density."""
        amounts = np.column_stack([persons, self._area])
        for _ in range(self._sweeps):
            amounts = self._sweep @ amounts
        density = np.maximum(amounts[:, 0], 1e-12) / amounts[:, 1]
        return 1 / np.clip(self._relative_speed(density), 1 / _MOST, 1)
