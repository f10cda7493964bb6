"""How each person heeds each neighbour. It changes only when people look at the route."""

import math

import numpy as np

from agents.social_force.physics.forces import attention, gap_speed, passing_radii, will_meet
from agents.social_force.physics.records import LEAVING, WALKING, Coefficients, Person
from geometry.jit.compiled import helper, inlined
from geometry.jit.fast_math import dot, scaled


@helper
def weigh_pairs(people: np.ndarray, pairs: np.ndarray, model: Coefficients) -> None:
    """Note how much of their repulsion each of a pair feels, and whom each follows or meets."""
    for pair in pairs:
        member, other = people[pair.member], people[pair.other]
        is_ours = pair.receiver == pair.other
        if other.destination == member.destination:
            lead = other.way - member.way
            # Who leads is a coin toss to the processor, so it is picked without a branch.
            behind, ahead = (pair.member, pair.other) if lead < 0 else (pair.other, pair.member)
            if (is_ours or lead < 0) and lead != 0:
                _follow(people[behind], people[ahead], pair, model)
        else:
            lead, pair.radii = 0.0, member.radius + other.radius
            if dot(member.desired, other.desired) > 0:
                # Their ways to different exits cannot be compared, so their places settle it.
                if dot(other.position - member.position, member.desired + other.desired) > 0:
                    _follow(member, other, pair, model)
                elif is_ours:
                    _follow(other, member, pair, model)
            elif _are_opposed(member, other):
                pair.radii = passing_radii(pair.radii, min(member.shyness, other.shyness))
                if will_meet(
                    other.position - member.position,
                    member.desired - other.desired,
                    member.radius + other.radius,
                ):
                    member.is_opposed = True
                    if is_ours:
                        other.is_opposed = True
        pair.member_heeds = member.shyness * (1 + member.wariness) * attention(lead, model)
        pair.other_heeds = other.shyness * (1 + other.wariness) * attention(-lead, model)


@inlined
def _follow(person: Person, leader: Person, pair: Person, model: Coefficients) -> None:
    if leader.desired == 0 or leader.state > LEAVING:
        return
    if leader.state == WALKING:
        person.follows = True
    if model.time_gap > 0 and not pair.is_hidden and person.desired != 0:
        per_speed = 1 / math.sqrt(dot(person.desired, person.desired))
        offset, heading = leader.position - person.position, scaled(per_speed, person.desired)
        distance = pair.radii + model.personal_distance + person.margin
        speed = gap_speed(offset, heading, distance, person.gap_cut, model)
        person.restraint = min(person.restraint, per_speed * speed)


@inlined
def _are_opposed(a: Person, b: Person) -> bool:
    return a.state == WALKING and b.state == WALKING and dot(a.desired, b.desired) < 0
