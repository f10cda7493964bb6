"""Turns people into fields on a mesh, so that agent models can be laid beside the continuum."""

import math

import numpy as np
import scipy.sparse

from analysis.people import People
from geometry.interpolation import Locator
from geometry.mesh import FloorMesh
from geometry.shapes import Floats

SPREAD = 0.6
"""In metres: the standard deviation of the bell over which each person is spread."""


class FieldMaker:
    """Spreads people by diffusion along the mesh, which keeps their number and respects walls."""

    def __init__(self, mesh: FloorMesh) -> None:
        self._mesh, self._locator = mesh, Locator(mesh)
        area = mesh.node_areas
        tails, heads = mesh.triangles.ravel(), np.roll(mesh.triangles, 1, axis=1).ravel()
        # Each cell links its corners so that, if it is equilateral, this is the heat equation.
        lengths = np.linalg.norm(mesh.points[tails] - mesh.points[heads], axis=1)
        strength = np.repeat(mesh.cell_areas, 3) * 2 / 3 / np.maximum(lengths, mesh.size / 2) ** 2
        links = scipy.sparse.coo_array((strength, (tails, heads)), shape=(len(area), len(area)))
        links = (links + links.T).tocsr()
        exchange = (links - scipy.sparse.diags_array(links.sum(axis=1))) / area
        duration = SPREAD**2 / 2
        self._sweeps = math.ceil(duration * -exchange.diagonal().min())
        identity = scipy.sparse.eye_array(len(area))
        self._sweep = (identity + duration / self._sweeps * exchange).tocsr()

    def fields(self, people: People) -> dict[str, Floats]:
        """Density, and the mean velocity and pressure of the people nearby who still walk."""
        cells, weights = self._locator.locate(people.position)
        weights[people.is_casualty] = 0.0  # others walk over them, which is no crowding
        nodes, count = self._mesh.triangles[cells].ravel(), len(self._mesh.points)
        carried = (np.ones(len(cells)), *people.velocity.T, people.pressure)
        amounts = np.column_stack(
            [np.bincount(nodes, (weights * each[:, None]).ravel(), count) for each in carried]
        )
        for _ in range(self._sweeps):
            amounts = self._sweep @ amounts
        density = amounts[:, 0] / self._mesh.node_areas
        means = amounts[:, 1:] / np.where(density > 1e-6, amounts[:, 0], np.inf)[:, None]
        return {"density": density, "velocity": means[:, :2], "pressure": means[:, 2]}
