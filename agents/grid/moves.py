"""One step of the grid model. In random order, each person takes the cell with the lowest

    score = potential + α × density,    α = 1 − stress,

among their own and its eight neighbours. Density is the taken share of the 3 × 3 block round a
cell. The rule is that of an unsigned report on stress in crowds, as is the `paper` preset.
"""

import math
from typing import NamedTuple

import numpy as np

from agents.common.meters import Meters, refill
from agents.grid.crossings import LEAVE, Crossings, may_cross, pay
from agents.grid.lattice import NONE
from agents.grid.raster import Raster
from geometry.jit.compiled import inlined, kernel
from geometry.routes.network import may_step
from geometry.support.arrays import Floats, Indices

STAY = -1
_SAME_SCORE = 1e-9
_SQUEEZE = 4.0
"""Two people who swap cells, to get past each other, take this many times as long."""


class Rules(NamedTuple):
    """See `GridParameters` for the meanings."""

    aversion: float
    """α of the calm. For the stressed it is 0."""
    gap_steps: float
    diagonal_steps: float
    step_time: float
    top_speed: float
    sidestep: bool
    is_exit_instant: bool


class Ways(NamedTuple):
    """The routes. The first four have a row for each destination."""

    potential: Floats
    catchment: Indices
    """See `geometry.routes.constraints.RouteConstraints`."""
    is_open: np.ndarray
    """For each exit and door."""
    slowness: Floats
    """The factor on the time of a move into each cell."""
    crossings: Crossings


class Board(NamedTuple):
    """Who is where. Times are in steps. The last two have an entry for each cell."""

    cell: Indices
    """Of each person, or NONE while outside."""
    ready_at: Floats
    """When each person may next move."""
    slowness: Floats
    """The steps that a straight move takes each person."""
    destination: Indices
    is_stressed: np.ndarray
    free_at: Floats
    """When each cell may next be entered; infinity while it is taken."""
    holder: Indices
    """Who took each cell last."""


def new_board(cells: Indices, cell_count: int) -> Board:
    """Calm people in these cells, who are ready, and move a cell in each step."""
    count, inside = len(cells), np.flatnonzero(cells != NONE)
    free_at, holder = np.zeros(cell_count), np.full(cell_count, NONE)
    free_at[cells[inside]], holder[cells[inside]] = np.inf, inside
    return Board(
        cell=cells,
        ready_at=np.zeros(count),
        slowness=np.ones(count),
        destination=np.zeros(count, np.int64),
        is_stressed=np.zeros(count, bool),
        free_at=free_at,
        holder=holder,
    )


@kernel
def step(
    board: Board,
    raster: Raster,
    ways: Ways,
    rules: Rules,
    meters: Meters,
    now: int,
    order: Indices,
    draws: Floats,
) -> None:
    """Let the people in `order` move. `draws` are uniform numbers, one each, that settle ties."""
    refill(meters, rules.step_time)
    for turn, person in enumerate(order):
        here = board.cell[person]
        if board.ready_at[person] >= now + 1:
            continue
        start = max(board.ready_at[person], now)
        if _is_at_exit(person, board, raster, ways):
            if _leaves(person, board, raster, ways, rules, meters):
                board.cell[person], board.free_at[here] = NONE, start + rules.gap_steps
            continue
        move = _choose(person, board, raster, ways, rules, meters, now, draws[turn])
        if move == STAY:
            continue
        there = raster.links[here, move]
        pay(ways.crossings, here, move, meters, rules.top_speed / board.slowness[person])
        steps = _duration(move, rules)
        if board.free_at[there] == math.inf:
            steps *= _SQUEEZE
            other = board.holder[there]
            # The other takes a place too, if need be on credit.
            pay(ways.crossings, here, move, meters, rules.top_speed / board.slowness[other])
            _hop(other, here, max(start, board.ready_at[other]), steps, board, ways)
        else:
            start = max(start, board.free_at[there])
            board.free_at[here] = start + rules.gap_steps
        _hop(person, there, start, steps, board, ways)
        is_leaving = rules.is_exit_instant and _is_at_exit(person, board, raster, ways)
        if is_leaving and _leaves(person, board, raster, ways, rules, meters):
            board.cell[person], board.free_at[there] = NONE, now


