"""Statistics of an ensemble."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import stdtrit


def describe_sample(seconds: Sequence[float]) -> dict[str, Any]:
    """The mean of two or more times, its 95% interval by Student's t, and the 95th percentile."""
    mean, deviation = float(np.mean(seconds)), float(np.std(seconds, ddof=1))
    margin = float(stdtrit(len(seconds) - 1, 0.975) * deviation / np.sqrt(len(seconds)))
    return {
        "mean_s": mean,
        "standard_deviation_s": deviation,
        "confidence_interval_s": [mean - margin, mean + margin],
        "percentile_95_s": float(np.percentile(seconds, 95)),
    }
