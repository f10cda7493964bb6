"""Meters whole people through exits and doors, at a rate that need not be whole."""

from collections.abc import Sequence

import numpy as np

from geometry.compiled import inlined

_MOST_SAVED = 2.5
"""Places that a gate may save up, so that someone who steps up late costs no capacity."""

GATE = np.dtype([("rate", float), ("places", float), ("passed", float)])


def new_gates(rates: Sequence[float]) -> np.ndarray:
    """A gate for each rate in persons/s. An infinite rate lets everyone through."""
    gates = np.zeros(len(rates), GATE)
    gates["rate"] = rates
    gates["places"] = np.where(np.isinf(rates), np.inf, 0.0)
    return gates


@inlined
def refill(gates: np.ndarray, dt: float) -> None:
    """Let `dt` seconds pass."""
    for gate in gates:
        gate.places = min(gate.places, _MOST_SAVED if gate.rate < np.inf else 0.0) + gate.rate * dt


@inlined
def admit(gates: np.ndarray, opening: int) -> bool:
    """Let one person through, if there is a place."""
    gate = gates[opening]
    if gate.places < 1:
        return False
    gate.places -= 1
    gate.passed += 1
    return True
