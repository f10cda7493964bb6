"""Decides, as a run goes, which exits and doors each destination's routes may use."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from geometry.routes.catchments import share_out
from geometry.routes.constraints import OpeningState, RouteConstraints
from geometry.routes.crowding import Crowding, weidmann
from geometry.routes.network import NO_OPENING, Network
from geometry.scenario.source import Destination
from geometry.scenario.timetable import Timetable
from geometry.support.arrays import Floats, Indices

_CROWDING_INTERVAL, _CHOICE_INTERVAL = 0.5, 2.0
"""On the quickest route: the seconds between two looks at the crowding, and two choices of door."""

_MEMORY = 0.3
"""The share of the last crowding that is kept, so that routes do not swing from side to side."""

QUEUEING = 0.3
"""The share of their free speed below which people count as queueing."""

GETTING_GOING = 2.0
"""Seconds after the start, in which being slow is no queueing."""


class RouteRules(NamedTuple):
    """All that settles the routes, apart from the floor and the crowd on it.

    Attributes:
        exit_widths: of the whole opening that each exit is a part of.
        flows: roughly the persons/s through each exit and door.
    """

    destinations: list[Destination]
    timetable: Timetable
    is_quickest: bool
    exit_widths: Floats
    flows: Floats
    speed: float

    def states(self, destination: Destination, time: float) -> Indices:
        """The `OpeningState` of each exit and door."""
        exits, is_lost = len(self.exit_widths), self.timetable.is_shut_for_good(time)
        too_narrow = np.flatnonzero(self.exit_widths < destination.body_width)
        is_lost[too_narrow] = True
        states = OpeningState.SHUT * self.timetable.is_shut(time) + OpeningState.LOST * is_lost
        # Those who have lost their own exits, or the doors that lead there, take any other.
        if not is_lost[list(destination.exits)].all():
            flag = OpeningState.LAST_RESORT if is_lost[exits:].any() else OpeningState.FORBIDDEN
            states[np.setdiff1d(np.arange(exits), destination.exits)] |= flag
        states[too_narrow] = OpeningState.FORBIDDEN
        return states

    def without_closures(self, destination: Destination) -> RouteConstraints:
        """Only what keeps these people from an exit or a gap at all times."""
        forbidden = self.states(destination, 0.0) & OpeningState.FORBIDDEN
        return RouteConstraints(forbidden, destination.body_width)


class Routing:
    """Keeps the routes of one run up to date, in any model. Under MPI, its methods are collective.

    Args:
        rules: the problem's.
        network: gives the floor as the model sees it, if need be; None on all ranks but the first.
        apply: has the model follow new constraints, for the destination of that index.
        scatter: gives each rank its part of the first rank's nodal values.
        relative_speed: the share of their free speed at which people walk, by the density.
    """

    def __init__(
        self,
        rules: RouteRules,
        network: Callable[[], Network] | None,
        apply: Callable[[int, RouteConstraints], None],
        scatter: Callable[[Any], Any] = lambda values: values,
        relative_speed: Callable[[Floats], Floats] = weidmann,
    ) -> None:
        self._rules, self._apply, self._scatter = rules, apply, scatter
        self._network = network() if network and rules.is_quickest else None
        self._crowding = self._network and Crowding(self._network, relative_speed)
        self._updated_at: float | None = None
        nowhere = np.full(len(self._network.exit) if self._network else 1, NO_OPENING)
        self._constraints = [
            RouteConstraints(np.empty(0, int), each.body_width, nowhere)
            for each in rules.destinations
        ]

    def update(self, time: float, count_walkers: Callable[[], Any]) -> None:
        """Follow the closures and the queues. `count_walkers` gives the persons at each node."""
        rules, before = self._rules, self._updated_at
        if (
            before is None
            or any(before < t <= time for _, *times in rules.timetable.spans for t in times)
            or (rules.is_quickest and time // _CROWDING_INTERVAL > before // _CROWDING_INTERVAL)
        ):
            self._find_anew(time, count_walkers)

    def set_open(
        self, opening: int, is_open: bool, time: float, count_walkers: Callable[[], Any]
    ) -> bool:
        """Open or shut an exit or door from this time on. Returns whether that is a change."""
        timetable = self._rules.timetable
        if is_change := timetable.is_shut(time)[opening] == is_open:
            self._rules = self._rules._replace(timetable=timetable.switched(opening, is_open, time))
            self._find_anew(time, count_walkers)
        return bool(is_change)

    def _find_anew(self, time: float, count_walkers: Callable[[], Any]) -> None:
        rules, before = self._rules, self._updated_at
        is_choosing = time // _CHOICE_INTERVAL > (before or 0) // _CHOICE_INTERVAL
        self._updated_at, crowding = time, self._constraints[0].crowding
        persons: Any = count_walkers() if rules.is_quickest else None
        if self._crowding:
            crowding = _MEMORY * crowding + (1 - _MEMORY) * self._crowding.factor(persons)
        for index, (old_states, width, catchment, _) in enumerate(self._constraints):
            states = rules.states(rules.destinations[index], time)
            is_new = not np.array_equal(states, old_states)
            if self._network and (is_new or is_choosing):
                network, rates = self._network.passable_for(width), rules.flows * (states == 0)
                catchment = share_out(network, persons, rates, rules.speed, catchment)
            if rules.is_quickest or is_new:
                self._set(index, RouteConstraints(states, width, catchment, crowding))

    def state(self) -> dict[str, Any]:
        """On the first rank, what a checkpoint keeps."""
        stored = [{"catchment": x.catchment, "crowding": x.crowding} for x in self._constraints]
        return {
            "updated_at": self._updated_at,
            "orders": stored,
            "spans": self._rules.timetable.spans,
        }

    def restore(
        self, updated_at: float, orders: list[dict[str, Any]] | None = None, spans: Any = None
    ) -> None:
        """Take up the entries of `state`. Only the first rank needs the `orders`."""
        if spans is not None:
            timetable = self._rules.timetable._replace(spans=tuple(map(tuple, spans)))
            self._rules = self._rules._replace(timetable=timetable)
        self._updated_at = updated_at
        for index, destination in enumerate(self._rules.destinations):
            new = self._constraints[index]._replace(
                states=self._rules.states(destination, updated_at)
            )
            if self._network and orders:  # a grid of version 1 lacks some cells at the end
                missing = (0, len(self._network.exit) - len(orders[index]["catchment"]))
                new = new._replace(
                    catchment=np.pad(
                        orders[index]["catchment"], missing, constant_values=NO_OPENING
                    ),
                    crowding=np.pad(orders[index]["crowding"], missing, constant_values=1),
                )
            self._set(index, new)

    def _set(self, index: int, new: RouteConstraints) -> None:
        self._constraints[index] = new
        if self._rules.is_quickest:
            new = RouteConstraints(new.states, new.body_width, *map(self._scatter, new[2:]))
        self._apply(index, new)
