"""Counts single people at doors and measuring lines, and in measuring areas."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from shapely.ops import substring

from analysis.results.people import People
from geometry.problem.problem import Problem
from geometry.routes.network import crossings
from geometry.shapes.operations import into_walls
from geometry.support.arrays import Floats, Indices


class CrowdDetectors:
    """Takes each person's path to be straight between two calls of `follow`."""

    def __init__(self, problem: Problem) -> None:
        plan, self._levels = problem.plan, problem.plan.levels
        ends = [door.cut(plan.walkable) for door in plan.doors]
        ends += [shapely.get_coordinates(line) for line in problem.lines.values()]
        self._cuts = np.reshape([into_walls(each, plan.walkable) for each in ends], (-1, 2, 2))
        self._areas = list(problem.areas.values())
        self._sizes = [
            shapely.area(plan.levels.split(area)) @ plan.levels.stretches for area in self._areas
        ]
        # Nobody leaves by a post itself, at which a door or a line may end.
        sills = [substring(exit.line, 0.05, exit.width - 0.05) for exit in plan.exits]
        self._exits = shapely.MultiLineString(sills)
        self._net = np.zeros((len(problem.sources), len(self._cuts)))
        self._ids: Indices = np.empty(0, np.int64)
        self._groups: Indices = self._ids
        self._places = np.empty((0, 2))
        self.has_cuts = len(self._cuts) > 0

    @property
    def crossed(self) -> Floats:
        """The persons over each door, and then each line; each group nets its own."""
        return np.abs(self._net).sum(axis=0)

    def follow(self, people: People) -> None:
        """Count the crossings since the last call."""
        stays = np.isin(self._ids, people.id)
        now = np.empty_like(self._places)
        now[stays] = people.position[np.searchsorted(people.id, self._ids[stays])]
        last_steps = shapely.shortest_line(self._exits, shapely.points(self._places[~stays]))
        now[~stays] = shapely.get_coordinates(last_steps)[::2]
        if self._levels.are_stacked:
            # A last step that starts on a flight is far from its exit on the unfolded plan.
            is_far = ~stays & (self._levels.of(now) != self._levels.of(self._places))
            now[is_far] = self._nearest_sills(self._places[is_far])
        links = np.arange(2 * len(now)).reshape(2, -1).T
        person, cut, sign = crossings(
            np.concatenate([self._places, now]), links, self._cuts, self._levels
        )
        np.add.at(self._net, (self._groups[person], cut), sign)
        self._ids, self._groups, self._places = people.id, people.group, people.position

    def read_areas(self, get_people: Callable[[], People]) -> Floats:
        """The density in each area, and the mean speed of those in it, or 0."""
        readings = np.zeros((len(self._areas), 2))
        for index, area in enumerate(self._areas):
            people = get_people()
            is_within = shapely.contains_xy(area, people.position) & ~people.is_casualty
            speeds = np.linalg.norm(people.velocity[is_within], axis=1)
            readings[index] = len(speeds) / self._sizes[index], speeds.sum() / max(len(speeds), 1)
        return readings

    def state(self) -> dict[str, Any]:
        """What a checkpoint keeps."""
        return {"net": self._net, "last": [self._ids, self._groups, self._places]}

    def restore(self, state: dict[str, Any]) -> None:
        """The reverse of `state`."""
        self._net, (self._ids, self._groups, self._places) = state["net"], state["last"]

    def _nearest_sills(self, places: Floats) -> Floats:
        if len(places) == 0:
            return places
        sills = shapely.get_coordinates(self._exits.segmentize(0.1))
        apart = self._levels.true(places)[:, None] - self._levels.true(sills)
        return sills[np.linalg.norm(apart, axis=2).argmin(axis=1)]
