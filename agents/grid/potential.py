"""The potential that draws people to the exits, in cells."""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from agents.grid.lattice import NONE
from agents.grid.parameters import GridParameters
from agents.grid.raster import Raster
from geometry.routes.constraints import RouteConstraints
from geometry.routes.network import Network
from geometry.support.arrays import Floats, Indices

_NORMS = {"euclidean": 2, "manhattan": 1, "chebyshev": np.inf}
_LEAST_SLOPE = 0.25


class Walk(NamedTuple):
    """The way from each cell to the exits.

    Attributes:
        metres: its length, or infinity.
        onward: the next cell on it; at its end, the cell itself.
        opening: the next exit or door on it.
    """

    metres: Floats
    onward: Indices
    opening: Indices

    @property
    def ends(self) -> Indices:
        """The last cell of each way."""
        ends = self.onward
        while not np.array_equal(further := ends[ends], ends):
            ends = further
        return ends


def find_walk(network: Network, constraints: RouteConstraints) -> Walk:
    """The shortest ways under the constraints."""
    network = network.passable_for(constraints.body_width)
    origin, size, route_cost = (
        network.origin,
        len(network.exit),
        np.append(constraints.route_cost, 0.0),
    )
    kept = ~constraints.forbids(origin, network.neighbour, network.door)
    exits = np.flatnonzero((network.exit != NONE) & (route_cost[network.exit] < np.inf))
    # The search runs backwards, from one more node that lies a metre outside every exit.
    crowding = constraints.crowding.take([origin, network.neighbour], mode="clip").mean(axis=0)
    cost = np.append(
        (network.cost * crowding + route_cost[network.door])[kept],
        route_cost[network.exit[exits]] + 1,
    )
    ends = np.append(network.neighbour[kept], [size] * len(exits)), np.append(origin[kept], exits)
    graph = scipy.sparse.csr_array((cost, ends), shape=(size + 1, size + 1))
    metres, onward = (
        found[:-1] for found in dijkstra(graph, indices=size, return_predecessors=True)
    )
    onward = np.where((onward < 0) | (onward == size), np.arange(size), onward)

    opening = np.where(onward == np.arange(size), np.maximum(network.exit, 0), NONE)
    is_passed = (onward[origin] == network.neighbour) & (network.door != NONE)
    opening[origin[is_passed]] = network.door[is_passed]
    ahead = np.where(opening == NONE, onward, np.arange(size))
    while (opening[ahead] == NONE).any():
        ahead = ahead[ahead]
    return Walk(metres - 1, onward, opening[ahead])


def potential(raster: Raster, walk: Walk, parameters: GridParameters) -> Floats:
    """The distance to the exits, raised to its power and smoothed."""
    distance, onward = walk.metres / parameters.cell_size, walk.onward
    is_reached = np.isfinite(distance)
    is_exit = is_reached & (onward == np.arange(len(onward)))
    if parameters.potential == "walking":
        plain = np.where(is_reached, distance, 0.0) ** parameters.potential_power
    else:
        cells = raster.centres / parameters.cell_size
        straight = KDTree(cells[is_exit]).query(cells, p=_NORMS[parameters.potential])[0]
        plain = straight**parameters.potential_power
    result = smoothed(plain, raster.links, sigma=parameters.smoothing)
    result[is_exit] = plain[is_exit]
    if parameters.potential == "walking" and parameters.smoothing > 0:
        # Smoothing leaves hollows beside doors, in which people would stand for ever.
        for cell in np.argsort(distance)[: is_reached.sum()]:
            slope = _LEAST_SLOPE * (plain[cell] - plain[onward[cell]])
            result[cell] = max(result[cell], result[onward[cell]] + slope)
    return result


def smoothed(values: Floats, links: Indices, *, sigma: float) -> Floats:
    """A Gaussian blur that follows the links, by diffusion. Nothing passes through a wall."""
    straight = np.where(links[:, :4] == NONE, np.arange(len(links))[:, None], links[:, :4])
    # A variance of 1/3 per sweep gives the fourth moment of a Gaussian too.
    sweeps = math.ceil(3 * sigma**2)
    values = values.copy()
    for _ in range(sweeps):
        for both_ways in (straight[:, 0::2], straight[:, 1::2]):
            values += sigma**2 / (2 * sweeps) * (values[both_ways].sum(axis=1) - 2 * values)
    return values
