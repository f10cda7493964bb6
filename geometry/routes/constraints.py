"""What the routes of one destination must keep to at one time."""

from enum import IntFlag
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geometry.routes.network import NO_OPENING, may_step
from geometry.support.arrays import Floats, Indices

_DETOUR = 1e4
"""In metres, longer than any walk. So people take any open way before they wait at a shut one."""


class OpeningState(IntFlag):
    """How an exit or door stands for some people. With no flag, it is simply open."""

    SHUT = 1
    LOST = 2
    """It never opens again."""
    LAST_RESORT = 4
    """It is not theirs, but a door on their own way is lost."""
    FORBIDDEN = 8


class RouteConstraints(NamedTuple):
    """In `catchment` and `crowding`, a single entry stands for all nodes.

    Attributes:
        states: the `OpeningState` of each exit, and then each door.
        body_width: the routes pass no narrower gap.
        catchment: the opening that each node heads for next, or NO_OPENING for the nearest.
        crowding: the factor on the cost of walking at each node.
    """

    states: Indices
    body_width: float = 0.0
    catchment: Indices = np.array([NO_OPENING])
    crowding: Floats = np.ones(1)

    @property
    def route_cost(self) -> Floats:
        """The metres added for passing each exit and door."""
        shut, lost, last_resort, forbidden = (self.states & flag > 0 for flag in OpeningState)
        return np.where(forbidden, np.inf, _DETOUR * (shut + 3.0 * lost + 2.5 * last_resort))

    @property
    def is_open(self) -> NDArray[np.bool]:
        """Whether each lets these people through."""
        return (self.states == 0) | (self.states == OpeningState.LAST_RESORT)

    @property
    def is_free(self) -> bool:
        """Whether nothing keeps these people from the nearest exit."""
        return len(self.crowding) == 1 and not (self.states.any() or self.body_width)

    def forbids(self, origin: Indices, onward: Indices, door: Indices) -> NDArray[np.bool]:
        """Whether these links, from node to node through a door or none, leave their catchment."""
        own, next_one = (self.catchment.take(nodes, mode="clip") for nodes in (origin, onward))
        return ~may_step.py_func(own, next_one, door)  # type: ignore[attr-defined]
