"""The result of an ensemble, and what is measured on it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agents.mean_field.parameters import MeanField
from agents.mean_field.peaks import find_peak, pass_band, smoothed
from agents.mean_field.spin import Spins, spin_of, stays
from analysis.measures.spectra import Spectrum, power_spectrum
from analysis.measures.statistics import Estimate, estimate
from geometry.support.arrays import Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Oscillation:
    """Runs of the mean-field model. Every margin is for 95%, and comes from the runs' scatter.

    Attributes:
        model: the parameters.
        interval: the seconds between samples.
        displacement: u as x + iy, with shape (runs, samples).
    """

    model: MeanField
    interval: float
    displacement: NDArray[np.complex128]

    def velocity(self, run: int) -> NDArray[np.complex128]:
        """The mean of v over each interval, which stays finite under a white random force."""
        return np.diff(self.displacement[run]) / self.interval

    @cached_property
    def radius(self) -> Estimate:
        """The mean of |u|."""
        return estimate([np.abs(path).mean() for path in self.displacement])

    @cached_property
    def velocity_spectrum(self) -> Spectrum:
        """S_v(ω), summed over both components, with a row for each run."""
        each = (self._spectrum([v.real, v.imag]) for v in map(self.velocity, self._runs))
        return Spectrum(self._frequency, np.array([power.sum(axis=0) for power in each]))

    @cached_property
    def squared_speed_spectrum(self) -> Spectrum:
        """The spectrum of |v|² about its mean, with a row for each run."""
        squares = (np.abs(v) ** 2 for v in map(self.velocity, self._runs))
        # On a perfect circle |v|² varies by rounding alone, whose spectrum means nothing.
        each = [self._spectrum(s) * (s.std() > 1e-8 * s.mean()) for s in squares]
        return Spectrum(self._frequency, np.array(each))

    @cached_property
    def peak_frequency(self) -> Estimate | None:
        """Where S_v peaks, in rad/s. None if its maximum is too broad to be an oscillation."""
        return find_peak(smoothed(self.velocity_spectrum))

    @cached_property
    def squared_speed_peak(self) -> Estimate | None:
        """The same for the spectrum of |v|²."""
        return find_peak(smoothed(self.squared_speed_spectrum))

    @cached_property
    def band(self) -> tuple[float, float]:
        """The top of S_v, in rad/s, to which the velocity is filtered for its spin."""
        return pass_band(smoothed(self.velocity_spectrum))

    @cached_property
    def spin(self) -> Spins:
        """ε over time, with a row for each run: +1 anticlockwise, −1 clockwise, 0 at rest."""
        return np.array([spin_of(self.velocity(r), self.band, self.interval) for r in self._runs])

    @cached_property
    def anticlockwise_share(self) -> Estimate:
        """P(ε = +1)."""
        return estimate((self.spin > 0).mean(axis=1))

    @cached_property
    def dwell_times(self) -> Floats:
        """The seconds between reversals of the spin, without each run's first and last stay."""
        return stays(self.spin, self.interval)

    @cached_property
    def mean_dwell_time(self) -> Estimate | None:
        """The time watched per reversal, so that unfinished stays count. None without reversals."""
        count, margin = estimate(np.count_nonzero(np.diff(self.spin), axis=1))
        watched = self.spin.shape[1] * self.interval
        return Estimate(watched / count, watched * margin / count**2) if count else None

    def summary(self) -> dict[str, Any]:
        """The parameters, the closed form and the measures, as plain numbers or None."""
        cycle = self.model.limit_cycle
        figures = {
            "parameters": self.model.model_dump() | self.model.coefficients._asdict(),
            "runs": len(self.displacement),
            "threshold": self.model.threshold,
            "limit_cycle": cycle and cycle._asdict(),
            "frequency_step": self._frequency[1],
            "band": self.band,
        }
        measures = {
            "peak_frequency": self.peak_frequency,
            "squared_speed_peak": self.squared_speed_peak,
            "radius": self.radius,
            "anticlockwise_share": self.anticlockwise_share,
            "mean_dwell_time_s": self.mean_dwell_time,
        }
        margins = {n: m.margin for n, m in measures.items() if m and not math.isnan(m.margin)}
        return {n: m and m.mean for n, m in measures.items()} | {"margins": margins} | figures

    @property
    def _runs(self) -> range:
        return range(len(self.displacement))

    @cached_property
    def _frequency(self) -> Floats:
        return power_spectrum(self.velocity(0).real, interval=self.interval).frequency

    def _spectrum(self, series: Any) -> Floats:
        return power_spectrum(series, interval=self.interval).power
