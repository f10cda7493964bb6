"""How people get past gates and out of exits.

A step that crosses a gate is taken on trust, and then paid for or taken back, on one thread. So a
gate with a place to spare does not slow anyone.
"""

from agents.common.meters import Meters, charge, has_place
from agents.social_force.kernels.barriers import (
    Barriers,
    Indexed,
    gates_of,
    near,
    segment_at,
    solids,
)
from agents.social_force.kernels.walls import MARGIN, stride
from agents.social_force.physics.records import PASSES, Person
from geometry.jit.compiled import helper, inlined
from geometry.jit.fast_math import cross, dot, scaled

_PASS_RANGE = 1.0
"""In metres. Whoever is jostled to and fro over a gate pays once, until they get so far away."""


@helper
def crosses_gate(gates: Indexed, start: complex, end: complex) -> bool:
    """Whether a step does."""
    for entry in near(gates, end):  # noqa: SIM110
        if _crosses(segment_at(gates, entry), start, end):
            return True
    return False


@helper
def pass_gates(person: Person, barriers: Barriers, meters: Meters) -> None:
    """Pay for the last step, or else slide along the gate that refuses it, or else stand."""
    start = person.before_gate
    along = _pay(person, start, person.position, gates_of(barriers, person.level), meters)
    if along != 0:
        step, person.position = person.position - start, start
        person.velocity = scaled(dot(person.velocity, along), along)
        stride(person, scaled(dot(step, along), along), barriers)
        if _pay(person, start, person.position, gates_of(barriers, person.level), meters) != 0:
            person.position, person.velocity = start, 0j


@helper
def pass_exit(person: Person, exit: int, barriers: Barriers, meters: Meters) -> bool:
    """Let out someone who stands at an exit, if it and any gate in between have a place."""
    gate, sill = (
        meters.of_exit[exit],
        _nearest_on_exit(solids(barriers, person.level), exit, person.position),
    )
    if not has_place(meters, gate, person.destination):
        return False
    if _pay(person, person.position, sill, gates_of(barriers, person.level), meters) != 0:
        return False
    charge(meters, gate, person.speed)
    meters.passed[exit] += 1
    return True


@inlined
def let_passes_lapse(person: Person) -> None:
    """Someone who comes back to a gate must pay again."""
    away = person.position - person.paid_at
    if person.passes[0] != 0 and dot(away, away) > _PASS_RANGE**2:
        person.passes[:] = 0


@helper
def _pay(person: Person, start: complex, end: complex, gates: Indexed, meters: Meters) -> complex:
    """Pay all the gates between two points, or none. Returns the direction of one that refuses."""
    for entry in near(gates, end):
        gate = segment_at(gates, entry)
        if _is_due(person, gate, start, end) and not has_place(
            meters, gate.opening, person.destination
        ):
            return gate.along
    for entry in near(gates, end):
        gate = segment_at(gates, entry)
        if _is_due(person, gate, start, end):
            charge(meters, gate.opening, person.speed)
            for slot in range(PASSES - 1, 0, -1):
                person.passes[slot] = person.passes[slot - 1]
            person.passes[0], person.paid_at = gate.opening + 1, end
    return 0j


@inlined
def _is_due(person: Person, gate: Person, start: complex, end: complex) -> bool:
    is_due = _crosses(gate, start, end)
    for slot in range(PASSES):
        is_due &= person.passes[slot] != gate.opening + 1
    return is_due


@inlined
def _crosses(gate: Person, start: complex, end: complex) -> bool:
    before, after = cross(gate.along, start - gate.start), cross(gate.along, end - gate.start)
    if (before > 0) == (after > 0):
        return False
    point = start + scaled(before / (before - after), end - start)
    return 0 <= dot(gate.along, point - gate.start) <= gate.length


@inlined
def _nearest_on_exit(solid: Indexed, exit: int, point: complex) -> complex:
    nearest = complex(1e300, 0.0)
    for entry in near(solid, point):
        piece = segment_at(solid, entry)
        # Not the post itself, at which a gate may end.
        inset = min(MARGIN, piece.length / 2)
        along = min(max(dot(point - piece.start, piece.along), inset), piece.length - inset)
        foot = piece.start + scaled(along, piece.along)
        if piece.opening == exit and abs(foot - point) < abs(nearest - point):
            nearest = foot
    return nearest if nearest.real < 1e300 else point
