"""Makes a plan's mesh into the ground that routes are found on."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import shapely

from geometry.building.plan import FloorPlan
from geometry.meshing.anchoring import anchored
from geometry.meshing.mesh import FloorMesh
from geometry.routes.constraints import RouteConstraints
from geometry.routes.marching import Ground, Marcher, Routes
from geometry.routes.network import (
    NO_OPENING,
    Links,
    Network,
    doors_crossed,
    narrowest_crossed,
    network_of,
)
from geometry.shapes.nearness import distances
from geometry.support.arrays import Floats, Indices

WALL_CLEARANCE = 0.3
"""In metres. Closer to a wall, the way counts as longer, which keeps routes off corners."""


def find_routes(plan: FloorPlan, mesh: FloorMesh) -> Routes:
    """The routes to the nearest exit by walking distance, on a mesh of the plan."""
    return Router(plan, mesh).routes()


class Router:
    """Finds routes on one mesh, again and again.

    Attributes:
        door_cuts: the ends of each door, fitted to the mesh.
        cell_doors: the opening that crosses the edge opposite each corner; shape (cells, 3).
        ground: the whole mesh, with the cost of walking on it.
    """

    def __init__(
        self,
        plan: FloorPlan,
        mesh: FloorMesh,
        speed_factor: Callable[[Floats], Floats] | None = None,
        narrow_gaps: Sequence[shapely.LineString] = (),
    ) -> None:
        self._mesh, self._openings = mesh, len(plan.exits + plan.doors)
        self._nearest: Routes | None = None
        centres, levels = mesh.corners().mean(axis=1), plan.levels
        edges = [np.insert(ends, 2, exit, axis=1) for exit, ends in enumerate(mesh.exit_edges)]
        self.door_cuts = self._fitted([door.line for door in plan.doors], plan)
        doors = doors_crossed(self.door_cuts, len(plan.exits), mesh.places, self._edges(), levels)
        self.cell_doors, gaps = doors.reshape(-1, 3), np.zeros(0)
        if narrow_gaps:
            cuts, widths = self._fitted(narrow_gaps, plan), shapely.length(narrow_gaps)
            gaps = narrowest_crossed(cuts, widths, mesh.places, self._edges(), levels)
        self.ground = Ground(
            points=np.asarray(mesh.points @ [1, 1j], complex),
            owned=len(mesh.points),
            triangles=mesh.triangles,
            slowness=_slowness(plan, centres) / (speed_factor(centres) if speed_factor else 1),
            doors=self.cell_doors,
            exit_edges=np.concatenate(edges),
            size=float(mesh.size),
            gaps=gaps.reshape(-1, 3),
        )
        self._marcher = Marcher(self.ground)

    def links(self) -> Links:
        """The edges of each cell."""
        exit = np.full(len(self._mesh.points), NO_OPENING)
        for index, ends in enumerate(self._mesh.exit_edges):
            exit[ends] = index
        mesh = self._mesh
        coarseness = np.maximum(mesh.node_areas / mesh.size**2, 1) if mesh.open_size else None
        return Links(self._edges(), self.cell_doors.ravel(), exit, mesh.node_areas, coarseness)

    @cached_property
    def network(self) -> Network:
        """The mesh's nodes and edges."""
        edges, _, exit, area, _ = self.links()
        both = np.concatenate([edges, edges[:, ::-1]])
        _, kept = np.unique(both @ [len(exit), 1], return_index=True)
        cost = np.abs(np.diff(self.ground.points[edges])).ravel() * self.ground.slowness.repeat(3)
        cost, door = np.tile(cost, 2)[kept], np.tile(self.cell_doors.ravel(), 2)[kept]
        gaps = self.ground.gaps.ravel()
        gap = np.tile(gaps, 2)[kept] if len(gaps) else np.full(len(kept), np.inf)
        return network_of(both[kept], cost=cost, door=door, exit=exit, area=area, gap=gap)

    def routes(self, constraints: RouteConstraints | None = None) -> Routes:
        """By default, those to the nearest exit."""
        constraints = constraints or RouteConstraints(np.zeros(self._openings, int))
        if not constraints.is_free:
            return self._marcher.routes(constraints)
        self._nearest = self._nearest or self._marcher.routes(constraints)
        return self._nearest

    def _fitted(self, lines: Sequence[shapely.LineString], plan: FloorPlan) -> Floats:
        ends = shapely.get_coordinates(lines).reshape(-1, 2, 2)
        return anchored(ends, self._mesh, plan.walls, reach=0.01)

    def _edges(self) -> Indices:
        return self._mesh.triangles[:, [[1, 2], [2, 0], [0, 1]]].reshape(-1, 2)


def _slowness(plan: FloorPlan, centres: Floats) -> Floats:
    """The cost of a metre in each cell: 1 on open floor, rising to 2 at a wall, times any slope."""
    open_floor, slowness = plan.walkable.buffer(-1.1 * WALL_CLEARANCE), np.ones(len(centres))
    near = np.flatnonzero(~shapely.contains_xy(open_floor, *centres.T))
    gap = distances(plan.walls, centres[near], most=WALL_CLEARANCE)
    slowness[near] += (1 - gap / WALL_CLEARANCE) ** 2
    return slowness * plan.levels.stretch(centres)
