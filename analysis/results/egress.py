"""The egress curve: how many people are inside, and how many each exit has let out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from analysis.results.tables import read_columns
from geometry.support.arrays import Floats

NOBODY = 0.5
"""A room counts as empty once fewer persons than this remain."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Egress:
    """Series with one entry for each recorded time.

    Attributes:
        time: in seconds.
        remaining: persons inside.
        exits: persons who have left so far, by the exit's name.
    """

    time: Floats
    remaining: Floats
    exits: Mapping[str, Floats]

    def time_until(self, *, remaining: float) -> float | None:
        """The first time with fewer persons inside, interpolated; None if that never comes."""
        below = np.flatnonzero(self.remaining < remaining)
        if len(below) == 0:
            return None
        around = [below[0], max(below[0] - 1, 0)]
        return float(np.interp(remaining, self.remaining[around], self.time[around]))


def time_emptied(time: Floats, remaining: Floats) -> float | None:
    """When the floor became empty for good. A term of the user's may refill it."""
    last = np.flatnonzero(remaining >= NOBODY).max(initial=0)
    return Egress(time=time[last:], remaining=remaining[last:], exits={}).time_until(
        remaining=NOBODY
    )


def middle_span(time: Floats, count: Floats) -> tuple[float, float]:
    """The times at which a count first reaches 10% and 90% of its last value; NaN for nobody."""
    if count[-1] < NOBODY:
        return np.nan, np.nan
    left = Egress(time=time, remaining=1 - count / count[-1], exits={})
    start, end = (left.time_until(remaining=share + 1e-12) or 0.0 for share in (0.9, 0.1))
    return start, end


def middle_flow(time: Floats, count: Floats) -> float:
    """Persons/s over the `middle_span`; 0 for nobody."""
    start, end = middle_span(time, count)
    return float(0.8 * count[-1] / (end - start)) if end > start else 0.0


def read_egress(path: Path, exit_names: Iterable[str]) -> Egress:
    """Read `egress.csv`. Its header is no source for the names, as it may have escaped them."""
    time, remaining, *exits = read_columns(path)
    return Egress(time=time, remaining=remaining, exits=dict(zip(exit_names, exits, strict=True)))
