"""Walls, exits, doors and gates as straight segments, with an index that finds the near ones."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from geometry.jit.compiled import inlined
from geometry.problem.problem import Problem
from geometry.routes.network import NO_OPENING
from geometry.shapes.operations import directed_lines, segments
from geometry.support.arrays import Floats, Indices

_TOLERANCE = 0.01
"""In metres. Curves are redrawn to this, so a finely drawn wall costs no more than a coarse one."""

_SQUARE = 0.5
_GATE_REACH = 0.3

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
    corner: complex
    columns: int
    reach: float
    is_metered: np.ndarray
    """Whether each exit holds people back until they are admitted."""
    is_open: np.ndarray
    """To the people of each destination, now; shape (destinations, openings)."""


def index_barriers(problem: Problem, *, reach: float) -> Barriers:
    """Index the plan, so that `near` finds every wall within `reach` of a point on the floor."""
    plan, gates = problem.plan, problem.gates
    openings = plan.exits + (plan.doors if problem.may_shut_doors else ())
    solid = [_records(wall, NO_OPENING) for wall in directed_lines(plan.walls, plan.walkable)]
    solid += [_records(opening.line, index) for index, opening in enumerate(openings)]
    walls = _indexed(np.concatenate(solid), plan.walkable.bounds, reach)
    lines = _indexed(_straight(gates.segments, gates.owners), plan.walkable.bounds, _GATE_REACH)
    return Barriers(
        *walls[:3],
        *lines[:3],
        *walls[3:],
        is_metered=np.isfinite(gates.rates(1.0)[gates.of_exit]),
        is_open=np.ones((len(problem.rules.destinations), len(problem.rules.flows)), bool),
    )


def _indexed(table: np.ndarray, bounds: tuple[float, ...], reach: float) -> Indexed:
    x0, y0, x1, y1 = np.add(bounds, [-_SQUARE, -_SQUARE, _SQUARE, _SQUARE])
    columns, rows = int((x1 - x0) / _SQUARE) + 1, int((y1 - y0) / _SQUARE) + 1
    corner, half_diagonal = complex(x0, y0), _SQUARE / np.sqrt(2)

    squares, members = [np.zeros(0, int)], [np.zeros(0, np.uint32)]
    for index, segment in enumerate(table):
        ends = segment["start"] - corner + np.array([0, segment["length"]]) * segment["along"]
        column, row = np.meshgrid(_span(ends.real, reach, columns), _span(ends.imag, reach, rows))
        local = (_SQUARE * (column + 1j * row + 0.5 + 0.5j) - ends[0]) / segment["along"]
        distance = np.abs(local - np.clip(local.real, 0, segment["length"]))
        squares.append((row * columns + column)[distance < reach + half_diagonal])
        members.append(np.full(len(squares[-1]), index, np.uint32))
    square = np.concatenate(squares)
    first = np.append(0, np.cumsum(np.bincount(square, minlength=rows * columns))).astype(np.uint32)
    by_square = np.concatenate(members)[np.argsort(square, kind="stable")]
    return Indexed(table, first, by_square, corner, columns, reach)


@inlined
def solids(barriers: Barriers) -> Indexed:
    """The walls, the exits, and the doors that may shut."""
    b = barriers
    return Indexed(b.segments, b.first, b.members, b.corner, b.columns, b.reach)


@inlined
def gates_of(barriers: Barriers) -> Indexed:
    """The gates inside the floor."""
    b = barriers
    return Indexed(b.gate_segments, b.gate_first, b.gate_members, b.corner, b.columns, _GATE_REACH)


@inlined
def near(index: Indexed, point: complex) -> range:
    """The entries of `members` for the segments near a point."""
    local = point - index.corner
    square = np.uint64(int(local.imag / _SQUARE) * index.columns + int(local.real / _SQUARE))
    return range(index.first[square], index.first[square + np.uint64(1)])


@inlined
def segment_at(index: Indexed, entry: int) -> Any:
    """The record of one of those."""
    return index.segments[index.members[entry]]


def _span(ends: Floats, reach: float, count: int) -> Indices:
    low, high = int((ends.min() - reach) // _SQUARE), int((ends.max() + reach) // _SQUARE)
    return np.arange(max(low, 0), min(high + 1, count))


def _straight(ends: Floats, opening: Indices | int) -> np.ndarray:
    start, end = (ends[..., 0] + 1j * ends[..., 1]).T
    table = np.zeros(len(ends), SEGMENT)
    table["start"], table["length"], table["opening"] = start, np.abs(end - start), opening
    table["along"] = (end - start) / table["length"]
    return table


def _records(line: shapely.LineString, opening: int) -> np.ndarray:
    table = _straight(segments(line.simplify(_TOLERANCE)), opening)
    table["before"] = np.roll(table["along"], 1)
    if not line.is_closed:
        table["before"][0], table["ends_at_post"][-1] = 0, True
    return table
