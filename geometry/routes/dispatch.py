"""Decides, as a run goes, which exits and doors each destination's routes may use."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geometry.building.capacity import FlowParameters
from geometry.routes.catchments import share_out
from geometry.routes.crowding import Crowding
from geometry.routes.network import NO_OPENING, Network, may_step
from geometry.scenario import Scenario
from geometry.scenario.source import Destination
from geometry.scenario.timetable import Timetable
from geometry.support.arrays import Floats, Indices

RETHINK_INTERVAL = 0.5
"""Seconds between two looks at the crowding, on the quickest route."""

_CHOICE_INTERVAL = 2.0
"""Seconds between two choices of exit and door."""

_MEMORY = 0.3
"""The share of the last crowding that is kept, so that routes do not swing from side to side."""

SHUT_COST = 1e4
"""In metres. People take any open way first, or else wait at an opening that will open again."""

_STORED = ("toll", "catchment", "crowding")

_LAST_RESORT = 2.5 * SHUT_COST

QUEUEING = 0.3
"""The share of their free speed below which people count as queueing, and so as queueing."""

GETTING_GOING = 2.0
"""Seconds after the start, in which being slow is no queueing."""


def is_due(time: float, updated_at: float | None, timetable: Timetable, route_choice: str) -> bool:
    """Whether routes that were found at some earlier time may have to change."""
    if updated_at is None:
        return True
    is_new_round = time // RETHINK_INTERVAL > updated_at // RETHINK_INTERVAL
    is_timed = any(updated_at < t <= time for _, *times in timetable.spans for t in times)
    return is_timed or (route_choice == "quickest" and is_new_round)


def route_costs(scenario: Scenario, destination: Destination, time: float) -> Floats:
    """The metres added for each opening, to the people of one destination."""
    timetable, exit_count = scenario.timetable, len(scenario.plan.exits)
    exits, is_lost = destination.exits, timetable.is_shut_for_good(time)
    too_narrow = [
        exit
        for outlet in scenario.outlets
        for exit in outlet.exits * (outlet.line.length < destination.body_width)
    ]
    is_lost[too_narrow] = True
    route_cost = SHUT_COST * (timetable.is_shut(time) + 3.0 * is_lost)
    # Those who have lost their own exits, or the doors that lead there, take any other.
    others = np.setdiff1d(np.arange(exit_count), exits)
    if not is_lost[list(exits)].all():
        route_cost[others] += _LAST_RESORT if is_lost[exit_count:].any() else np.inf
    route_cost[too_narrow] = np.inf
    return route_cost


def typical_flows(scenario: Scenario, parameters: FlowParameters) -> Floats:
    """Roughly the persons/s through each exit and door."""
    flows = np.array([parameters.typical_flow(opening.width) for opening in scenario.openings])
    for exits, line in scenario.outlets:
        widths = np.array([scenario.plan.exits[exit].width for exit in exits])
        flows[list(exits)] = parameters.typical_flow(line.length) * (widths / widths.sum())
    flows[list(scenario.flow_rates_by_index)] = list(scenario.flow_rates_by_index.values())
    return flows


class RouteConstraints(NamedTuple):
    """What the routes of one destination must obey.

    Attributes:
        route_cost: the metres added for each exit, and then each door; infinite where forbidden.
        catchment: the opening that each node heads for next, or NO_OPENING for the nearest.
        crowding: the factor on the cost of walking at each node.

    In the last two, a single entry stands for all nodes.
    """

    route_cost: Floats
    catchment: Indices
    crowding: Floats

    @property
    def is_open(self) -> NDArray[np.bool]:
        """Whether each exit and door lets these people through."""
        return (self.route_cost == 0) | (self.route_cost == _LAST_RESORT)

    def forbids(self, origin: Indices, onward: Indices, door: Indices) -> NDArray[np.bool]:
        """Whether these links, from node to node through a door or none, leave their catchment."""
        own, next_one = (self.catchment.take(nodes, mode="clip") for nodes in (origin, onward))
        return ~may_step.py_func(own, next_one, door)  # type: ignore[attr-defined]


class Dispatcher:
    """Holds the `constraints` of one run, an entry for each of the scenario's destinations.

    Args:
        scenario: the scenario.
        parameters: the model's parameters.
        network: gives the floor as the model sees it. Only the quickest route needs it.
    """

    def __init__(
        self, scenario: Scenario, parameters: FlowParameters, *, network: Callable[[], Network]
    ) -> None:
        self._scenario, self._speed = scenario, parameters.free_speed
        self._network = network() if scenario.route_choice == "quickest" else None
        self._crowding = self._network and Crowding(self._network)
        self._rates = typical_flows(scenario, parameters)
        self._destinations = scenario.route_targets
        self._updated_at: float | None = None
        nowhere = np.full(len(self._network.exit) if self._network else 1, NO_OPENING)
        self.constraints = [
            RouteConstraints(np.full(len(self._rates), np.nan), nowhere, np.ones(1))
            for _ in self._destinations
        ]

    def update(self, time: float, count_walkers: Callable[[], Floats]) -> list[int]:
        """Bring the constraints up to date, and return the destinations for which they changed.

        Args:
            time: in seconds.
            count_walkers: gives the persons who walk at each node. It is called only if need be.
        """
        scenario, changed = self._scenario, list[int]()
        if not is_due(time, self._updated_at, scenario.timetable, scenario.route_choice):
            return changed
        is_choosing = time // _CHOICE_INTERVAL > (self._updated_at or 0) // _CHOICE_INTERVAL
        self._updated_at, crowding = time, self.constraints[0].crowding
        if self._crowding:
            persons = count_walkers()
            crowding = _MEMORY * crowding + (1 - _MEMORY) * self._crowding.factor(persons)
        for index, (old_cost, catchment, _) in enumerate(self.constraints):
            route_cost = route_costs(scenario, self._destinations[index], time)
            is_new = not np.array_equal(route_cost, old_cost)
            if self._network and (is_new or is_choosing):
                rates = np.where(route_cost == 0, self._rates, 0.0)
                network = self._network.passable_for(self._destinations[index].body_width)
                catchment = share_out(network, persons, rates, self._speed, catchment)
            if self._network or is_new:
                self.constraints[index] = RouteConstraints(route_cost, catchment, crowding)
                changed.append(index)
        return changed

    def state(self) -> dict[str, Any]:
        """What a checkpoint keeps."""
        return {
            "updated_at": self._updated_at,
            "orders": [dict(zip(_STORED, each, strict=True)) for each in self.constraints],
        }

    def restore(self, state: dict[str, Any]) -> list[int]:
        """The reverse of `state`. Returns all the destinations."""
        self._updated_at = state["updated_at"]
        self.constraints = [RouteConstraints(*map(each.get, _STORED)) for each in state["orders"]]
        if self._network:  # a grid of version 1 lacks some cells at the end
            missing = (0, len(self._network.exit) - len(self.constraints[0].catchment))
            self.constraints = [
                RouteConstraints(
                    route_cost,
                    np.pad(own, missing, constant_values=NO_OPENING),
                    np.pad(crowding, missing, constant_values=1),
                )
                for route_cost, own, crowding in self.constraints
            ]
        return list(range(len(self.constraints)))
