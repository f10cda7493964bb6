"""How often stress takes over the crowd, against the number of people stressed at the start."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import TYPE_CHECKING

import numpy as np

from agents.contagion.parameters import ContagionParameters
from agents.contagion.spread import spread
from agents.contagion.trials import draw_trials, require_drawable
from geometry.support.arrays import Floats, Indices
from geometry.support.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Z_95 = 1.959964


@dataclass(frozen=True)
class TakeOff:
    """A take-off curve. Each array has a value for each seed count.

    Attributes:
        trials: for each count.
        share: of the trials in which stress reached everyone inside the outermost ring.
        stressed_share: of the people, at the end, averaged over the trials.
    """

    parameters: ContagionParameters
    trials: int
    seed_counts: Indices
    share: Floats
    stressed_share: Floats

    @property
    def interval(self) -> tuple[Floats, Floats]:
        """The low and high ends of Wilson's 95% interval for `share`."""
        share, pull = self.share, _Z_95**2 / self.trials
        centre, margin = share + pull / 2, np.sqrt(pull * (share * (1 - share) + pull / 4))
        low, high = (centre - margin) / (1 + pull), (centre + margin) / (1 + pull)
        return low.clip(0, share), high.clip(share, 1)

    @property
    def critical_mass(self) -> float | None:
        """The seeds at which `share` first reaches 50%, interpolated; None if it never does."""
        return _crossing(self.seed_counts, self.share)

    @property
    def critical_mass_interval(self) -> tuple[float | None, float | None]:
        """Where the two ends of `interval` reach 50%, which errs on the wide side."""
        low, high = self.interval
        return _crossing(self.seed_counts, high), _crossing(self.seed_counts, low)

    def columns(self) -> dict[str, Floats | Indices]:
        """The curve as a table."""
        low, high = self.interval
        return {
            "seeds": self.seed_counts,
            "take_off_share": self.share,
            "take_off_low": low,
            "take_off_high": high,
            "stressed_share": self.stressed_share,
        }

    def draw(self, axes: "Axes", *, label: str) -> None:
        """Add the curve and its interval to matplotlib axes."""
        (line,) = axes.plot(self.seed_counts, 100 * self.share, ".-", label=label)
        low, high = self.interval
        axes.fill_between(
            self.seed_counts, 100 * low, 100 * high, color=line.get_color(), alpha=0.2, linewidth=0
        )
        axes.set(xlabel="People stressed at the start", ylabel="Take-off (%)", ylim=(-3, 103))
        axes.locator_params(axis="x", integer=True)


def measure_take_off(
    *,
    parameters: Mapping[str, object] | None = None,
    seed_counts: Iterable[int] = range(1, 21),
    trials: int = 300,
    seed: int = 0,
) -> TakeOff:
    """Spread stress through many fresh crowds.

    Args:
        parameters: changes to the defaults, by name or symbol.
        seed_counts: the numbers of people stressed at the start, rising.
        trials: for each of those.
        seed: of the random numbers. A count's result does not depend on the other counts.

    Raises:
        InputError: before any trial.
    """
    values, counts = ContagionParameters().changed(parameters or {}), list(seed_counts)
    for count in counts:
        require_drawable(values, seed_count=count, trials=trials, seed=seed)
    if not counts or any(fewer >= more for fewer, more in pairwise(counts)):
        raise InputError("Give at least one seed count, and give them in rising order.")
    shares = np.array([_shares(values, count, trials, seed) for count in counts])
    return TakeOff(values, trials, np.array(counts), *shares.T)


def _shares(parameters: ContagionParameters, count: int, trials: int, seed: int) -> Floats:
    took_off = stressed = 0
    for trial in islice(draw_trials(parameters, seed_count=count, seed=seed), trials):
        outcome = spread(*trial)
        took_off += outcome.took_off
        stressed += int(np.count_nonzero(outcome.is_stressed))
    return np.array([took_off / trials, stressed / (trials * parameters.size**2)])


def _crossing(counts: Indices, share: Floats) -> float | None:
    if share.max() < 0.5:
        return None
    # Without seeds nothing spreads, so every curve starts from the origin.
    counts, share = np.append(0, counts), np.append(0, share)
    after = int(np.argmax(share >= 0.5))
    return float(np.interp(0.5, share[after - 1 : after + 1], counts[after - 1 : after + 1]))
