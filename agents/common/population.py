"""Draws single people from a scenario's groups and inflows."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geometry.problem.problem import Problem
from geometry.scenario.distribution import Distribution
from geometry.support.arrays import Floats, Indices


class Population(NamedTuple):
    """An entry for each person, source by source. A person's number is their index plus 1.

    Attributes:
        source, destination: indices into the scenario's.
        start: when the person starts to walk, or arrives outside an entrance.
    """

    source: Indices
    destination: Indices
    speed: Floats
    radius: Floats
    start: Floats


def spread_evenly(middle: float, spread: float) -> Distribution:
    """A uniform distribution, by its half-width."""
    return Distribution(kind="uniform", low=middle - spread, high=middle + spread)


def draw_population(
    problem: Problem, random: np.random.Generator, *, speed: Distribution, radius: Distribution
) -> Population:
    """Draw everyone's traits. `speed` and `radius` serve the sources that have none."""
    columns, destinations = [], problem.rules.destinations
    for index, source in enumerate(problem.sources):
        count = round(source.people)
        shares = random.random((3, count))
        if source.is_inflow:
            shares[2] = (np.arange(count) + 0.5) / count
        columns.append(
            Population(
                source=np.full(count, index),
                destination=np.full(count, destinations.index(source.destination)),
                speed=(source.speed or speed).quantile(shares[0]),
                radius=(source.radius or radius).quantile(shares[1]),
                start=source.start.quantile(shares[2]) if source.start else np.zeros(count),
            )
        )
    return Population(*map(np.concatenate, zip(*columns, strict=True)))


class Arrivals:
    """The people of the inflows, who enter in their order as soon as there is room.

    Attributes:
        entered: how many of each source are on the floor, or have been.
    """

    def __init__(self, problem: Problem, population: Population) -> None:
        self._start = population.start
        self._sizes = np.bincount(population.source, minlength=len(problem.sources))
        self._first = np.cumsum(self._sizes) - self._sizes
        self.entered = self._sizes * [not source.is_inflow for source in problem.sources]

    @property
    def inside(self) -> Indices:
        """The indices of the people who have entered."""
        spans = zip(self._first, self.entered, strict=True)
        return np.concatenate([np.arange(first, first + count) for first, count in spans])

    def let_in(self, time: float, enter: Callable[[int], bool]) -> None:
        """Offer each who has arrived, by index, to `enter`, which says whether there was room."""
        for source in np.flatnonzero(self.entered < self._sizes):
            for person in self._first[source] + np.arange(
                self.entered[source], self._sizes[source]
            ):
                if self._start[person] > time or not enter(person):
                    break
                self.entered[source] += 1
