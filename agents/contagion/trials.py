"""Draws the starts of trials, distributed as in `draws.py` but from far fewer random numbers."""

import math
from collections.abc import Iterator
from numbers import Integral
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.contagion.draws import NEIGHBOURS
from agents.contagion.parameters import ContagionParameters
from agents.contagion.spread import Bytes
from geometry.jit.compiled import kernel
from geometry.support.arrays import Floats, Indices
from geometry.support.errors import InputError

_WORD = 2**32
_NEGLIGIBLE = 30
"""A cell whose weight is below exp(−30) of that of one still to be had is never drawn."""


class Trial(NamedTuple):
    """The thresholds, shape (size, size), and the seeds' places in the flattened grid."""

    thresholds: Bytes
    seeds: Indices


def require_drawable(
    parameters: ContagionParameters, *, seed_count: int, trials: int, seed: int
) -> None:
    """Refuse trials that cannot be made."""
    for name, value, least in (("number of trials", trials, 1), ("random seed", seed, 0)):
        if not isinstance(value, Integral) or value < least:
            raise InputError(f"The {name} must be a whole number, {least} or more, not {value}.")
    if not isinstance(seed_count, Integral) or not 1 <= seed_count <= parameters.size**2:
        raise InputError(
            f"A crowd of {parameters.size} × {parameters.size} can have 1 to "
            f"{parameters.size**2} seeds, not {seed_count}."
        )


def draw_trials(parameters: ContagionParameters, *, seed_count: int, seed: int) -> Iterator[Trial]:
    """Independent trials without end. Each count has its own stream, so work can be split."""
    random, size = np.random.default_rng([seed, seed_count]), parameters.size
    cuts, cells = _cuts(parameters), size * size
    # Even in a corner there are enough cells within the first term.
    reach = min(int(math.sqrt(2 * seed_count + _NEGLIGIBLE * parameters.radius**2)), size)
    along = (np.arange(-reach, reach + 1) / parameters.radius) ** 2
    cost = along[:, None] + along
    while True:
        words = random.bit_generator.random_raw((cells + 1) // 2).view(np.uint32)
        thresholds = _thresholds(words[:cells], cuts).reshape(size, size)
        if parameters.seeding == "scattered":
            yield Trial(thresholds, random.choice(cells, seed_count, replace=False))
        else:
            yield Trial(thresholds, _cluster(random, size, seed_count, cost))


def _cluster(random: np.random.Generator, size: int, count: int, cost: Floats) -> Indices:
    """Seeds round a random trigger. `cost` is (d/R)² in a window with the trigger at its centre."""
    reach = len(cost) // 2
    row, column = divmod(int(random.integers(size * size)), size)
    top, left = max(row - reach, 0), max(column - reach, 0)
    window = cost[
        top - row + reach : size - row + reach, left - column + reach : size - column + reach
    ]
    finish = window + np.log(random.standard_exponential(window.shape))
    rows, columns = np.divmod(finish.ravel().argpartition(count - 1)[:count], window.shape[1])
    return rows * size + columns + (top * size + left)


def _cuts(parameters: ContagionParameters) -> Indices:
    """For each threshold but the highest, how many 32-bit words stand for it or a lower one."""
    gaps = np.arange(1, NEIGHBOURS) + 0.5 - parameters.threshold_mean
    if parameters.threshold_deviation == 0:
        return _WORD * (np.arange(1, NEIGHBOURS) >= round(parameters.threshold_mean))
    scale = math.sqrt(2) * parameters.threshold_deviation
    return np.array([round(_WORD * math.erfc(-gap / scale) / 2) for gap in gaps.tolist()])


@kernel
def _thresholds(words: NDArray[np.uint32], cuts: Indices) -> Bytes:
    thresholds = np.empty(len(words), np.uint8)
    lowest = 1
    for cut in cuts:
        lowest += cut == 0
    for cell in range(len(words)):
        thresholds[cell] = lowest
    for cut in cuts:
        if 0 < cut < _WORD:
            for cell in range(len(words)):
                thresholds[cell] += words[cell] >= np.uint32(cut)
    return thresholds
