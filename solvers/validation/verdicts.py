"""What a guideline test is made of, and the readings and verdicts that several of them share."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from analysis import Egress, Run
from geometry import Scenario
from geometry.support.arrays import Floats
from solvers.running.evacuation import scratch_run

type Maker = Callable[[], Scenario | tuple[Scenario, dict[str, Any]]]
"""Gives a scenario, perhaps with keywords for `run_evacuation`."""

type Judge = Callable[[Floats], tuple[str, bool]]

LEAST_RISE = 1.01
"""The ratio above which one value counts as greater than another. Less may be mere scatter."""


class Guideline(NamedTuple):
    """`judge` takes what `read` returns, with the shape (variants, seeds, values)."""

    name: str
    criterion: str
    variants: Sequence[Maker]
    read: Callable[[Run], Sequence[float]]
    judge: Judge
    options: dict[str, Any] = {}  # noqa: RUF012
    """For `run_evacuation`."""
    is_averaged: bool = True
    """Whether it takes several seeds."""
    needs_agents: bool = False


def measure(case: tuple[Guideline, Maker, str, int]) -> Sequence[float]:
    """Run one variant in a model, with a seed."""
    test, variant, model, seed = case
    scenario, options = (made, {}) if isinstance(made := variant(), Scenario) else made
    with scratch_run(scenario, model=model, seed=seed, **options | test.options) as run:
        return test.read(run)


def total_time(run: Run) -> list[float]:
    """NaN if people remain."""
    return [run.evacuation_time or np.nan]


def time_of(run: Run, count: Floats, people: float) -> float:
    """When a count reaches so many people; NaN if it never does."""
    return (
        Egress(time=run.egress.time, remaining=-count, exits={}).time_until(remaining=-people)
        or np.nan
    )


def people_out(run: Run) -> Floats:
    """At the times of the egress curve."""
    return np.sum(list(run.egress.exits.values()), axis=0)


def within(low: float, high: float, form: str, *, worst: bool = False) -> Judge:
    """The means over the seeds must lie between the two, or else the `worst` value must."""

    def judge(found: Floats) -> tuple[str, bool]:
        values = found.flat[[np.abs(found).argmax()]] if worst else found[0].mean(axis=0)
        return ", ".join(map(form.format, values)), bool(((low <= values) & (values <= high)).all())

    return judge


def rising(form: str = "{:.0f}", unit: str = " s") -> Judge:
    """Each variant must give more than the one before."""

    def judge(found: Floats) -> tuple[str, bool]:
        values = found[:, :, 0].mean(axis=1)
        rises = values[1:] > LEAST_RISE * values[:-1]
        return ", ".join(map(form.format, values)) + unit, bool(rises.all())

    return judge
