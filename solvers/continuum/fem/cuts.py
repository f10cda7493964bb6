"""Finds the mesh edges that cross inner doors, measuring lines and gates."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geometry.building.levels import ONE_FLOOR, Levels
from geometry.meshing.anchoring import anchored
from geometry.problem.problem import Problem
from geometry.routes.network import crossings
from geometry.support.arrays import Floats, Indices
from solvers.continuum.kernels.arrays import WALL, Boundary, CutEdges, Edges

if TYPE_CHECKING:
    from solvers.continuum.fem.operators import Operators

_LINE_REACH = 0.2
"""In metres. Nobody passes between a wall and a measuring line that ends so close to it."""


class Cuts(NamedTuple):
    """They are numbered in this order: exits, doors, measuring lines, gates.

    Attributes:
        counted: the number of all but the gates.
        total: the number of all.
        exit_gates: the cut that is each exit's gate.
        segments: the straight pieces of those inside the floor; shape (pieces, 2 ends, 2).
        owners: the cut of each piece.
        sills: from each post of an exit to the middle of its edge of the mesh, likewise.
        sill_exits: the exit of each.
        levels: those of a building, on whose unfolded plan they all lie.
    """

    counted: int
    total: int
    exit_gates: Indices
    segments: Floats
    owners: Indices
    sills: Floats = np.empty((0, 2, 2))
    sill_exits: Indices = np.empty(0, np.int64)
    levels: Levels = ONE_FLOOR


def cuts_of(problem: Problem) -> Cuts:
    """Fit a scenario's cuts to its mesh."""
    mesh, gates, walls = problem.mesh, problem.gates, problem.plan.walls
    lines = np.reshape([line.coords for line in problem.lines.values()], (-1, 2, 2))
    exits, counted = len(problem.plan.exits), len(problem.rules.flows) + len(lines)
    pieces = [
        problem.router.door_cuts,
        anchored(lines, mesh, walls, reach=_LINE_REACH),
        anchored(gates.segments, mesh, walls, reach=0.005),
    ]
    sills, sill_exits = [], []
    for exit, edges in enumerate(mesh.exit_edges):
        both_ways = np.vstack([edges, edges[:, ::-1]])
        for post, inner in mesh.places[both_ways[np.bincount(edges.ravel())[both_ways[:, 0]] == 1]]:
            sills.append([post, (post + inner) / 2])
            sill_exits.append(exit)
    return Cuts(
        counted=counted,
        total=counted + len(gates),
        exit_gates=counted + gates.of_exit,
        segments=np.concatenate(pieces),
        owners=np.append(np.arange(exits, counted), counted + gates.owners),
        sills=np.reshape(sills, (-1, 2, 2)),
        sill_exits=np.array(sill_exits, np.int64),
        levels=mesh.levels,
    )


def split_at_cuts(operators: "Operators", points: Floats, cuts: Cuts) -> tuple[Edges, CutEdges]:
    """The edges that cross no cut, and the others. `points` lie on the unfolded plan."""
    edges, owned = operators.edges, len(operators.area)
    edge, piece, sign = crossings(points, edges.ends, cuts.segments, cuts.levels)
    chosen, row = np.unique(edge, return_inverse=True)
    crossing = edges.subset(chosen)
    length = crossing.length * np.where(crossing.ends[:, 1] < owned, 1.0, 0.5)
    face, face_cut, face_sign = beyond_faces(operators.boundary, points, cuts)
    row, cut = np.append(row, len(chosen) + face), np.append(cuts.owners[piece], face_cut)
    lengths, order = np.append(length, operators.boundary.length), np.argsort(row, kind="stable")
    is_free = np.ones(len(edges.ends), bool)
    is_free[chosen] = False
    return edges.subset(is_free) if len(chosen) else edges, CutEdges(
        edges=crossing,
        first=np.searchsorted(crossing.ends[:, 0], np.arange(owned + 1)),
        start=np.append(0, np.bincount(row, minlength=len(lengths)).cumsum()),
        cut=cut[order].astype(np.uint32),
        weight=(np.append(sign, face_sign) * lengths[row])[order],
        is_shared=np.bincount(row, cut >= cuts.counted, len(lengths)) > 1,
    )


def beyond_faces(boundary: Boundary, points: Floats, cuts: Cuts) -> tuple[Indices, Indices, Floats]:
    """Each face of an exit, with each cut that is crossed in leaving by it, and the direction."""
    faces = np.flatnonzero(boundary.opening != WALL)
    exits, ends = boundary.opening[faces], cuts.sills.reshape(-1, 2)
    sill, piece, sign = crossings(ends, np.arange(len(ends)).reshape(-1, 2), cuts.segments)
    is_post = (points[boundary.node[faces], None] == cuts.sills[sill, 0]).all(axis=2)
    post, crossed = np.nonzero(is_post & (exits[:, None] == cuts.sill_exits[sill]))
    cut = np.concatenate([exits, cuts.exit_gates[exits], cuts.owners[piece[crossed]]])
    return np.r_[faces, faces, faces[post]], cut, np.r_[np.ones(2 * len(faces)), sign[crossed]]
