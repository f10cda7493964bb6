"""Gaussian noise for many runs at once, in arithmetic that vectorises.

Each run has its own stream of NumPy's SFC64 generator. A 64-bit word becomes two normal numbers by
the Box–Muller transform, in single precision: good to 1e-5 nearly always, with tails to 6.6 σ.
"""

import math

import numpy as np
from numpy.typing import NDArray

from geometry.jit.compiled import inlined

type Streams = NDArray[np.uint64]
"""The four words of SFC64's state, with a column for each run."""

_single, _word = np.float32, np.uint64
_ROOT_HALF_BITS = int(_single(math.sqrt(0.5)).view(np.int32))


def streams_of(generators: list[np.random.Generator]) -> Streams:
    """The states of SFC64 generators, for `next_word` to carry on from."""
    return np.column_stack([each.bit_generator.state["state"]["state"] for each in generators])


@inlined
def next_word(streams: Streams, lane: int) -> np.uint64:
    """64 random bits."""
    a, b, c, count = streams[0, lane], streams[1, lane], streams[2, lane], streams[3, lane]
    word = a + b + count
    streams[0, lane] = b ^ (b >> _word(11))
    streams[1, lane] = c + (c << _word(3))
    streams[2, lane] = ((c << _word(24)) | (c >> _word(40))) + word
    streams[3, lane] = count + _word(1)
    return word


@inlined
def normal_pair(word: np.uint64) -> complex:
    """Two standard normal numbers: a length from the high bits, and an angle from the low."""
    uniform = (_single(np.int32(word >> _word(33))) + _single(0.5)) * _single(2.0**-31)
    length = np.sqrt(_single(-2) * _logarithm(uniform))
    half_angle = _single(np.int32(word)) * _single(math.pi * 2.0**-32)
    # The series converge much faster for half the angle.
    sine, cosine = _sine_and_cosine(half_angle)
    return complex(length * (cosine * cosine - sine * sine), length * (sine + sine) * cosine)


@inlined
def _logarithm(x: np.float32) -> np.float32:
    """ln x, from x = 2ⁿ f with f within √2 of 1, and ln f = 2 artanh((f − 1)/(f + 1))."""
    bits = _single(x).view(np.int32)
    n = np.int32(np.int32(bits - _ROOT_HALF_BITS) >> 23)
    f = np.int32(bits - (n << 23)).view(np.float32)
    t = (f - _single(1)) / (f + _single(1))
    s = t * t
    series = _single(2) + s * (_single(2 / 3) + s * (_single(2 / 5) + s * _single(2 / 7)))
    return _single(n) * _single(math.log(2)) + t * series


@inlined
def _sine_and_cosine(x: np.float32) -> tuple[np.float32, np.float32]:
    """Taylor series, for |x| ≤ π/2."""
    s = x * x
    odd = _single(1 / 120) - s * (_single(1 / 5040) - s * _single(1 / 362880))
    even = _single(1 / 720) - s * (_single(1 / 40320) - s * _single(1 / 3628800))
    sine = x * (_single(1) - s * (_single(1 / 6) - s * odd))
    cosine = _single(1) - s * (_single(1 / 2) - s * (_single(1 / 24) - s * even))
    return sine, cosine
