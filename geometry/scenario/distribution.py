"""How a trait, such as speed, varies among people."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
import scipy
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, model_validator

from geometry.support.arrays import Floats
from geometry.support.record import Lowered, Number, Positive, Record

_WIDEST = 3.0
"""In standard deviations. With no `low` or `high`, a bell is cut here."""


class Distribution(Record):
    """`uniform` from `low` to `high`; or `normal` or `lognormal`, with a `mean` and `deviation`.

    The last two are cut at `low` and `high`, or else three deviations out. `mean` and `deviation`
    are those of the trait itself, before the cut.
    """

    kind: Annotated[Literal["uniform", "normal", "lognormal"], Lowered]
    mean: Positive | None = None
    deviation: Positive | None = None
    low: Number | None = None
    high: Number | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.kind == "uniform":
            if None in (self.low, self.high) or (self.mean, self.deviation) != (None, None):
                raise ValueError("a uniform distribution takes low and high, and nothing else")
        elif None in (self.mean, self.deviation):
            raise ValueError(f"a {self.kind} distribution needs a mean and a deviation")
        low, high = self.bounds
        if low > high or (self.kind != "uniform" and np.diff(self._kept)[0] < 0.01):
            raise ValueError(f"from low = {low:g} to high = {high:g}, nearly nobody is left")
        return self

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest value."""
        return (
            float(self._value_at(-_WIDEST)) if self.low is None else self.low,
            float(self._value_at(_WIDEST)) if self.high is None else self.high,
        )

    def quantile(self, share: ArrayLike) -> Floats:
        """The value below which this share of the people lie."""
        if self.kind == "uniform":
            return np.asarray(np.interp(np.asarray(share, float), [0, 1], self.bounds))
        return self._value_at(
            scipy.special.ndtri(np.interp(np.asarray(share, float), [0, 1], self._kept))
        )

    def share_up_to(self, value: float) -> float:
        """The reverse of `quantile`."""
        low, high = self.bounds
        if not low < value < high:
            return float(value >= high)
        if self.kind == "uniform":
            return (value - low) / (high - low)
        return float(np.interp(scipy.special.ndtr(self._score(value)), self._kept, [0, 1]))

    def class_means(self, classes: int) -> Floats:
        """The mean of each of so many classes of equal size, from the lowest."""
        shares = (np.arange(600 * classes) + 0.5) / (600 * classes)
        return self.quantile(shares).reshape(classes, -1).mean(axis=1)

    def __str__(self) -> str:
        low, high = self.bounds
        bell = f", mean {self.mean:g}, deviation {self.deviation:g}" if self.mean else ""
        return f"{low:g}" if low == high else f"{low:.3g} to {high:.3g} ({self.kind}{bell})"

    @property
    def _bell(self) -> tuple[float, float]:
        """The mean and deviation of the normal distribution underneath."""
        mean, deviation = self.mean or math.nan, self.deviation or math.nan
        if self.kind == "normal":
            return mean, deviation
        variance = math.log1p((deviation / mean) ** 2)
        return math.log(mean) - variance / 2, math.sqrt(variance)

    @property
    def _kept(self) -> Floats:
        return scipy.special.ndtr([self._score(bound) for bound in self.bounds])

    def _score(self, value: float) -> float:
        if self.kind == "lognormal":
            value = math.log(value) if value > 0 else -math.inf
        return (value - self._bell[0]) / self._bell[1]

    def _value_at(self, score: ArrayLike) -> Floats:
        value = self._bell[0] + self._bell[1] * np.asarray(score, float)
        return np.exp(value) if self.kind == "lognormal" else value


def within(least: float, most: float, unit: str) -> BeforeValidator:
    """Validates a trait that is a number or a distribution, and makes it the latter."""

    def check(value: Any) -> Distribution | None:
        if isinstance(value, Mapping):
            value = Distribution(**value)
        elif isinstance(value, int | float | np.number) and not isinstance(value, bool):
            value = Distribution(kind="uniform", low=float(value), high=float(value))
        if value is None:
            return None
        if not isinstance(value, Distribution):
            raise ValueError(
                f"it should be a number with a decimal point, or a distribution such as "
                f'{{ kind = "uniform", low = 1, high = 2 }}, not {value!r:.60}'
            )
        low, high = value.bounds
        if low < least or high > most:
            remedy = ". Cut it with low and high" * (value.kind != "uniform")
            raise ValueError(
                f"it must lie within {least:g} to {most:g} {unit}, and is {value}{remedy}"
            )
        return value

    return BeforeValidator(check)
