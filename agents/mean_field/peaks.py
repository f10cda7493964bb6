"""Finds the peak of an ensemble's spectrum, and says when there is none."""

import numpy as np
from scipy.signal import fftconvolve
from scipy.special import stdtrit

from analysis.measures.spectra import Spectrum
from analysis.measures.statistics import Estimate
from geometry.support.arrays import Floats

_SMOOTHING = 0.05
"""The deviation of the Gaussian that smooths a spectrum, as a share of the strongest frequency."""

_WIDEST = (1 + 2**0.5) ** 2
"""The ratio of the half-power frequencies in the velocity of a critically damped oscillator."""

_RESAMPLES = 200
_FINEST = 0.02
"""The share of a frequency step within which the peak is never claimed to be known."""


def smoothed(spectrum: Spectrum) -> Spectrum:
    """Each run's spectrum, blurred over at least one frequency step."""
    width = max(_SMOOTHING * spectrum.peak_frequency / spectrum.frequency[1], 1)
    reach = round(4 * width)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    weights /= weights.sum()
    power = np.empty_like(spectrum.power)
    for blurred, raw in zip(power, spectrum.power, strict=True):
        blurred[:] = fftconvolve(np.pad(raw, reach, "reflect"), weights, "valid").clip(min=0)
    return Spectrum(spectrum.frequency, power)


def span_above(power: Floats, level: float) -> tuple[int, int]:
    """The first and the last index at which the power reaches the level."""
    first, last = np.flatnonzero(power >= level)[[0, -1]]
    return int(first), int(last)


def pass_band(smooth: Spectrum) -> tuple[float, float]:
    """The frequencies between which the power passes S(0) + 0.75 (S_max − S(0))."""
    power, step = smooth.power.mean(axis=0), float(smooth.frequency[1])
    first, last = span_above(power, power.max() - 0.25 * (power.max() - power[0]))
    return max(first - 0.5, 0) * step, (last + 0.5) * step


def find_peak(smooth: Spectrum) -> Estimate | None:
    """The frequency of the maximum, if that is sharper than a critically damped oscillator's.

    Every spectrum has a maximum, but a broader one is no oscillation. The margin comes from
    resampling the runs.
    """
    power, runs = smooth.power.mean(axis=0), len(smooth.power)
    first, last = span_above(power, power.max() / 2)
    if first < 2 or last == len(power) - 1 or last >= _WIDEST * first:
        return None
    near = smooth.power[:, first - 1 : last + 2]
    picks = np.random.default_rng(0).multinomial(runs, np.full(runs, 1 / runs), _RESAMPLES)
    spread = np.std([_summit(resampled) for resampled in picks @ near])
    margin = np.nan
    if runs > 1:
        margin = max(stdtrit(runs - 1, 0.975) * spread * np.sqrt(runs / (runs - 1)), _FINEST)
    step = smooth.frequency[1]
    return Estimate(float((first - 1 + _summit(near.sum(axis=0))) * step), float(margin * step))


def _summit(power: Floats) -> float:
    """The fractional index of the maximum, from a Gaussian through three points."""
    top = 1 + int(power[1:-1].argmax())
    before, at, after = np.log(power[top - 1 : top + 2])
    return top + float(np.clip((after - before) / (2 * (2 * at - before - after)), -1, 1))
