"""Meshes the walkable floor into triangles with Gmsh."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from geometry.building.plan import FloorPlan
from geometry.meshing.gmsh_drawing import draw_plan
from geometry.meshing.grading import distance_for, fine_places
from geometry.meshing.mesh_size import MeshSizes, choose_mesh_sizes
from geometry.meshing.mesher import MeshingError, Model, end_worker, triangulate
from geometry.meshing.triangles import Triangles, signed_areas
from geometry.support import limits
from geometry.support.arrays import Floats, Indices
from geometry.support.errors import InputError

_FLAT = 1e-7
_LARGE = 50_000
"""From about so many nodes, smoothing the mesh more than once is not worth its time."""


@dataclass(frozen=True, kw_only=True, eq=False)
class FloorMesh(Triangles):
    """Triangles that cover the walkable floor.

    Attributes:
        exit_edges: for each of the plan's exits, its edges with the floor to their left, shape
            (edges, 2).
        size: the edge length that was aimed at, in metres.
        open_size: that on open floor, if the mesh is graded.
    """

    exit_edges: tuple[Indices, ...]
    size: float
    open_size: float | None = None

    @property
    def sizes(self) -> MeshSizes:
        """Both."""
        return MeshSizes(self.size, self.open_size or self.size)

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
    """Mesh a plan with triangles of about `size` metres, by default chosen from the plan.

    They are of one size everywhere, as the agent models have them.
    """
    return graded_mesh(plan, choose_mesh_sizes(plan, size, may_grade=False))


def graded_mesh(
    plan: FloorPlan, sizes: MeshSizes, details: Sequence[shapely.Geometry] = ()
) -> FloorMesh:
    """A mesh that is fine at the plan's openings, passages and corners, and along the `details`."""
    size, is_graded = sizes.finest, sizes.coarsest > sizes.finest
    # Map coordinates would cost Gmsh most of its digits.
    origin = np.array(plan.levels.true_shape(plan.walkable).bounds[:2])
    model, surfaces = draw_plan(plan, size, origin)
    nodes = plan.walkable.area / size**2
    options = {"Mesh.MeshSizeMax": sizes.coarsest, "Mesh.Smoothing": 1 if nodes > _LARGE else 3}
    options["Mesh.LcIntegrationPrecision"] = 1e-3 if is_graded else 1e-9
    if is_graded:
        model.fine_places = (fine_places(plan, sizes, details) - [*origin, 0]).tolist()
        model.grading = {"SizeMin": size, "SizeMax": sizes.coarsest, "DistMin": 0}
        model.grading["DistMax"] = distance_for(sizes.coarsest, sizes)
    seconds = limits.MESH_SECONDS * (
        1 + (nodes + 10 * len(model.points)) / limits.MESH_NODES_IN_TIME
    )
    try:
        _require_simple(model, surfaces, plan, origin)
        tags, points, corner_tags, exit_tags = triangulate(model, options, seconds=seconds)
        if not all(map(len, corner_tags)):
            raise MeshingError("it left part of the floor empty")
    except MeshingError as error:
        raise InputError(
            f"Gmsh could not mesh the floor at {size:g} m: {error}. The floor is tightest at "
            f"{_tightest_place(model, surfaces, plan, origin)}. Simplify the drawing there, or try "
            "a smaller --mesh-size."
        ) from None
    if nodes > _LARGE:
        end_worker()
    level, number = np.zeros((2, tags.max() + 1), np.int64)
    for own, index in reversed(list(zip(corner_tags, surfaces, strict=True))):
        level[own] = index
    order = _in_strips(points, level[tags], size)
    number[tags[order]] = np.arange(len(tags))
    points, triangles = points[order] + origin, number[np.concatenate(corner_tags)].reshape(-1, 3)
    triangles = triangles[np.argsort(triangles.min(axis=1), kind="stable")]
    exit_edges = tuple(number[ends].reshape(-1, 2) for ends in exit_tags)
    areas = signed_areas(points[triangles])
    if not np.abs(areas).min() > _FLAT * size**2:
        node = triangles[np.abs(areas).argmin(), 0]
        spot = points[node] + plan.levels.shifts[level[tags[order]][node]]
        raise InputError(
            f"The mesh has a triangle with no area at {plan.levels.place(spot)}. Simplify the "
            "drawing there, or try another --mesh-size."
        )
    clockwise = areas < 0
    triangles[clockwise] = triangles[clockwise, ::-1]
    return FloorMesh(
        points=points,
        triangles=triangles,
        exit_edges=exit_edges,
        size=size,
        open_size=sizes.coarsest if is_graded else None,
        levels=plan.levels,
        node_levels=level[tags[order]] if plan.levels.are_stacked else None,
    )


def _in_strips(points: Floats, levels: Indices, size: float) -> Indices:
    """An order of the nodes in which those close on the floor are close in memory."""
    return np.lexsort((points[:, 0], points[:, 1] // (4 * size), levels))


def _require_simple(model: Model, surfaces: list[int], plan: FloorPlan, origin: Floats) -> None:
    """Gmsh may never come back from outlines that cross."""
    for outline, level in zip(_outlines(model), surfaces, strict=True):
        if not outline.is_valid:
            found = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(outline))
            spot = np.array(found.groups(), float) if found else outline.bounds[:2]
            where = plan.levels.place(spot + origin + plan.levels.shifts[level])
            raise MeshingError(f"its outline crosses itself at {where}")


def _outlines(model: Model) -> list[shapely.Polygon]:
    points, lines = np.array(model.points), np.array(model.lines) - 1
    rings = [points[lines[np.abs(loop) - 1, np.less(loop, 0) * 1]] for loop in model.loops]
    return [
        shapely.Polygon(rings[own[0] - 1], [rings[n - 1] for n in own[1:]])
        for own in model.surfaces
    ]


def _tightest_place(model: Model, surfaces: list[int], plan: FloorPlan, origin: Floats) -> str:
    lines = shapely.minimum_clearance_line(_outlines(model))
    index = int(shapely.length(lines).argmin())
    spot = shapely.get_coordinates(lines[index])[0] + origin + plan.levels.shifts[surfaces[index]]
    return plan.levels.place(spot)
