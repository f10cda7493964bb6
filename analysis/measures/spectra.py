"""Power spectra of evenly sampled series."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geometry.support.arrays import Floats
from geometry.support.errors import InputError, require_positive


class Spectrum(NamedTuple):
    """A one-sided power spectral density, whose integral over frequency is the variance.

    Attributes:
        frequency: ω in rad/s, from 0.
        power: with the series' leading axes, and then one entry for each frequency.
    """

    frequency: Floats
    power: Floats

    @property
    def peak_frequency(self) -> float:
        """The ω above zero with the most power, summed over the leading axes."""
        total = self.power.reshape(-1, len(self.frequency)).sum(axis=0)
        return float(self.frequency[1 + total[1:].argmax()])


def power_spectrum(series: ArrayLike, *, interval: float) -> Spectrum:
    """The periodogram along the last axis, without the mean and under a Hann window.

    Args:
        series: real values.
        interval: the seconds between two of them.
    """
    from scipy.signal import periodogram

    require_positive("The interval", interval)
    values = np.atleast_1d(np.asarray(series, float))
    if values.shape[-1] < 4 or not np.isfinite(values).all():
        raise InputError("A spectrum needs at least four values, all of them finite.")
    return Spectrum(*periodogram(values, fs=2 * np.pi / interval, window="hann"))
