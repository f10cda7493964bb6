"""A mesh of triangles, and what follows from its shape alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geometry.building.levels import ONE_FLOOR, Levels
from geometry.support.arrays import Floats, Indices


@dataclass(frozen=True, kw_only=True, eq=False)
class Triangles:
    """A mesh of triangles.

    Attributes:
        points: the x and y of the nodes, shape (nodes, 2). In a building, some lie above others.
        triangles: node numbers, anticlockwise, shape (cells, 3).
        levels: those of a building.
        node_levels: the index of each node's. Where a flight meets a flat level, it is the latter.
    """

    points: Floats
    triangles: Indices
    levels: Levels = ONE_FLOOR
    node_levels: Indices | None = None

    @cached_property
    def cell_levels(self) -> Indices:
        """The level of each triangle."""
        if self.node_levels is None:
            return np.broadcast_to(0, len(self.triangles))
        return self.node_levels[self.triangles].max(axis=1)

    @cached_property
    def places(self) -> Floats:
        """The nodes on the unfolded plan, which is what a building's shapes are drawn on."""
        if self.node_levels is None:
            return self.points
        return self.points + self.levels.shifts[self.node_levels]

    @cached_property
    def true_points(self) -> Floats:
        """The nodes, with their height as a third column in a building."""
        if self.node_levels is None:
            return self.points
        return np.column_stack([self.points, self.levels.true(self.places)[:, 2]])

    def corners(self, cells: Indices | slice = slice(None)) -> Floats:
        """Those of some triangles, or all, on the unfolded plan; shape (cells, 3, 2)."""
        corners = self.points[self.triangles[cells]]
        if self.node_levels is not None:
            corners += self.levels.shifts[self.cell_levels[cells], None]
        return corners

    def node_means(self, by_level: Floats) -> Floats:
        """Of a value that each level has, over the floor round each node."""
        if self.node_levels is None:
            return np.full(len(self.points), by_level[0])
        thirds = np.repeat(self.cell_areas * by_level[self.cell_levels] / 3, 3)
        return np.bincount(self.triangles.ravel(), thirds, len(self.points)) / self.node_areas

    @cached_property
    def cell_areas(self) -> Floats:
        """The area of each triangle in m². On a flight, it is measured along the slope."""
        return signed_areas(self.points[self.triangles]) * self.levels.stretches[self.cell_levels]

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
