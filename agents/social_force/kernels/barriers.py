"""Walls, exits, doors and gates as straight segments, with an index that finds the near ones."""

from typing import Any, NamedTuple

import numpy as np

from geometry.jit.compiled import inlined
from geometry.support.arrays import Indices

SQUARE = 0.5
GATE_REACH = 0.3

SEGMENT = np.dtype(
    [
        ("start", complex),
        ("along", complex),  # a unit vector, with the floor to its left
        ("length", float),
        ("before", complex),  # `along` of the wall that ends at `start`; zero at a door post
        ("ends_at_post", bool),
        ("opening", np.int32),  # the index among the exits and doors, or gates; else NO_OPENING
    ],
    align=True,
)


class Indexed(NamedTuple):
    """Segments, and for each square of a grid those within reach of it, as compressed rows."""

    segments: np.ndarray
    first: Indices
    members: Indices
    corner: complex
    columns: int
    reach: float


class Barriers(NamedTuple):
    """All that can stop a person: see `solids` and `gates_of`. Threads take no nested tuples."""

    segments: np.ndarray
    first: Indices
    members: Indices
    gate_segments: np.ndarray
    gate_first: Indices
    gate_members: Indices
    corners: np.ndarray
    """Of the grid, which covers the unfolded plan, as each level sees it."""
    columns: int
    reach: float
    is_metered: np.ndarray
    """Whether each exit holds people back until they are admitted."""
    is_open: np.ndarray
    """To the people of each destination, now; shape (destinations, openings)."""


@inlined
def solids(barriers: Barriers, level: int) -> Indexed:
    """The walls, the exits, and the doors that may shut."""
    b = barriers
    return Indexed(b.segments, b.first, b.members, b.corners[level], b.columns, b.reach)


@inlined
def gates_of(barriers: Barriers, level: int) -> Indexed:
    """The gates inside the floor."""
    b = barriers
    return Indexed(
        b.gate_segments, b.gate_first, b.gate_members, b.corners[level], b.columns, GATE_REACH
    )


@inlined
def near(index: Indexed, point: complex) -> range:
    """The entries of `members` for the segments near a point."""
    local = point - index.corner
    square = np.uint64(int(local.imag / SQUARE) * index.columns + int(local.real / SQUARE))
    return range(index.first[square], index.first[square + np.uint64(1)])


@inlined
def segment_at(index: Indexed, entry: int) -> Any:
    """The record of one of those."""
    return index.segments[index.members[entry]]