@inlined
def _leaves(
    person: int, board: Board, raster: Raster, ways: Ways, rules: Rules, meters: Meters
) -> bool:
    cell = board.cell[person]
    if not may_cross(ways.crossings, cell, LEAVE, meters, board.destination[person]):
        return False
    pay(ways.crossings, cell, LEAVE, meters, rules.top_speed / board.slowness[person])
    meters.passed[raster.exit[cell]] += 1
    return True


@inlined
def _hop(person: int, cell: int, start: float, steps: float, board: Board, ways: Ways) -> None:
    board.cell[person], board.holder[cell], board.free_at[cell] = cell, person, math.inf
    board.ready_at[person] = (
        start + steps * board.slowness[person] * ways.slowness[board.destination[person], cell]
    )


@inlined
def _is_at_exit(person: int, board: Board, raster: Raster, ways: Ways) -> bool:
    exit = raster.exit[board.cell[person]]
    return exit != NONE and ways.is_open[board.destination[person], exit]


@inlined
def _choose(
    person: int,
    board: Board,
    raster: Raster,
    ways: Ways,
    rules: Rules,
    meters: Meters,
    now: int,
    draw: float,
) -> int:
    """The move to the best cell, with equal chances for cells that tie, or STAY."""
    here, destination = board.cell[person], board.destination[person]
    potential = ways.potential[destination]
    aversion = 0.0 if board.is_stressed[person] else rules.aversion
    own = _score(here, board, raster, potential, aversion)
    best, lowest, ties = STAY, 0.0, 1
    for move in range(8):
        there = raster.links[here, move]
        if there == NONE or not _is_allowed(
            destination, here, there, raster.doors[here, move], ways
        ):
            continue
        is_free = board.free_at[there] < now + 1
        if rules.sidestep and not _is_possible(person, move, there, board, ways, meters, now):
            continue
        # A move that takes longer must gain more.
        steps = _duration(move, rules) * (_SQUEEZE if rules.sidestep and not is_free else 1.0)
        score = (_score(there, board, raster, potential, aversion) - own) / steps
        if score < lowest - _SAME_SCORE:
            best, lowest, ties = move, score, 1
        elif score < lowest + _SAME_SCORE:
            ties += 1
            # Keep the newcomer with chance 1/ties, and stretch the draw for its next use.
            if draw * ties < 1:
                best, draw = move, draw * ties
            else:
                draw = (draw * ties - 1) / (ties - 1)
    if best == STAY:
        return STAY
    there = raster.links[here, best]
    return best if _is_possible(person, best, there, board, ways, meters, now) else STAY


@inlined
def _is_possible(
    person: int, move: int, there: int, board: Board, ways: Ways, meters: Meters, now: int
) -> bool:
    if not (board.free_at[there] < now + 1 or _would_swap(person, there, board, ways, now)):
        return False
    return may_cross(ways.crossings, board.cell[person], move, meters, board.destination[person])


@inlined
def _is_allowed(destination: int, here: int, there: int, door: int, ways: Ways) -> bool:
    is_open = door == NONE or ways.is_open[destination, door]
    catchment = ways.catchment[destination]
    return is_open and may_step(catchment[here], catchment[there], door)


@inlined
def _would_swap(person: int, there: int, board: Board, ways: Ways, now: int) -> bool:
    """Whether that cell's holder is bound elsewhere, and gains by squeezing past the person."""
    other, here = board.holder[there], board.cell[person]
    if board.free_at[there] < math.inf or board.ready_at[other] >= now + 1:
        return False
    theirs = board.destination[other]
    is_gain = ways.potential[theirs, here] < ways.potential[theirs, there]
    return is_gain and theirs != board.destination[person]


@inlined
def _duration(move: int, rules: Rules) -> float:
    return 1.0 if move < 4 else rules.diagonal_steps


@inlined
def _score(cell: int, board: Board, raster: Raster, potential: Floats, aversion: float) -> float:
    taken = int(board.free_at[cell] == math.inf)
    for move in range(8):
        neighbour = raster.links[cell, move]
        taken += neighbour != NONE and board.free_at[neighbour] == math.inf
    return potential[cell] + aversion * taken / 9
