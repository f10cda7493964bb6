import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geometry.jit.compiled import helper, inlined
from geometry.jit.fast_math import decay, greatest
from geometry.jit.simd import put, quad_at


@settings(max_examples=300)
@given(st.floats(0, 50) | st.floats(0, math.inf))
def test_decay_is_the_exponential(x):
    assert decay(x) == pytest.approx(math.exp(-x), rel=0, abs=1e-13)


@inlined
def blend(a, b):
    return max(min(2.0 * a - b, b * b), a + 1.0)


@helper
def blend_in_lanes(table):
    put(table, 2, blend(quad_at(table, 0), quad_at(table, 1)))


@given(st.lists(st.floats(-1e6, 1e6), min_size=8, max_size=8))
def test_lanes_compute_what_single_numbers_do(numbers):
    table = np.array([*numbers, 0, 0, 0, 0]).reshape(3, 4)
    blend_in_lanes(table)
    assert table[2].tolist() == list(map(blend.py_func, table[0], table[1]))


@given(st.lists(st.floats(allow_nan=False), max_size=40))
def test_greatest_is_the_maximum(numbers):
    assert greatest(np.array(numbers, float)) == max([0, *numbers])
