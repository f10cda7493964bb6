"""The rule of contagion. People stand on a square grid, and in each step, all at once,

    a person turns stressed for good when    stressed neighbours ≥ their threshold,

where the neighbours are the 24 others of the 5 × 5 block. The rule is that of an unsigned report
on stress in crowds, after Granovetter (1978).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geometry.jit.compiled import inlined, kernel
from geometry.support.arrays import Indices

type Bytes = NDArray[np.uint8]

NEVER = -1
_REACH = 2
_OUT_OF_REACH = 255


class Outcome(NamedTuple):
    """Who is stressed, shape (size, size), and the steps in which somebody turned."""

    is_stressed: NDArray[np.bool_]
    steps: int

    @property
    def took_off(self) -> bool:
        """Whether stress reached everyone but the outermost ring, who have few neighbours."""
        return bool(self.is_stressed[1:-1, 1:-1].all())


def spread(thresholds: Bytes, seeds: Indices) -> Outcome:
    """Apply the rule until nobody turns. `seeds` are places in the flattened grid."""
    return Outcome(*_spread(thresholds, seeds, thresholds.size))


def turning_steps(thresholds: Bytes, seeds: Indices) -> Indices:
    """The step in which each person turns: 0 for the seeds, or NEVER."""
    turned_at, step = np.full(thresholds.shape, NEVER), 0
    turned_at.flat[seeds] = 0
    while True:
        is_stressed, steps = _spread(thresholds, np.flatnonzero(turned_at != NEVER), 1)
        if not steps:
            return turned_at
        step += 1
        turned_at[is_stressed & (turned_at == NEVER)] = step


@kernel
def _spread(thresholds: Bytes, seeds: Indices, max_steps: int) -> tuple[NDArray[np.bool_], int]:
    # With a margin of people who never turn, the grid is one long row of bytes without special
    # cases, which the processor sweeps dozens at a time. That beats following the front.
    size = len(thresholds)
    width = size + 2 * _REACH
    need = np.full((width, width), _OUT_OF_REACH, np.uint8)
    state = np.zeros((width, width), np.uint8)
    for row in range(size):
        _copy(thresholds[row], need[row + _REACH][_REACH:])
    for seed in seeds:
        state[seed // size + _REACH, seed % size + _REACH] = 1

    flat, flat_need, across = state.ravel(), need.ravel(), np.zeros(width * width, np.uint8)
    first, last, steps = _REACH * width, (size + _REACH) * width, 0
    while steps < max_steps:
        _sum_across(flat[first - _REACH :], across[first:last])
        if not _turn(across, width, flat_need[first:last], flat[first:last]):
            break
        steps += 1
    return state.view(np.bool_)[_REACH:-_REACH, _REACH:-_REACH], steps


@inlined
def _copy(source: Bytes, target: Bytes) -> None:
    """Many times as fast as numba's assignment to a slice."""
    for cell in range(len(source)):
        target[cell] = source[cell]


@inlined
def _sum_across(state: Bytes, across: Bytes) -> None:
    for i in range(len(across)):
        across[i] = state[i] + state[i + 1] + state[i + 2] + state[i + 3] + state[i + 4]


@inlined
def _turn(across: Bytes, width: int, need: Bytes, state: Bytes) -> bool:
    """Sum five rows and apply the rule. The calm add nothing to their own block's count."""
    b, c, d, e = across[width:], across[2 * width :], across[3 * width :], across[4 * width :]
    anyone = np.uint8(0)
    for i in range(len(state)):
        count = np.uint8(across[i] + b[i] + c[i] + d[i] + e[i])
        turns = np.uint8(np.uint8(count >= need[i]) & ~state[i])
        state[i] |= turns
        anyone = np.uint8(anyone | turns)
    return bool(anyone)
