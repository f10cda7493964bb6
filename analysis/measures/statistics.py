"""Statistics of an ensemble."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike


class Estimate(NamedTuple):
    """A mean, and half the width of its 95% confidence interval. It prints as `12.3 ± 0.4`."""

    mean: float
    margin: float

    def __format__(self, spec: str) -> str:
        if not spec:
            is_sized = math.isfinite(self.margin) and self.margin > 0
            spec = f".{max(-math.floor(math.log10(self.margin / 2)), 0)}f" if is_sized else ".4g"
        margin = "" if math.isnan(self.margin) else f" ± {self.margin:{spec}}"
        return f"{self.mean:{spec}}{margin}"

    def __str__(self) -> str:
        return format(self)

    def is_below(self, other: "Estimate") -> bool:
        """Whether an independent estimate is higher by more than chance explains."""
        return other.mean - self.mean > math.hypot(self.margin, other.margin)


def estimate(samples: ArrayLike) -> Estimate:
    """The mean of independent samples by Student's t. A NaN is a sample that is missing.

    The margin of a single sample is NaN, as is the mean of none.
    """
    values = np.asarray(samples, float).ravel()
    values = values[~np.isnan(values)]
    if (count := len(values)) < 2:
        return Estimate(float(values[0]) if count else math.nan, math.nan)
    margin = scipy.special.stdtrit(count - 1, 0.975) * values.std(ddof=1) / math.sqrt(count)
    return Estimate(float(values.mean()), float(margin))


def describe_sample(seconds: Sequence[float]) -> dict[str, Any]:
    """The mean of two or more times, its 95% interval, and the 95th percentile."""
    mean, margin = estimate(seconds)
    return {
        "mean_s": mean,
        "standard_deviation_s": float(np.std(seconds, ddof=1)),
        "confidence_interval_s": [mean - margin, mean + margin],
        "percentile_95_s": float(np.percentile(seconds, 95)),
    }
