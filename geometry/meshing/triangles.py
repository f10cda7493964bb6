"""A mesh of triangles, and what follows from its shape alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geometry.support.arrays import Floats, Indices


@dataclass(frozen=True, kw_only=True, eq=False)
class Triangles:
    """A mesh of triangles.

    Attributes:
        points: node positions in the plan's coordinates, shape (nodes, 2).
        triangles: node numbers, anticlockwise, shape (cells, 3).
    """

    points: Floats
    triangles: Indices

    @cached_property
    def cell_areas(self) -> Floats:
        """The area of each triangle in m²."""
        return signed_areas(self.points[self.triangles])

    @cached_property
    def node_areas(self) -> Floats:
        """A third of the triangles round each node: the weights that integrate a nodal field."""
        thirds = np.repeat(self.cell_areas / 3, 3)
        return np.bincount(self.triangles.ravel(), thirds, len(self.points)).astype(float)

    @cached_property
    def neighbours(self) -> Indices:
        """The cell opposite each corner of each cell, or −1; shape (cells, 3)."""
        a, b = (np.roll(self.triangles, shift, axis=1).ravel() for shift in (1, 2))
        edge = np.minimum(a, b) * len(self.points) + np.maximum(a, b)
        order = np.argsort(edge)
        is_shared = edge[order[1:]] == edge[order[:-1]]
        first, second = order[:-1][is_shared], order[1:][is_shared]
        neighbours = np.full(len(edge), -1)
        neighbours[first], neighbours[second] = second // 3, first // 3
        return neighbours.reshape(-1, 3)


def signed_areas(corners: Floats) -> Floats:
    """Areas of triangles of shape (..., 3, 2); negative for clockwise ones."""
    a, b = corners[..., 1, :] - corners[..., 0, :], corners[..., 2, :] - corners[..., 0, :]
    return (a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]) / 2
