"""Meters whole people through the gates, at a rate that need not be whole."""

from typing import Any, NamedTuple

import numpy as np

from geometry.jit.compiled import inlined
from geometry.problem.gates import Capacities, capacity
from geometry.problem.problem import Problem
from geometry.support.arrays import Floats, Indices

_MOST_SAVED = 2.5
"""Places that a gate may save up, so that someone who steps up late costs no capacity."""


class Meters(NamedTuple):
    """The gates during a run. One gains places at its rate, and lets someone pass once it has one.

    Attributes:
        rate: each gate's capacity for the fastest person. Slower ones use more than one place.
        body_width: of each destination's people.
        passed: the persons out of each exit.
    """

    table: Capacities
    of_exit: Indices
    rate: Floats
    body_width: Floats
    places: Floats
    passed: Floats

    def state(self) -> dict[str, Any]:
        """What a checkpoint keeps."""
        return {"places": self.places, "passed": self.passed}

    def restore(self, state: dict[str, Any] | np.ndarray) -> None:
        """The reverse of `state`. Version 1 has a record for each exit and door."""
        if isinstance(state, np.ndarray):
            state = state[: len(self.passed)]
            self.places[self.of_exit] = np.minimum(state["places"], _MOST_SAVED)
        else:
            self.places[:] = state["places"]
        self.passed[:] = state["passed"]


def new_meters(problem: Problem, *, top_speed: float) -> Meters:
    """Exits and narrowings start with no place, so by any time none has passed over its capacity.

    Other gates start with one, or else they would stop a lone walker on open floor or a stair.
    """
    gates = problem.gates
    rate = gates.rates(top_speed)
    widths = np.array([destination.body_width for destination in problem.rules.destinations], float)
    places, passed = np.where(np.isinf(rate), np.inf, 0.0), np.zeros(len(gates.of_exit))
    places[gates.is_open_way] += 1
    return Meters(gates.table, gates.of_exit, rate, widths, places, passed)


@inlined
def refill(meters: Meters, dt: float) -> None:
    """Let `dt` seconds pass."""
    places = meters.places
    for gate, rate in enumerate(meters.rate):
        places[gate] = min(places[gate], _MOST_SAVED) + rate * dt


@inlined
def has_place(meters: Meters, gate: int, destination: int) -> bool:
    """Whether a person could pass now."""
    return meters.places[gate] >= 1 and meters.table.width[gate] >= meters.body_width[destination]


@inlined
def charge(meters: Meters, gate: int, speed: float) -> None:
    """Let a person with this speed on open floor pass. The gate may be left in debt."""
    if meters.rate[gate] < np.inf:
        meters.places[gate] -= meters.rate[gate] / capacity(meters.table, gate, speed, 0.0)
