"""Builds the index of `kernels/barriers.py` from a plan.

Segments keep their true x and y. Near a join, a level's squares list those beyond it too.
"""

import numpy as np
import shapely
from scipy.spatial import KDTree

from agents.social_force.kernels.barriers import GATE_REACH, SEGMENT, SQUARE, Barriers
from geometry.building.levels import SPACING, Levels
from geometry.problem.problem import Problem
from geometry.routes.network import NO_OPENING
from geometry.shapes.operations import directed_lines, segments
from geometry.support.arrays import Floats, Indices

_TOLERANCE = 0.01
"""In metres. Curves are redrawn to this, so a finely drawn wall costs no more than a coarse one."""

_OUTSIDE = 2.0
"""In metres: how far the index reaches beyond the floor, for those who walk out of an exit."""

_BEYOND_A_JOIN = 1.0
"""In metres, in plan and in height: how far the segments of another level count."""


def index_barriers(problem: Problem, *, reach: float) -> Barriers:
    """Index the plan, so that `near` finds every wall within `reach` of a point on the floor."""
    plan, gates, levels = problem.plan, problem.gates, problem.plan.levels
    openings = plan.exits + (plan.doors if problem.may_shut_doors else ())
    walls = [_records(wall, NO_OPENING) for wall in directed_lines(plan.walls, plan.walkable)]
    solid = np.concatenate([*walls, *(_records(x.line, n) for n, x in enumerate(openings))])
    if levels.joins:
        _join_walls(solid, levels)
    margin = SPACING / 2 if levels.are_stacked else _OUTSIDE
    low, high = np.reshape(plan.walkable.bounds, (2, 2)) + np.array([[-margin], [margin]])
    shape = ((high - low) / SQUARE).astype(int) + 1
    return Barriers(
        *_indexed(solid, levels, low, shape, reach),
        *_indexed(_straight(gates.segments, gates.owners), levels, low, shape, GATE_REACH),
        corners=(low - levels.shifts) @ [1, 1j],
        columns=int(shape[0]),
        reach=reach,
        is_metered=np.isfinite(gates.rates(1.0)[gates.of_exit]),
        is_open=np.ones((len(problem.rules.destinations), len(problem.rules.flows)), bool),
    )


def _indexed(
    table: np.ndarray, levels: Levels, low: Floats, shape: Indices, reach: float
) -> tuple[np.ndarray, Indices, Indices]:
    """The segments in their true places, and the rows that list them."""
    (columns, rows), corner, shifts = shape, complex(*low), levels.shifts @ [1, 1j]
    own = levels.of(_pairs(table["start"]))
    squares, members = [np.zeros(0, int)], [np.zeros(0, np.uint32)]
    for index, level in [*enumerate(own), *_beyond_joins(table, levels)]:
        start, along, length = table[["start", "along", "length"]][index]
        ends = start + (shifts[level] - shifts[own[index]]) - corner + np.array([0, length]) * along
        column, row = np.meshgrid(_span(ends.real, reach, columns), _span(ends.imag, reach, rows))
        centres = SQUARE * (column + 1j * row + 0.5 + 0.5j)
        local = (centres - ends[0]) / along
        foot = np.clip(local.real, 0, length)
        is_near = np.abs(local - foot) < reach + SQUARE / np.sqrt(2)
        if levels.are_stacked:
            is_near &= levels.of(_pairs(centres + corner)) == level
        if level != own[index]:
            here = levels.all[level].heights(
                _pairs(centres + corner - shifts[level]).reshape(-1, 2)
            )
            there = levels.true(_pairs(start + foot * along).reshape(-1, 2))[:, 2]
            is_near &= (np.abs(here - there) < _BEYOND_A_JOIN).reshape(is_near.shape)
        squares.append((row * columns + column)[is_near])
        members.append(np.full(len(squares[-1]), index, np.uint32))
    square, table = np.concatenate(squares), table.copy()
    first = np.append(0, np.cumsum(np.bincount(square, minlength=rows * columns))).astype(np.uint32)
    table["start"] -= shifts[own]
    return table, first, np.concatenate(members)[np.argsort(square, kind="stable")]


def _beyond_joins(table: np.ndarray, levels: Levels) -> list[tuple[int, int]]:
    """Each segment near a join, with each other level that meets there."""
    if not (levels.joins and len(table)):
        return []
    ends = _ends(table)
    true, own = levels.true(ends.reshape(-1, 2)).reshape(-1, 2, 3), levels.of(ends[:, 0])
    tree, found = shapely.STRtree(shapely.linestrings(true[..., :2])), set()
    for join in levels.joins:
        height = levels.all[join.flat].elevation
        for index in tree.query(shapely.LineString(join.ends), "dwithin", distance=_BEYOND_A_JOIN):
            if np.abs(np.clip(height, *np.sort(true[index, :, 2])) - height) < _BEYOND_A_JOIN:
                found |= {(index, level) for level in join[:2] if level != own[index]}
    return sorted(found)


def _join_walls(table: np.ndarray, levels: Levels) -> None:
    """A wall that runs on over a join has no post there, which would push people back."""
    is_wall, ends = table["opening"] == NO_OPENING, _ends(table)
    last = np.flatnonzero(is_wall & table["ends_at_post"])
    first = np.flatnonzero(is_wall & (table["before"] == 0))
    gap, nearest = KDTree(levels.true(ends[first, 0])).query(levels.true(ends[last, 1]))
    last, first = last[gap < _TOLERANCE], first[nearest[gap < _TOLERANCE]]
    table["before"][first], table["ends_at_post"][last] = table["along"][last], False


def _ends(table: np.ndarray) -> Floats:
    starts = table["start"]
    return _pairs(np.column_stack([starts, starts + table["length"] * table["along"]]))


def _pairs(points: np.ndarray) -> Floats:
    return np.stack([points.real, points.imag], axis=-1)


def _span(ends: Floats, reach: float, count: int) -> Indices:
    low, high = int((ends.min() - reach) // SQUARE), int((ends.max() + reach) // SQUARE)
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
