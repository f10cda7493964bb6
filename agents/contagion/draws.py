"""What chance decides before stress spreads: each person's threshold, and who is stressed first."""

import numpy as np

from geometry.support.arrays import Floats, Indices

NEIGHBOURS = 24
"""The others in a 5 × 5 block, and so the highest threshold."""


def draw_thresholds(
    random: np.random.Generator, count: int, *, mean: float, deviation: float
) -> Indices:
    """How many stressed neighbours it takes to stress each person: normal, rounded, 1 to 24."""
    return np.rint(random.normal(mean, deviation, count)).clip(1, NEIGHBOURS).astype(np.int64)


def draw_seeds(
    random: np.random.Generator, distance: Floats, *, count: int, radius: float
) -> Indices:
    """Draw `count` people without replacement, with weight exp(−(distance/radius)²).

    Returns their places in `distance`, in the order drawn; everyone, if there are fewer.
    """
    # A race of exponential clocks draws in just this way, and in logarithms nothing underflows.
    luck = np.log(random.standard_exponential(len(distance)))
    with np.errstate(over="ignore"):
        finish = (distance / radius) ** 2 + luck
    # Far beyond the radius, rounding swallows the luck, which must still settle equal distances.
    return np.lexsort((luck, distance, finish))[:count]
