"""How much longer a metre takes where the floor is crowded, after Hughes (2002)."""

import math

import numpy as np
import scipy.sparse

from geometry.routes.network import Network
from geometry.support.arrays import Floats

_BLUR = 0.4
"""In metres: single people are spread this far, so that routes avoid crowds and not persons."""
_SPEED_DECAY, _JAM_DENSITY = 1.913, 5.4
"""Of Weidmann's curve."""
_MOST = 4.0
"""A queue's own wait is for the catchments to weigh."""


class Crowding:
    """Turns the persons at each node into a factor on the cost of walking there."""

    def __init__(self, network: Network) -> None:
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
        room = amounts[:, 1] / np.maximum(amounts[:, 0], 1e-12) - 1 / _JAM_DENSITY
        return 1 / np.maximum(-np.expm1(-_SPEED_DECAY * room), 1 / _MOST)
