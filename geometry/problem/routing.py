"""Decides, as a run goes, which exits and doors each destination's routes may use."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from geometry.routes.catchments import share_out
from geometry.routes.constraints import OpeningState, RouteConstraints
from geometry.routes.crowding import Crowding, weidmann
from geometry.routes.network import NO_OPENING, Links, Network
from geometry.routes.router import Router
from geometry.scenario.source import Destination
from geometry.scenario.timetable import Timetable
from geometry.support.arrays import Floats, Indices

_CROWDING_INTERVAL, _CHOICE_INTERVAL = 0.5, 2.0
"""On the quickest route: the seconds between two looks at the crowding, and two choices of door."""

_GLANCE_INTERVAL, _WORTH_A_CHANGE = 1.0, 0.25
"""On the nearest route: the seconds between looks, and the share by which crowding must differ."""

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
        wholes: for each exit and door, the first of those that form one opening with it.
        flows: roughly the persons/s through each exit and door.
        avoidance: the weight of crowding on the nearest route. On the quickest it is 1.
    """

    destinations: list[Destination]
    timetable: Timetable
    is_quickest: bool
    exit_widths: Floats
    wholes: Indices
    flows: Floats
    speed: float
    avoidance: float = 0.0

    @property
    def heeds_crowding(self) -> bool:
        """Whether the routes depend on where people are."""
        return self.is_quickest or self.avoidance > 0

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


class Terrain(NamedTuple):
    """The floor as a model sees it.

    Attributes:
        links, network: give its nodes and links, if need be.
        next_openings: the exit or door that each node heads for, under some constraints.
    """

    links: Callable[[], Links]
    network: Callable[[], Network]
    next_openings: Callable[[RouteConstraints], Indices]

    @classmethod
    def of(cls, router: Router) -> "Terrain":
        """That of a mesh."""
        return cls(
            router.links,
            lambda: router.network,
            lambda constraints: router.routes(constraints).opening,
        )


class Routing:
    """Keeps the routes of one run up to date, in any model. Under MPI, its methods are collective.

    Args:
        rules: the problem's.
        terrain: None on all ranks but the first.
        apply: has the model follow new constraints, for the destination of that index.
        scatter: gives each rank its part of the first rank's nodal values.
        broadcast: gives each rank the first rank's value.
        relative_speed: the share of their free speed at which people walk, by the density.
    """

    def __init__(
        self,
        rules: RouteRules,
        terrain: Terrain | None,
        apply: Callable[[int, RouteConstraints], None],
        scatter: Callable[[Any], Any] = lambda values: values,
        broadcast: Callable[[Any], Any] = lambda value: value,
        relative_speed: Callable[[Floats], Floats] = weidmann,
    ) -> None:
        self._rules, self._terrain, self._apply = rules, terrain, apply
        self._scatter, self._broadcast = scatter, broadcast
        self._network = terrain.network() if terrain and rules.is_quickest else None
        links = terrain.links() if terrain and rules.heeds_crowding else None
        self._crowding = links and Crowding(links, relative_speed)
        self._updated_at: float | None = None
        nowhere = np.full(len(links.exit) if links else 1, NO_OPENING)
        self._constraints = [
            RouteConstraints(np.empty(0, int), each.body_width, nowhere)
            for each in rules.destinations
        ]

    def update(self, time: float, count_walkers: Callable[[], Any]) -> None:
        """Follow the closures and the queues. `count_walkers` gives the persons at each node."""
        rules, before = self._rules, self._updated_at
        interval = _CROWDING_INTERVAL if rules.is_quickest else _GLANCE_INTERVAL
        if (
            before is None
            or any(before < t <= time for _, *times in rules.timetable.spans for t in times)
            or (rules.heeds_crowding and time // interval > before // interval)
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
        self._updated_at = time
        persons: Any = count_walkers() if rules.heeds_crowding else None
        crowding, has_changed = self._weigh_crowding(persons, is_first=before is None)
        for index, (old_states, width, catchment, _) in enumerate(self._constraints):
            is_settled = len(old_states) > 0 and not rules.timetable.spans
            states = old_states if is_settled else rules.states(rules.destinations[index], time)
            is_new = not np.array_equal(states, old_states)
            if self._network and (is_new or is_choosing):
                network, rates = self._network.passable_for(width), rules.flows * (states == 0)
                catchment = share_out(network, persons, rates, rules.speed, catchment)
            elif self._crowding and self._terrain and is_new:
                # Crowding may bend the way to the nearest opening, but never leads to another.
                catchment = self._terrain.next_openings(RouteConstraints(states, width))
            if has_changed or is_new:
                self._set(index, RouteConstraints(states, width, catchment, crowding))

    def _weigh_crowding(self, persons: Floats, *, is_first: bool) -> tuple[Floats, bool]:
        """The crowding that the routes should follow, and on all ranks whether that is new."""
        rules, old = self._rules, self._constraints[0].crowding
        if not rules.heeds_crowding:
            return old, False
        new, has_changed = old, True
        if self._crowding:
            now = self._crowding.factor(persons)
            if not rules.is_quickest:
                now = 1 + rules.avoidance * (now - 1)
                has_changed = is_first or self._crowding.change(old, now) > _WORTH_A_CHANGE
            new = _MEMORY * old + (1 - _MEMORY) * now if has_changed else old
        return new, self._broadcast(has_changed)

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
            if self._crowding and orders:  # a grid of version 1 lacks some cells at the end
                missing = (0, len(new.catchment) - len(orders[index]["catchment"]))
                new = new._replace(
                    catchment=np.pad(
                        orders[index]["catchment"], missing, constant_values=NO_OPENING
                    ),
                    crowding=np.pad(orders[index]["crowding"], missing, constant_values=1),
                )
            self._set(index, new)

    def _set(self, index: int, new: RouteConstraints) -> None:
        self._constraints[index] = new
        if self._crowding and not self._rules.is_quickest:
            catchment = np.append(self._rules.wholes, NO_OPENING)[new.catchment]
            new = new._replace(crowding=self._crowding.off_divides(new.crowding, catchment))
        if self._rules.heeds_crowding:
            new = RouteConstraints(new.states, new.body_width, *map(self._scatter, new[2:]))
        self._apply(index, new)
