"""The potential that draws people to the exits, in cells."""

import math

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from agents.grid.parameters import GridParameters
from agents.grid.raster import NONE, STEPS, Raster
from geometry.shapes import Floats, Indices

_NORMS = {"euclidean": 2, "manhattan": 1, "chebyshev": np.inf}
_LEAST_SLOPE = 0.25


def walking_distance(raster: Raster) -> tuple[Floats, Indices]:
    """Cells to walk to the nearest exit, or infinity; and the next cell on that way."""
    cell, step = np.nonzero(raster.links != NONE)
    lengths, size = np.linalg.norm(STEPS, axis=1)[step], len(raster.links)
    graph = scipy.sparse.csr_array((lengths, (cell, raster.links[cell, step])), shape=(size, size))
    exits = np.flatnonzero(raster.exit != NONE)
    return dijkstra(graph, indices=exits, min_only=True, return_predecessors=True)[:2]


def potential(raster: Raster, parameters: GridParameters) -> Floats:
    """The distance to the exits, raised to its power and smoothed."""
    distance, onward = walking_distance(raster)
    is_reached, is_exit = np.isfinite(distance), raster.exit != NONE
    if parameters.potential == "walking":
        plain = np.where(is_reached, distance, 0.0) ** parameters.potential_power
    else:
        cells = raster.centres / parameters.cell_size
        straight = KDTree(cells[is_exit]).query(cells, p=_NORMS[parameters.potential])[0]
        plain = straight**parameters.potential_power
    result = smoothed(plain, raster.links, sigma=parameters.smoothing)
    result[is_exit] = 0.0
    if parameters.potential == "walking" and parameters.smoothing > 0:
        # Smoothing leaves hollows beside doors, in which people would stand for ever.
        for cell in np.argsort(distance)[is_exit.sum() : is_reached.sum()]:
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
