"""The gates that each move on the grid crosses."""

from typing import NamedTuple

import numpy as np

from agents.common.meters import Meters, charge, has_place
from agents.grid.lattice import NONE, STEPS
from agents.grid.raster import Raster
from geometry.building.levels import ONE_FLOOR, Levels
from geometry.jit.compiled import inlined
from geometry.problem.gates import Gates
from geometry.routes.network import crossings
from geometry.support.arrays import Indices

LEAVE = len(STEPS)
"""The move out through a cell's exit, which follows the eight moves to its neighbours."""

_MOVES = LEAVE + 1


class Crossings(NamedTuple):
    """Compressed rows, with one for each move from each cell."""

    first: Indices
    gate: Indices


def find_crossings(raster: Raster, gates: Gates, levels: Levels = ONE_FLOOR) -> Crossings:
    """Leaving crosses the exit's own gate, and any that lie between the cell and the exit."""
    count, at_exit = len(raster.centres), np.flatnonzero(raster.exit != NONE)
    cell, move = np.nonzero(raster.links != NONE)
    leaving = _MOVES * at_exit + LEAVE
    ends = np.vstack([raster.link_ends, np.column_stack([at_exit, count + at_exit])])
    link, piece, _ = crossings(
        np.vstack([raster.centres, raster.sills]), ends, gates.segments, levels
    )
    rows = np.append(np.append(_MOVES * cell + move, leaving)[link], leaving)
    gate = np.append(gates.owners[piece], gates.of_exit[raster.exit[at_exit]])
    first = np.append(0, np.bincount(rows, minlength=_MOVES * count).cumsum())
    return Crossings(first.astype(np.uint32), gate[np.argsort(rows, kind="stable")])


@inlined
def may_cross(table: Crossings, cell: int, move: int, meters: Meters, destination: int) -> bool:
    """Whether every gate on a move has a place."""
    is_free = True
    for entry in _entries(table, cell, move):
        is_free &= has_place(meters, table.gate[entry], destination)
    return is_free


@inlined
def pay(table: Crossings, cell: int, move: int, meters: Meters, speed: float) -> None:
    """Charge each of them for a person of this speed."""
    for entry in _entries(table, cell, move):
        charge(meters, table.gate[entry], speed)


@inlined
def _entries(table: Crossings, cell: int, move: int) -> range:
    return range(table.first[_MOVES * cell + move], table.first[_MOVES * cell + move + 1])
