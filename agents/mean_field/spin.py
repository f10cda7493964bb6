"""Which way the crowd turns, and for how long."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from geometry.support.arrays import Floats

type Spins = NDArray[np.int8]


def spin_of(velocity: NDArray[np.complex128], band: tuple[float, float], interval: float) -> Spins:
    """+1 where one run's band-passed velocity turns anticlockwise, −1 clockwise, 0 at rest."""
    # Padding keeps the end of the run from wrapping round to its start.
    length = fft.next_fast_len(2 * len(velocity))
    frequency = np.abs(2 * np.pi * fft.fftfreq(length, interval))
    is_kept = (band[0] <= frequency) & (frequency <= band[1])
    passed = fft.ifft(fft.fft(velocity, length) * is_kept)[: len(velocity)]
    return np.sign((passed[:-1].conj() * passed[1:]).imag).astype(np.int8)


def stays(spins: Spins, interval: float) -> Floats:
    """The seconds from each reversal to the next in the same run."""
    return interval * np.concatenate([np.diff(np.flatnonzero(np.diff(row))) for row in spins])
