import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geometry.fast_math import decay, whole_power


@settings(max_examples=300)
@given(st.floats(0, 50) | st.floats(0, math.inf))
def test_decay_is_the_exponential(x):
    assert decay(x) == pytest.approx(math.exp(-x), rel=0, abs=1e-13)


@pytest.mark.parametrize("n", range(32))
def test_whole_power_is_the_power(n):
    assert whole_power(1.3, n) == pytest.approx(1.3**n, rel=1e-14)
