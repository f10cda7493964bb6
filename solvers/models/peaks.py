"""What a run keeps of its worst moments, at each node."""

import numpy as np

from analysis.measures.danger import EXPOSURE_RAMP
from geometry.jit.compiled import kernel
from geometry.support.arrays import Floats


class Peaks:
    """Takes samples of the density.

    Attributes:
        rows: the highest density so far, its time, and the exposure in person-seconds per m².
        time: of the last sample.
    """

    def __init__(self, nodes: int) -> None:
        self.rows, self.time = np.zeros((3, nodes)), 0.0

    def add(self, time: float, density: Floats, packing: Floats) -> None:
        """A sample stands for the time since the one before. `packing` weighs people by size."""
        _sample(self.rows, density, packing, time, time - self.time)
        self.time = time


@kernel
def _sample(rows: Floats, density: Floats, packing: Floats, time: float, duration: float) -> None:
    low, high = EXPOSURE_RAMP
    for node, value in enumerate(density):
        if value > rows[0, node]:
            rows[0, node], rows[1, node] = value, time
        if packing[node] > low:
            rows[2, node] += duration * value * min((packing[node] - low) / (high - low), 1.0)
