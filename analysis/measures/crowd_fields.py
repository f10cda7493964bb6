"""Turns people into fields on a mesh, so that agent models can be laid beside the continuum."""

import math

import numpy as np
import scipy.sparse

from analysis.results.people import People
from geometry.meshing.diffusion import Diffusion
from geometry.meshing.interpolation import Locator
from geometry.meshing.mesh import FloorMesh
from geometry.routes.network import crossings
from geometry.support.arrays import Floats

SPREAD = 0.6
"""In metres: the standard deviation of the bell over which each person is spread."""


class FieldMaker:
    """Spreads people by diffusion along the mesh, which keeps their number and respects walls.

    It also stops at any `barriers`, which have the shape (n, 2 ends, 2). In a building, all
    places are those of the unfolded plan.
    """

    def __init__(self, mesh: FloorMesh, barriers: Floats | None = None) -> None:
        self._barriers = np.empty((0, 2, 2)) if barriers is None else barriers
        self._mesh, self._locator = mesh, Locator(mesh)
        area = mesh.node_areas
        tails, heads = mesh.triangles.ravel(), np.roll(mesh.triangles, 1, axis=1).ravel()
        # Each cell links its corners so that, if it is equilateral, this is the heat equation.
        lengths = np.linalg.norm(mesh.points[tails] - mesh.points[heads], axis=1)
        strength = np.repeat(mesh.cell_areas, 3) * 2 / 3 / np.maximum(lengths, mesh.size / 2) ** 2
        edges = np.column_stack([tails, heads])
        strength[crossings(mesh.places, edges, self._barriers, mesh.levels)[0]] = 0
        links = scipy.sparse.coo_array((strength, (tails, heads)), shape=(len(area), len(area)))
        links = (links + links.T).tocsr()
        exchange = (links - scipy.sparse.diags_array(links.sum(axis=1))) / area
        duration = SPREAD**2 / 2
        sweeps = math.ceil(duration * -exchange.diagonal().min())
        identity = scipy.sparse.eye_array(len(area))
        self._diffused = Diffusion(identity + duration / sweeps * exchange, sweeps)

    def fields(self, people: People) -> dict[str, Floats]:
        """Density, and the mean velocity and pressure of the people nearby who still walk."""
        carried = np.column_stack([np.ones(len(people.id)), people.velocity, people.pressure])
        amounts = self._of_walkers(people, carried)
        density = amounts[:, 0].copy()
        means = amounts[:, 1:] / np.where(density > 1e-6, density, np.inf)[:, None]
        return {"density": density, "velocity": means[:, :2], "pressure": means[:, 2]}

    def packing(self, people: People, body_areas: Floats) -> Floats:
        """The density, with each person weighed by their body area."""
        return self._of_walkers(people, body_areas[:, None])[:, 0]

    def _of_walkers(self, people: People, carried: Floats) -> Floats:
        walks = ~people.is_casualty  # others walk over casualties, which is no crowding
        return self.spread(people.position[walks], carried[walks])

    def spread(self, points: Floats, carried: Floats) -> Floats:
        """The nodal densities of what the points carry, which has the shape (points, ≤ 4)."""
        cells, weights = self._locator.locate(points)
        nodes, count = self._mesh.triangles[cells].ravel(), len(self._mesh.points)
        if len(self._barriers):
            ends = np.vstack([points.repeat(3, axis=0), self._mesh.corners(cells).reshape(-1, 2)])
            links = np.arange(len(ends)).reshape(2, -1).T
            weights += 1e-9
            weights.flat[crossings(ends, links, self._barriers)[0]] = 1e-18
            weights /= weights.sum(axis=1, keepdims=True)
        amounts = np.column_stack(
            [np.bincount(nodes, (weights * each[:, None]).ravel(), count) for each in carried.T]
        )
        return self._diffused(amounts) / self._mesh.node_areas[:, None]

    def sample(self, points: Floats, fields: np.ndarray) -> Floats:
        """The values at the points of nodal fields, which have the shape (nodes, kinds)."""
        cells, weights = self._locator.locate(points)
        return (weights[..., None] * fields[self._mesh.triangles[cells]]).sum(axis=1)
