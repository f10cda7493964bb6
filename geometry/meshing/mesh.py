"""Meshes the walkable floor into triangles with Gmsh."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import gmsh
import numpy as np

from geometry.building.plan import FloorPlan
from geometry.meshing.gmsh_drawing import draw_plan
from geometry.meshing.mesh_size import choose_mesh_size
from geometry.meshing.triangles import Triangles, signed_areas
from geometry.support.arrays import Floats, Indices
from geometry.support.errors import InputError
from geometry.support.heap import return_freed_memory

_LARGE = 50_000
"""From about so many nodes, smoothing the mesh more than once is not worth its time."""


@dataclass(frozen=True, kw_only=True, eq=False)
class FloorMesh(Triangles):
    """Triangles that cover the walkable floor.

    Attributes:
        exit_edges: for each of the plan's exits, its edges with the floor to their left, shape
            (edges, 2).
        size: the edge length that was aimed at, in metres.
    """

    exit_edges: tuple[Indices, ...]
    size: float

    @cached_property
    def wall_edges(self) -> Indices:
        """The other edges of the outline, likewise."""
        cell, corner = np.nonzero(self.neighbours < 0)
        edges = np.column_stack([self.triangles[cell, (corner + turn) % 3] for turn in (1, 2)])
        key = [len(self.points), 1]
        return edges[~np.isin(edges @ key, np.concatenate(self.exit_edges) @ key)]

    def edge_places(self, edges: Indices) -> Floats:
        """The ends of these edges on the unfolded plan; shape (edges, 2 ends, 2)."""
        if self.node_levels is None:
            return self.points[edges]
        return self.points[edges] + self.levels.shifts[self.node_levels[edges].max(axis=1), None]


def mesh_plan(plan: FloorPlan, *, size: float | None = None) -> FloorMesh:
    """Mesh a plan with triangles of about `size` metres, by default chosen from the plan."""
    size = choose_mesh_size(plan, size)
    # Map coordinates would cost Gmsh most of its digits.
    origin = np.array(plan.levels.true_shape(plan.walkable).bounds[:2])
    with _gmsh_model(size, is_large=plan.walkable.area / size**2 > _LARGE):
        surfaces, exit_curves = draw_plan(plan, size, origin)
        try:
            gmsh.model.mesh.generate(2)
        except Exception as error:
            raise InputError(
                f"Gmsh could not mesh the floor at {size:g} m ({error}). Try a smaller --mesh-size."
            ) from None
        return_freed_memory()
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        corner_tags = [gmsh.model.mesh.getElementsByType(2, tag)[1] for tag in surfaces]
        exit_tags = [
            np.concatenate([gmsh.model.mesh.getElementsByType(1, curve)[1] for curve in curves])
            for curves in exit_curves
        ]
    points = coordinates.reshape(-1, 3)[:, :2]
    level, number = np.zeros((2, tags.max() + 1), np.int64)
    for own, index in reversed(list(zip(corner_tags, surfaces.values(), strict=True))):
        level[own] = index
    order = _in_strips(points, level[tags], size)
    number[tags[order]] = np.arange(len(tags))
    points, triangles = points[order] + origin, number[np.concatenate(corner_tags)].reshape(-1, 3)
    triangles = triangles[np.argsort(triangles.min(axis=1), kind="stable")]
    exit_edges = tuple(number[ends].reshape(-1, 2) for ends in exit_tags)
    clockwise = signed_areas(points[triangles]) < 0
    triangles[clockwise] = triangles[clockwise, ::-1]
    return FloorMesh(
        points=points,
        triangles=triangles,
        exit_edges=exit_edges,
        size=size,
        levels=plan.levels,
        node_levels=level[tags[order]] if plan.levels.are_stacked else None,
    )


def _in_strips(points: Floats, levels: Indices, size: float) -> Indices:
    """An order of the nodes in which those close on the floor are close in memory."""
    return np.lexsort((points[:, 0], points[:, 1] // (4 * size), levels))


@contextmanager
def _gmsh_model(size: float, *, is_large: bool) -> Iterator[None]:
    """An empty model, after which a caller's own Gmsh model and options are as they were."""
    options = {
        "General.Terminal": 0,
        "Mesh.Algorithm": 6,
        "Mesh.ElementOrder": 1,
        "Mesh.RecombineAll": 0,
        "Mesh.MeshSizeFactor": 1,
        "Mesh.MeshSizeMin": 0,
        "Mesh.MeshSizeMax": size,
        "Mesh.MeshSizeFromPoints": 0,
        # The short end of a wall must not breed small triangles.
        "Mesh.MeshSizeExtendFromBoundary": 0,
        "Mesh.Smoothing": 1 if is_large else 3,
    }
    is_ours = not gmsh.isInitialized()
    if is_ours:
        gmsh.initialize(readConfigFiles=False, interruptible=False)
    earlier_model = gmsh.model.getCurrent()
    earlier_options = {name: gmsh.option.getNumber(name) for name in options}
    for name, value in options.items():
        gmsh.option.setNumber(name, value)
    gmsh.model.add("crowdfem floor")
    try:
        yield
    finally:
        if is_ours:
            gmsh.finalize()
            return_freed_memory()
        else:
            gmsh.model.remove()
            gmsh.model.setCurrent(earlier_model)
            for name, value in earlier_options.items():
                gmsh.option.setNumber(name, value)
