"""Granovetter's (1978) cascade, in a crowd where everyone sees everyone."""

import numpy as np
from numpy.typing import ArrayLike

from geometry.support.errors import InputError


def count_cascade(*, thresholds: ArrayLike) -> int:
    """How many join in the end, if each does so once `threshold` others have.

    Sorted by threshold, they join in turn until someone asks for more than have gone before.
    """
    try:
        values = np.asarray(thresholds, float)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if values.ndim != 1 or not (values >= 0).all():
        raise InputError("The thresholds must be a list of numbers that are 0 or more.")
    refuses = np.sort(values) > np.arange(len(values))
    return int(refuses.argmax()) if refuses.any() else len(values)
