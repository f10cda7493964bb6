"""Stress that spreads among moving people, by the threshold rule of the contagion model.

A person turns for good once enough of their 24 nearest neighbours are stressed, in range and in
sight. On a full grid, those 24 are the contagion model's 5 × 5 block.
"""

from typing import Any

import numpy as np
from scipy.spatial import KDTree

from agents.common.crowd import Crowd
from agents.common.parameters import AgentParameters
from agents.contagion.draws import NEIGHBOURS, draw_seeds, draw_thresholds
from analysis.results.people import People
from geometry.problem.problem import Problem
from geometry.shapes.operations import in_sight
from geometry.support.arrays import Floats, Indices


class Stress:
    """The spread within one run.

    Attributes:
        thresholds: each person's, in the order of their numbers.
        reached: how many have turned so far.
    """

    def __init__(self, parameters: AgentParameters, problem: Problem, *, seed: int) -> None:
        self._parameters, self._floor = parameters, problem.plan.walkable
        self._trigger = np.array(problem.trigger)
        # A stream of its own leaves the crowd as it would start without a trigger.
        self._random, self._rounds = np.random.default_rng([seed, 1]), 0
        self.reached = 0
        self.thresholds = draw_thresholds(
            self._random,
            round(problem.people),
            mean=parameters.threshold,
            deviation=parameters.threshold_deviation,
        )

    def spread(self, crowd: Crowd, *, until: float) -> None:
        """Take the crowd through the rounds that fall due by this time."""
        p = self._parameters
        while (time := p.trigger_time + self._rounds * p.stress_interval) <= until:
            crowd.advance(time)
            people = crowd.people()
            turning = self._turning(people) if self._rounds else self._struck(people.position)
            crowd.stress(people.id[turning])
            self._rounds, self.reached = self._rounds + 1, self.reached + len(turning)

    def state(self) -> dict[str, Any]:
        """What a checkpoint keeps."""
        random = self._random.bit_generator.state
        return {"rounds": self._rounds, "reached": self.reached, "random": random}

    def restore(self, state: dict[str, Any]) -> None:
        """The reverse of `state`."""
        self._rounds, self.reached = state["rounds"], state["reached"]
        self._random.bit_generator.state = state["random"]

    def _struck(self, position: Floats) -> Indices:
        p, seen = self._parameters, np.flatnonzero(in_sight(self._floor, position, self._trigger))
        if len(seen) <= p.trigger_people:
            return seen
        distance = np.linalg.norm(position[seen] - self._trigger, axis=1)
        drawn = draw_seeds(self._random, distance, count=p.trigger_people, radius=p.trigger_radius)
        return seen[drawn]

    def _turning(self, people: People) -> Indices:
        calm = np.flatnonzero(~people.is_stressed & ~people.is_casualty)
        if not people.is_stressed.any():
            return calm[:0]
        _, nearest = KDTree(people.position).query(
            people.position[calm],
            range(2, NEIGHBOURS + 2),
            distance_upper_bound=self._parameters.stress_range,
        )
        counts = np.append(people.is_stressed, False)[nearest]  # the last stands for "nobody"
        thresholds = self.thresholds[people.id[calm] - 1]
        # Sight is dear to test, and matters only to those who would otherwise turn.
        row, column = np.nonzero(counts & (counts.sum(axis=1) >= thresholds)[:, None])
        ends = people.position[calm[row]], people.position[nearest[row, column]]
        counts[row, column] = in_sight(self._floor, *ends)
        return calm[counts.sum(axis=1) >= thresholds]
