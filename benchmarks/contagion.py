"""The take-off curve's 6000 trials, beside the same trials by repeated `scipy.ndimage.convolve`.

Our time is the whole of `measure_take_off`, with the drawing of thresholds and seeds. The rival is
handed those for nothing. Both use one core, and are timed in turn by processor time.
"""

import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from scipy.ndimage import convolve

from agents import measure_take_off
from agents.contagion.parameters import ContagionParameters
from agents.contagion.spread import Bytes, Outcome, spread
from agents.contagion.trials import draw_trials
from benchmarks.harness.figure import Figure
from geometry.support.arrays import Indices

_SEED_COUNTS = range(1, 21)


def spread_by_convolution(thresholds: Bytes, seeds: Indices) -> Outcome:
    """The plain way: count everyone's stressed neighbours, until nobody turns."""
    block = np.ones((5, 5))
    block[2, 2] = 0
    is_stressed, steps = np.zeros(thresholds.shape, bool), 0
    is_stressed.flat[seeds] = True
    while True:
        neighbours = convolve(is_stressed.view(np.uint8), block, mode="constant")
        turns = (neighbours >= thresholds) & ~is_stressed
        if not turns.any():
            return Outcome(is_stressed, steps)
        is_stressed |= turns
        steps += 1


def measure(*, trials: int) -> tuple[float, float, int]:
    """Our seconds, the rival's, and the trials whose last state or number of steps differs."""
    measure_take_off(trials=1)  # loads the kernels
    ours, rival, different = 0.0, 0.0, 0
    for count in _SEED_COUNTS:
        started = time.process_time()
        measure_take_off(seed_counts=[count], trials=trials, seed=0)
        ours += time.process_time() - started
        for trial in islice(draw_trials(ContagionParameters(), seed_count=count, seed=0), trials):
            started = time.process_time()
            plain = spread_by_convolution(*trial)
            rival += time.process_time() - started
            fast = spread(*trial)
            is_same = np.array_equal(plain.is_stressed, fast.is_stressed)
            different += not (is_same and plain.steps == fast.steps)
    return ours, rival, different


def figures(_: Path) -> Iterator[Figure]:
    """With 300 trials for each number of seeds."""
    ours, rival, different = measure(trials=300)
    yield Figure(
        "Contagion, speed-up on convolution", f"{ours:.2f} s; {rival:.0f} s", rival / ours, 50
    )
    yield Figure("Contagion, outcomes that differ", "6000 trials", different, at_most=0)
