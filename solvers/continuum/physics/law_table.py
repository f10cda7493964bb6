"""The laws as a table of cubics, which the kernels read, so that no law needs them compiled anew.

The leading bits of a density are its row, so each doubling of it has the same number of rows. That
follows a root near zero as well as a high power in a crush. A smooth law is met to about 1e-9. In
the one row that holds a kink, the table has a straight line, which cannot overshoot.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre, polynomial

from geometry.jit.compiled import inlined, kernel
from geometry.jit.fast_math import unsigned
from geometry.jit.kernel_memory import aligned_zeros
from geometry.jit.simd import Lanes, lane, quad_at
from geometry.support.arrays import Floats

PRESSURE, SOUND_SPEED, ENTHALPY, SPEED = range(4)
"""The lanes of `laws_at`: P less P(0), c = √P′, h with ∇h = ∇P/ρ, and V."""

_ROW_BITS = 8
_REST_BITS = 52 - _ROW_BITS
_OFFSET = 2.0**-20
"""Added to each density, so that the rows end at zero."""
_FIRST_ROW = int(np.float64(_OFFSET).view(np.int64)) >> _REST_BITS
_PLACES = np.array([0, 0.25, 0.75, 1])
"""In a row, where its cubic meets the law."""
_SMOOTH = 1e-6


class Samples(NamedTuple):
    """Where to evaluate the laws for a table: all in one rising row, and by their use."""

    densities: Floats
    is_place: np.ndarray
    """Each two places have the three points of a Gauss rule between them."""


def samples_up_to(density: float) -> Samples:
    """For a table that reaches at least this far."""
    rows = math.ceil(math.log2(density / _OFFSET)) << _ROW_BITS
    starts = ((_FIRST_ROW + np.arange(rows + 1)) << _REST_BITS).view(np.float64) - _OFFSET
    places = np.append(starts[:-1, None] + np.diff(starts)[:, None] * _PLACES[:-1], starts[-1])
    fractions = np.append(0, (legendre.leggauss(3)[0] + 1) / 2)
    densities = np.append(places[:-1, None] + np.diff(places)[:, None] * fractions, places[-1])
    return Samples(densities, np.arange(len(densities)) % 4 == 0)


def tabulate(samples: Samples, *, pressure: Floats, slope: Floats, speed: Floats) -> Floats:
    """The table, from P, P′ and V at the samples. It ends in a row of NaN, for all beyond it."""
    densities, is_place = samples
    integrand = (slope[~is_place] / densities[~is_place]).reshape(-1, 3)
    rises = integrand @ legendre.leggauss(3)[1] / 2 * np.diff(densities[is_place])
    enthalpy = np.repeat(np.append(0, rises.cumsum()), 4)[: len(densities)]
    values = np.column_stack([pressure - pressure[0], np.sqrt(slope), enthalpy, speed])

    at_places = values[is_place]
    rows = at_places[3 * np.arange(len(at_places) // 3)[:, None] + np.arange(4)]
    rise = rows - rows[:, :1]
    cubics = np.linalg.inv(polynomial.polyvander(_PLACES, 3)) @ rise
    lines = np.zeros_like(cubics)
    lines[:, 1] = rise[:, 3]
    # The middle of a row is the middle point of its second Gauss rule.
    misfit = 0.5 ** np.arange(4) @ cubics + rows[:, 0] - values[6::12]
    misfit[:, ENTHALPY] = misfit[:, SOUND_SPEED] = np.abs(misfit[:, SOUND_SPEED])
    is_smooth = np.abs(misfit) <= _SMOOTH * np.abs(rows).max(axis=1)[:, [0, 1, 1, 3]]
    table = aligned_zeros(len(rows) + 1, 4, 4)
    table[:-1], table[-1] = np.where(is_smooth[:, None], cubics, lines), np.nan
    table[:-1, 0] = rows[:, 0]
    return table


@inlined
def laws_at(table: Floats, density: float) -> Lanes:
    """All four quantities at once. They are NaN for a density that is negative or off the table."""
    bits = np.float64(density + _OFFSET).view(np.int64)
    row = min(unsigned((bits >> _REST_BITS) - _FIRST_ROW), unsigned(len(table) - 1))
    t, first = (bits & ((1 << _REST_BITS) - 1)) * 2.0**-_REST_BITS, unsigned(4) * row
    value = t * quad_at(table, first + unsigned(3)) + quad_at(table, first + unsigned(2))
    return t * (t * value + quad_at(table, first + unsigned(1))) + quad_at(table, first)


@kernel
def look_up(table: Floats, quantity: int, densities: Floats) -> Floats:
    """One of the quantities, at each density."""
    result = np.empty_like(densities)
    for index, density in enumerate(densities):
        result[index] = lane(laws_at(table, density), quantity)
    return result
