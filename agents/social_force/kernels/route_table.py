"""Lays the routes out for the kernels, and keeps them up to date."""

from typing import NamedTuple

import numpy as np
import shapely

from agents.social_force.physics.parameters import SocialForceParameters
from geometry.meshing.mesh import FloorMesh
from geometry.problem.problem import Problem
from geometry.routes import Routes
from geometry.shapes.operations import in_sight
from geometry.support.arrays import Indices
from geometry.views.marks import outward_normal

_NODE = np.dtype(
    [
        ("point", complex),
        ("heading", complex),
        ("tilt", np.complex64),  # away from a corner
        ("sill", np.complex64),  # along the exit, at a post on a projecting corner
        ("way", float),
        ("speed_factor", np.float32),
        ("exit", np.int32),
        ("opening", np.int32),
        ("sees_exit", np.int32),
        ("height", float),
        ("gap_cut", float),
    ]
)
_TILT = 0.4
"""A route may touch a corner, but a body must pass it at some distance."""

_AXIS = np.dtype([("centre", complex), ("across", complex), ("pull", float), ("is_shut", np.int64)])

_LEVEL = np.dtype([("down", float), ("up", float), ("uphill", complex)])


class RouteTable(NamedTuple):
    """The routes as the kernels read them."""

    nodes: np.ndarray
    """Shape (destinations, nodes)."""
    cells: Indices
    """Each triangle's three nodes, the triangles opposite them or −1, its door and its level."""
    axes: np.ndarray
    """Each exit's centre line, with 2 c0/H for the tendency force; and then each door's line."""
    levels: np.ndarray
    """The factors on the speed in plan, going down each level and up it."""


def build_route_table(problem: Problem, parameters: SocialForceParameters) -> RouteTable:
    """A route table that has no routes yet. H is the floor's width across an exit's centre line."""
    plan, mesh, router, levels = problem.plan, problem.mesh, problem.router, problem.plan.levels
    nodes = np.zeros((len(problem.rules.destinations), len(mesh.points)), _NODE)
    nodes["point"] = mesh.points @ [1, 1j]
    nodes["speed_factor"] = problem.speed_factor(mesh.places) / levels.speed_factor(mesh.places)
    nodes["height"] = mesh.true_points[:, 2] if levels.are_stacked else 0
    nodes["tilt"] = _TILT * _away_from_corners(mesh)
    nodes["gap_cut"] = 1 - problem.time_gap_factor(parameters.competition)
    nodes["sill"] = _along_hidden_exits(mesh)
    axes = np.zeros(len(plan.exits + plan.doors), _AXIS)
    outline = levels.in_plan(shapely.get_coordinates(plan.walkable)) @ [1, 1j]
    for index, exit in enumerate(plan.exits):
        across = 1j * complex(*outward_normal(exit))
        pull = 2 * parameters.tendency / np.ptp((outline / across).real)
        axes[index] = complex(*levels.in_plan(np.array(exit.centre))), across, pull, False
    for index, (start, end) in enumerate(
        levels.in_plan(router.door_cuts) @ [1, 1j], len(plan.exits)
    ):
        axes[index] = start, end - start, 0.0, False
    doors = router.cell_doors.max(axis=1)
    cells = np.column_stack([mesh.triangles, mesh.neighbours, doors, mesh.cell_levels])
    by_level = np.zeros(len(levels.shifts), _LEVEL)
    by_level["down"], by_level["up"] = levels.speed_factors.T / levels.stretches
    by_level["uphill"][: len(levels.all)] = [complex(*level.uphill) for level in levels.all]
    return RouteTable(nodes, cells.astype(np.int32), axes, by_level)


def lay_routes(nodes: np.ndarray, routes: Routes, problem: Problem, *, aim: str) -> None:
    """Write one destination's routes into its nodes."""
    # From such a post, straight out would lead along the wall, and away from the exit.
    is_at_post = (nodes["sill"] != 0) & (routes.distance == 0)
    heading = np.where(is_at_post, nodes["sill"], routes.heading @ [1, 1j]) + nodes["tilt"]
    nodes["heading"], nodes["way"] = heading / np.abs(heading), routes.distance
    nodes["exit"], nodes["opening"] = routes.exit, routes.opening
    if aim == "exit-centre":
        plan, points = problem.plan, problem.mesh.places
        centres = np.array([exit.centre for exit in plan.exits])[routes.exit]
        nodes["sees_exit"] = (routes.opening == routes.exit) & in_sight(
            plan.walkable, points, centres
        )


def _along_hidden_exits(mesh: FloorMesh) -> np.ndarray:
    """A unit vector along each exit that turns away from the floor at a post, or else zero."""
    points, result = mesh.points @ [1, 1j], np.zeros(len(mesh.points), complex)
    exits, walls = np.concatenate(mesh.exit_edges), mesh.wall_edges
    for (post, inner), (outer, end), side in (
        (exits.T, walls.T, 1),
        (exits.T[::-1], walls.T[::-1], -1),
    ):
        arriving = np.zeros(len(points), complex)
        arriving[end] = points[end] - points[outer]
        along = np.exp(1j * np.angle(points[inner] - points[post]))
        is_hidden = side * (along * arriving[post].conj()).imag < -0.5 * np.abs(arriving[post])
        result[post[is_hidden]] = along[is_hidden]
    return result


def _away_from_corners(mesh: FloorMesh) -> np.ndarray:
    """A unit vector at each projecting corner and each post of an exit, and zero elsewhere."""
    points, (tails, heads) = mesh.points @ [1, 1j], mesh.wall_edges.T
    arriving, leaving = np.zeros((2, len(points)), complex)
    arriving[heads] = leaving[tails] = np.exp(1j * np.angle(points[heads] - points[tails]))
    away = arriving - leaving
    is_corner = (np.abs(away) > 0.6) & ((leaving * arriving.conj()).imag <= 0)
    return np.where(is_corner, np.exp(1j * np.angle(away)), 0)
