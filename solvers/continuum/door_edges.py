"""Separates the mesh edges that cross an inner door from the rest."""

import numpy as np

from geometry.shapes import Floats
from solvers.continuum.layout import DoorEdges, Edges, Vectors


def split_at_doors(
    edges: Edges, points: Vectors, cuts: Floats, *, owned: int, first_opening: int
) -> tuple[Edges, DoorEdges]:
    """The edges that cross no door, and those that do.

    Args:
        edges: all of a rank's edges.
        points: the positions of their ends.
        cuts: for each door, a segment from inside one wall to inside the other; shape (n, 2, 2).
        owned: the number of owned nodes.
        first_opening: the index that the first door gets among the openings.
    """
    opening = np.full(len(edges.ends), -1)
    is_backwards = np.zeros(len(edges.ends), bool)
    for index, (start, end) in enumerate(cuts[..., 0] + 1j * cuts[..., 1], first_opening):
        # In these coordinates the door runs from 0 to 1 on the real axis.
        local = (points - start) / (end - start)
        is_beyond = (local.imag > 0)[edges.ends]
        across = np.flatnonzero((is_beyond[:, 0] != is_beyond[:, 1]) & (opening < 0))
        a, b = local[edges.ends[across]].T
        crossing = (a.real * b.imag - b.real * a.imag) / (b.imag - a.imag)
        through = across[(crossing > 0) & (crossing < 1)]
        opening[through], is_backwards[through] = index, is_beyond[through, 0]

    at_door = opening >= 0
    ends, half_step, normal, length = edges.subset(at_door)
    flip = is_backwards[at_door]
    ends[flip], half_step[flip], normal[flip] = ends[flip, ::-1], -half_step[flip], -normal[flip]
    share = np.where(ends.max(axis=1) < owned, 1.0, 0.5)
    return (
        edges.subset(~at_door),
        DoorEdges(Edges(ends, half_step, normal, length), opening[at_door], share),
    )
