"""The time loop: feel the forces, choose a step, move, and let people through the openings."""

import math

import numba
import numpy as np

from agents.common.meters import Meters, refill
from agents.social_force.kernels.barriers import Barriers
from agents.social_force.kernels.heeding import weigh_pairs
from agents.social_force.kernels.motion import Progress, Step, move
from agents.social_force.kernels.neighbours import SKIN, Listing, block_members
from agents.social_force.kernels.pairs import feel_people
from agents.social_force.kernels.passing import pass_exit, pass_gates
from agents.social_force.kernels.route_table import RouteTable
from agents.social_force.kernels.steering import LOOK_INTERVAL
from agents.social_force.kernels.walls import wall_force
from agents.social_force.physics.forces import stable_step
from agents.social_force.physics.records import (
    AT_GATE,
    FALLEN,
    GONE,
    LEAVING,
    WALKING,
    Coefficients,
    Person,
    out_of_reach,
)
from geometry.jit.compiled import helper, inlined, threaded
from geometry.jit.fast_math import greater, greatest
from geometry.routes.network import NO_OPENING

# What each block reports after a phase.
_LOAD, _SPEED_SQUARED, _DRIFT_SQUARED, _EVENTS, _REPORTS = 0, 1, 2, 3, 4


@threaded
def walk(
    people: np.ndarray,
    listing: Listing,
    barriers: Barriers,
    route_table: RouteTable,
    model: Coefficients,
    meters: Meters,
    clocks: np.ndarray,
    until: float,
) -> bool:
    """Take semi-implicit Euler steps up to `until`. Returns True early once the pairs are stale."""
    blocks = len(listing.counts)
    reports = np.zeros((blocks, _REPORTS))
    while clocks[0].time < until and clocks[0].walking > 0:
        reweigh = clocks[0].are_weights_stale > 0
        for block in numba.prange(blocks):
            feel(people, listing, barriers, model, block, reweigh, reports)
        dt, is_looking = _tick(reports, model, clocks[0], until)
        step = Step(clocks[0].time, dt, is_looking, clocks[0].noise_key + clocks[0].steps)
        for block in numba.prange(blocks):
            _report(
                move(people, listing, barriers, route_table, model, step, block), reports[block]
            )
        if _settle(people, listing, model, barriers, meters, clocks[0], dt, reports):
            return True
    clocks[0].time = until
    return False


@helper
def feel(
    people: np.ndarray,
    listing: Listing,
    barriers: Barriers,
    model: Coefficients,
    block: int,
    reweigh: bool,
    reports: np.ndarray,
) -> None:
    """Set the force on everyone in a block, and their load."""
    members = block_members(people, block)
    pairs = listing.pairs[block][: listing.counts[block]]
    forces, loads = listing.forces, listing.loads
    if reweigh:
        for i in members:
            people[i].restraint, people[i].is_opposed = 1.0, False
        weigh_pairs(people, pairs, model)
    for i in members:
        forces[i] = 0j
    for i in members:
        loads[i] = 0.0
    feel_people(people, pairs, listing, barriers, model)
    for i in listing.by_wall[block][: listing.wall_counts[block]]:
        if people[i].state <= LEAVING:
            force, load = wall_force(people[i], barriers, model)
            forces[i] += force
            loads[i] += load
    reports[block, _LOAD] = greatest(loads[members.start : members.stop])


@helper
def _tick(
    reports: np.ndarray, model: Coefficients, clock: Person, until: float
) -> tuple[float, bool]:
    """Move the clock on by a stable step. Returns it, and whether people now look at the route."""
    longest = stable_step(_largest(reports, _LOAD), clock.top_speed, model)
    left = until - clock.time
    dt = left / max(math.ceil(left / longest - 1e-6), 1)
    clock.time = until if dt == left else clock.time + dt
    clock.steps += 1
    clock.person_steps += clock.walking
    is_looking = clock.time >= clock.next_look
    clock.next_look += LOOK_INTERVAL * is_looking
    clock.are_weights_stale = is_looking
    return dt, is_looking


@inlined
def _report(progress: Progress, report: np.ndarray) -> None:
    report[_SPEED_SQUARED], report[_DRIFT_SQUARED], report[_EVENTS] = progress


@helper
def _settle(
    people: np.ndarray,
    listing: Listing,
    model: Coefficients,
    barriers: Barriers,
    meters: Meters,
    clock: Person,
    dt: float,
    reports: np.ndarray,
) -> bool:
    """Deal, on one thread, with those who fall or wait. Returns whether the pairs are stale."""
    refill(meters, dt)
    clock.top_speed = math.sqrt(_largest(reports, _SPEED_SQUARED))
    for block in range(len(reports)):
        if reports[block, _EVENTS] == 0:
            continue
        for index in block_members(people, block):
            person = people[index]
            if person.waiting_at == AT_GATE:
                person.waiting_at = NO_OPENING
                pass_gates(person, barriers, meters)
                listing.places[index] = person.position
            exit, person.waiting_at = person.waiting_at, NO_OPENING
            if person.state == WALKING and person.strain > model.casualty_pressure:
                person.state, person.velocity = FALLEN, 0j
                if model.do_casualties_vanish:
                    listing.places[index] = out_of_reach(person)
                clock.walking -= 1
            elif exit != NO_OPENING and pass_exit(person, exit, barriers, meters):
                person.state, person.way = LEAVING, 0.0
                clock.walking -= 1
                if barriers.is_metered[exit]:
                    person.state, listing.places[index] = GONE, out_of_reach(person)
    return _largest(reports, _DRIFT_SQUARED) > (SKIN / 2) ** 2


@inlined
def _largest(reports: np.ndarray, column: int) -> float:
    largest = 0.0
    for block in range(len(reports)):
        largest = greater(largest, reports[block, column])
    return largest
