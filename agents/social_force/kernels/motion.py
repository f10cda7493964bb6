"""One step of the people in a block, once the forces on them are known."""

import math
from typing import NamedTuple

import numpy as np

from agents.social_force.kernels.barriers import Barriers, gates_of
from agents.social_force.kernels.neighbours import SKIN, Listing, block_members
from agents.social_force.kernels.passing import crosses_gate, let_passes_lapse
from agents.social_force.kernels.route_table import RouteTable
from agents.social_force.kernels.steering import LOOK_INTERVAL, is_slow, look
from agents.social_force.kernels.walls import MARGIN, stride
from agents.social_force.physics.forces import (
    drive,
    noise_kick,
    pressure,
    shyness_after,
    unpushed,
    wish,
)
from agents.social_force.physics.noise import normal_pair
from agents.social_force.physics.records import (
    AT_GATE,
    BLOCK,
    GONE,
    LEAVING,
    WALKING,
    Coefficients,
    Person,
    out_of_reach,
)
from geometry.jit.compiled import helper, inlined
from geometry.jit.fast_math import dot, greater, scaled
from geometry.jit.kernel_memory import on_stack
from geometry.routes.network import NO_OPENING

_DEEPEST_DOORWAY = 0.35
"""In metres."""


class Step(NamedTuple):
    """It ends at `time`."""

    time: float
    dt: float
    is_looking: bool
    noise_key: int


class Progress(NamedTuple):
    """The largest of a block, and the number of its people who wait at an opening or fall."""

    speed_squared: float
    drift_squared: float
    events: int


@helper
def move(
    people: np.ndarray,
    listing: Listing,
    barriers: Barriers,
    route_table: RouteTable,
    model: Coefficients,
    step: Step,
    block: int,
) -> Progress:
    """Take a semi-implicit Euler step."""
    members, places, dt = block_members(people, block), listing.places, step.dt
    if model.noise > 0:
        for i in members:
            size = noise_kick(people[i].speed, dt, model)
            kick = scaled(size, normal_pair(step.noise_key, people[i].id))
            if model.resists_pushing:  # as a force, only its backward half would act
                people[i].velocity += kick
            else:
                listing.forces[i] += scaled(1 / (dt * people[i].per_mass), kick)

    # Those near a barrier are set aside, which keeps this loop free of calls.
    progress, aside, count = Progress(0.0, 0.0, 0), on_stack(BLOCK, np.uint32), 0
    for i in members:
        person = people[i]
        if person.state > LEAVING:
            continue
        acceleration = scaled(person.per_mass, listing.forces[i])
        wished = wish(person.desired, person.restraint, person.is_opposed > 0, model)
        velocity = person.velocity + scaled(
            dt, acceleration + drive(wished, person.velocity, model)
        )
        if model.resists_pushing:
            velocity = unpushed(velocity, person.velocity, wished)
        if model.keeps_own_speed:
            velocity = _at_most_own_speed(velocity, person)
        person.velocity, person.load = velocity, listing.loads[i]
        clearance = min(person.clearance, person.gate_clearance + MARGIN)
        is_clear = person.state == WALKING and clearance >= SKIN / 2 + 2 * MARGIN
        if is_clear and dot(velocity, velocity) <= (MARGIN / dt) ** 2:
            places[i] = person.position = person.position + scaled(dt, velocity)
            progress = _with(progress, person, velocity, False)
        else:
            aside[count], count = i, count + 1

    for i in aside[:count]:
        person = people[i]
        if person.state == LEAVING:
            places[i] = _walk_off(person, scaled(dt, person.velocity), model)
        else:
            person.before_gate = person.position
            stride(person, scaled(dt, person.velocity), barriers)
            if crosses_gate(gates_of(barriers, person.level), person.before_gate, person.position):
                person.waiting_at = AT_GATE
            places[i] = person.position
            progress = _with(progress, person, person.velocity, person.waiting_at != NO_OPENING)

    ours = people[members.start : members.stop]
    if step.is_looking:
        _look_round(ours, route_table, model, step.time, barriers.is_metered)
    crushed = _bear_loads(ours, model, dt) if model.casualty_pressure < math.inf else 0
    return Progress(progress.speed_squared, progress.drift_squared, progress.events + crushed)


@inlined
def _at_most_own_speed(velocity: complex, person: Person) -> complex:
    own = dot(person.desired, person.desired) or person.speed**2  # they may be yet to start
    squared = dot(velocity, velocity)
    return scaled(math.sqrt(own / squared), velocity) if squared > own else velocity


@inlined
def _with(progress: Progress, person: Person, velocity: complex, is_event: bool) -> Progress:
    drift = person.position - person.anchor
    return Progress(
        greater(progress.speed_squared, dot(velocity, velocity)),
        greater(progress.drift_squared, dot(drift, drift)),
        progress.events + is_event,
    )


@inlined
def _walk_off(person: Person, step: complex, model: Coefficients) -> complex:
    """Take someone on through the doorway until they hinder nobody. Returns their place."""
    person.position += step
    person.way -= abs(step)
    if -person.way < MARGIN + max(min(person.radius, _DEEPEST_DOORWAY), model.run_out):
        return person.position
    person.state = GONE
    return out_of_reach(person)


@helper
def _look_round(
    people: np.ndarray,
    route_table: RouteTable,
    model: Coefficients,
    time: float,
    is_metered: np.ndarray,
) -> None:
    for person in people:
        let_passes_lapse(person)
        if person.state == WALKING and (person.waiting_at < 0 or is_metered[person.waiting_at]):
            look(person, route_table, time)
            # Those who have yet to start hold their ground, like those who are queueing.
            is_first = (person.is_opposed > 0) | (person.follows == 0)
            is_queueing = (person.desired == 0) | (is_first & is_slow(person))
            person.follows = False
            person.shyness = shyness_after(LOOK_INTERVAL, person.shyness, is_queueing, model)


@inlined
def _bear_loads(people: np.ndarray, model: Coefficients, dt: float) -> int:
    """Average the pressure on each. Returns how many have had too much."""
    crushed = 0
    for person in people:
        if person.state == WALKING:
            excess = pressure(person.load, person.radius) - person.strain
            person.strain += excess * dt / max(model.injury_time, dt)
            crushed += person.strain > model.casualty_pressure
    return crushed
