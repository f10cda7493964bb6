"""Reads the probes, measuring areas and queues off the state."""

import numpy as np
import scipy.sparse

from geometry.jit.compiled import kernel
from geometry.jit.fast_math import dot, vector_at
from geometry.meshing.interpolation import locate, spread
from geometry.problem.problem import Problem
from geometry.problem.routing import QUEUEING
from geometry.support.arrays import Floats, Indices
from solvers.continuum.kernels.arrays import DENSITY, MOMENTUM, Nodes


def detector_weights(problem: Problem) -> scipy.sparse.csr_array:
    """What takes a nodal field to its value at each probe, and then its mean over each area.

    The shape is (nodes, detectors).
    """
    mesh = problem.mesh
    nodes, weights = locate(mesh, problem.probes)
    entries = weights.ravel(), (nodes.ravel(), np.repeat(np.arange(len(nodes)), 3))
    columns = [scipy.sparse.csc_array(entries, shape=(len(mesh.points), len(nodes)))]
    for area in problem.areas.values():
        mean = spread(mesh, area=area, amount=1.0) * mesh.node_areas
        columns.append(scipy.sparse.csc_array(mean[:, None]))
    return scipy.sparse.hstack(columns).tocsr()


@kernel
def tally(
    state: Floats, nodes: Nodes, distance: Floats, opening: Indices, speed: float, queues: Floats
) -> tuple[float, float]:
    """One class's persons, and their summed way. Adds those who are queueing to `queues`."""
    people, way = 0.0, 0.0
    for i, area in enumerate(nodes.area):
        persons = state[DENSITY, i] * area
        people, way = people + persons, way + persons * distance[i]
        progress = dot(vector_at(state, MOMENTUM, i), vector_at(nodes.heading, 0, i))
        if progress < QUEUEING * speed * nodes.speed_factor[i] * state[DENSITY, i]:
            queues[opening[i]] += persons
    return people, way
