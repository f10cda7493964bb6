"""Random numbers that a kernel can draw for any person, on any thread."""

import math

import numpy as np

from geometry.jit.compiled import inlined


@inlined
def normal_pair(key: int, person: int) -> complex:
    """Two standard normal numbers that depend on nothing but the arguments, and so on no thread."""
    bits = _mixed(_mixed(np.uint64(key)) + np.uint64(person))
    size = math.sqrt(-2 * math.log((float(bits >> np.uint64(32)) + 0.5) / 2**32))
    angle = 2 * math.pi * float(bits & np.uint64(2**32 - 1)) / 2**32
    return complex(size * math.cos(angle), size * math.sin(angle))


@inlined
def _mixed(bits: np.uint64) -> np.uint64:
    """SplitMix64, by Steele, Lea and Flood (2014)."""
    bits = bits * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
