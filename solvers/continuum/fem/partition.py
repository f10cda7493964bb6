"""Chooses each rank's part of the mesh. Rank 0 does this, and needs no DOLFINx for it.

A step skips empty floor, so one compact part for each rank would leave most of them idle once the
crowd has gathered. So the floor is cut into rings of equal distance from the exits, and every rank
gets as much of each ring. Its pieces line up as wedges, along which people walk.
"""

from typing import NamedTuple

import numpy as np

from geometry.meshing.triangles import Triangles
from geometry.problem.problem import Problem
from geometry.support.arrays import Floats, Indices
from geometry.views.marks import outward_normal

_RING = 4
"""Its depth, in mesh sizes."""
_FEWEST_CELLS = 50_000
"""In a wedge. Smaller ones have too many ghosts."""
_DIRECTIONS = 90


class Part(NamedTuple):
    """The nodes that a rank owns, all the cells round them, and the other nodes of those: ghosts.

    Attributes:
        nodes: the owned nodes and then the ghosts, each in the mesh's order.
        points: their positions.
        places: the same on a building's unfolded plan.
        stretch: the floor area round each, over that in plan.
        cells: by their numbers in the mesh.
        triangles: their corners, as places in `nodes`.
        owners: each ghost's rank.
        ghosts: its place among the owned nodes of all the ranks in turn.
    """

    nodes: Indices
    points: Floats
    places: Floats
    stretch: Floats
    cells: Indices
    triangles: Indices
    owners: Indices
    ghosts: Indices


def deal_cells(problem: Problem, start_density: Floats, ranks: int) -> Indices:
    """The rank of each cell."""
    mesh, corner, exits = (
        problem.mesh,
        problem.mesh.triangles[:, 0],
        len(problem.plan.exits),
    )
    ring = (problem.router.routes().distance[corner] / (_RING * mesh.size)).astype(np.int64)
    exit, bearing = problem.router.routes().exit[corner], _bearings(problem)
    # Where there are cells enough, each exit is shared by itself, as it may keep the last queue.
    wedges = max(len(corner) // (ranks * _FEWEST_CELLS), 1)
    groups = min(wedges, exits)
    # So is the floor that the crowd stands on, and that which it will cross.
    direction = (_DIRECTIONS + 1) * exit + (_DIRECTIONS * bearing).astype(np.int64)
    is_peopled = start_density[corner] > 0
    is_crossed = np.isin(direction, direction[is_peopled])
    arc = 3 * (groups * ring + exit * groups // exits) + is_crossed + is_peopled

    order, sizes = np.lexsort((bearing, exit, arc)), np.bincount(arc)
    along = np.arange(len(arc)) - (sizes.cumsum() - sizes)[arc[order]]
    rank, share = np.empty(len(arc), np.int32), (along + 0.5) / sizes[arc[order]]
    # Dealing there and back evens out a queue that leans to one side.
    rank[order] = (
        ranks * (2 * np.minimum(share, 1 - share) if wedges >= 2 * groups else share) - 1e-9
    )
    return rank


def cut_parts(mesh: Triangles, owned: list[Indices]) -> list[Part]:
    """The part of each rank, given the nodes that it owns."""
    owner, place, local = np.empty((3, len(mesh.points)), np.int64)
    owner[np.concatenate(owned)] = np.repeat(np.arange(len(owned)), list(map(len, owned)))
    place[np.concatenate(owned)] = np.arange(len(place))
    corner_owners, parts = owner[mesh.triangles.T], []
    stretch = 1 / mesh.node_means(1 / mesh.levels.stretches)
    for rank, own in enumerate(owned):
        cells = np.flatnonzero((corner_owners == rank).any(axis=0))
        corners = mesh.triangles[cells]
        ghosts = np.unique(corners[owner[corners] != rank])
        nodes = np.concatenate([own, ghosts])
        local[nodes] = np.arange(len(nodes))
        points = mesh.points[nodes]
        floor = points, mesh.places[nodes] if mesh.levels.are_stacked else points, stretch[nodes]
        parts.append(Part(nodes, *floor, cells, local[corners], owner[ghosts], place[ghosts]))
    return parts


def _bearings(problem: Problem) -> Floats:
    """The direction of each cell from its exit, in turns from straight outwards."""
    mesh, exits = problem.mesh, problem.plan.exits
    exit = problem.router.routes().exit[mesh.triangles[:, 0]]
    centres = mesh.levels.in_plan(np.array([each.centre for each in exits])) @ [1, 1j]
    inwards = np.array([-complex(*outward_normal(each)) for each in exits])
    middles = (mesh.points @ [1, 1j])[mesh.triangles].mean(axis=1)
    return np.angle((middles - centres[exit]) / inwards[exit]) / (2 * np.pi) + 0.5
