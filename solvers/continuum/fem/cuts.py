"""Finds the mesh edges that cross inner doors, measuring lines and gates."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geometry.meshing.anchoring import anchored
from geometry.problem.problem import Problem
from geometry.routes.network import crossings
from geometry.support.arrays import Floats, Indices
from solvers.continuum.kernels.arrays import CutEdges, Edges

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
    """

    counted: int
    total: int
    exit_gates: Indices
    segments: Floats
    owners: Indices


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
    return Cuts(
        counted=counted,
        total=counted + len(gates),
        exit_gates=counted + gates.of_exit,
        segments=np.concatenate(pieces),
        owners=np.append(np.arange(exits, counted), counted + gates.owners),
    )


def split_at_cuts(operators: "Operators", cuts: Cuts) -> tuple[Edges, CutEdges]:
    """The edges that cross no cut, and the others."""
    edges, owned = operators.edges, len(operators.area)
    points = operators.points.view(float).reshape(-1, 2)
    edge, piece, sign = crossings(points, edges.ends, cuts.segments)
    order = np.argsort(edge, kind="stable")
    chosen, row, counts = np.unique(edge[order], return_inverse=True, return_counts=True)
    crossing, cut = edges.subset(chosen), cuts.owners[piece[order]]
    length = crossing.length * np.where(crossing.ends[:, 1] < owned, 1.0, 0.5)
    is_free = np.ones(len(edges.ends), bool)
    is_free[chosen] = False
    return edges.subset(is_free) if len(chosen) else edges, CutEdges(
        edges=crossing,
        first=np.searchsorted(crossing.ends[:, 0], np.arange(owned + 1)),
        start=np.append(0, counts.cumsum()),
        cut=cut.astype(np.uint32),
        weight=sign[order] * length[row],
        is_shared=np.bincount(row, cut >= cuts.counted, len(chosen)) > 1,
        exit_gates=cuts.exit_gates,
    )
