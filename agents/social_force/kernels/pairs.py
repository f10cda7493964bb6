"""The forces between people.

The listed pairs that are within reach are gathered into batches, whose repulsion is computed in
vector registers. Contact is rare, and is dealt with pair by pair.
"""

import math

import numpy as np

from agents.social_force.kernels.barriers import Barriers
from agents.social_force.kernels.neighbours import Listing
from agents.social_force.kernels.walls import comes_between
from agents.social_force.physics.forces import contact, load, repulsion
from agents.social_force.physics.records import FAR_AWAY, Coefficients
from geometry.jit.compiled import helper, inlined
from geometry.jit.fast_math import dot, scaled, unsigned
from geometry.jit.kernel_memory import on_stack
from geometry.jit.simd import lane, pair_at, put
from geometry.support.arrays import Indices

_BATCH, _LANES = 512, 16


@helper
def feel_people(
    people: np.ndarray, pairs: np.ndarray, listing: Listing, barriers: Barriers, model: Coefficients
) -> None:
    """Add the forces and loads of one block's pairs to those in the listing."""
    places, forces = listing.places, listing.forces
    apart, push = on_stack(_BATCH, np.complex128), on_stack(_BATCH, np.float64)
    radii, chosen = on_stack(_BATCH, np.float64), on_stack(_BATCH, np.uint64)
    for first in range(0, len(pairs), _BATCH):
        count, doubts = unsigned(0), unsigned(0)
        for index in range(unsigned(first), unsigned(min(first + _BATCH, len(pairs)))):
            pair = pairs[index]
            offset = pair_at(places, pair.member) - pair_at(places, pair.other)
            squares, reach = offset * offset, pair.radii + model.reach
            # The same pairs are in reach step after step, so the processor learns this branch.
            if lane(squares, 0) + lane(squares, 1) < reach * reach:
                radii[count], chosen[count] = pair.radii, index
                put(apart, count, offset)
                count, doubts = count + unsigned(1), doubts | pair.may_be_parted
        if doubts:
            _part_by_walls(people, pairs, chosen[:count], barriers, apart)

        # This loop vectorises. Whole registers spare it a slow scalar tail.
        contacts, whole = 0, _LANES * ((np.int64(count) + _LANES - 1) // _LANES)
        for spare in range(np.int64(count), whole):
            apart[spare], radii[spare] = FAR_AWAY, 0.0
        for slot in range(unsigned(whole)):
            distance = math.sqrt(dot(apart[slot], apart[slot]) + 1e-200)
            push[slot] = repulsion(radii[slot] - distance, model) / distance
            contacts += radii[slot] > distance

        for slot in range(count):
            pair, force = pairs[chosen[slot]], push[slot] * pair_at(apart, slot)
            member, receiver = pair.member, pair.receiver
            on_member, on_other = pair.member_heeds * force, pair.other_heeds * force
            put(forces, member, pair_at(forces, member) + on_member)
            put(forces, receiver, pair_at(forces, receiver) - on_other)
        if contacts:
            _touch(people, pairs, chosen[:count], apart, listing, model)


@helper
def _part_by_walls(
    people: np.ndarray, pairs: np.ndarray, chosen: Indices, barriers: Barriers, apart: np.ndarray
) -> None:
    for slot, index in enumerate(chosen):
        pair = pairs[index]
        if pair.may_be_parted and comes_between(
            barriers, people[pair.member], people[pair.other], 0.0
        ):
            apart[slot] = FAR_AWAY


@helper
def _touch(
    people: np.ndarray,
    pairs: np.ndarray,
    chosen: Indices,
    apart: np.ndarray,
    listing: Listing,
    model: Coefficients,
) -> None:
    for slot, index in enumerate(chosen):
        pair = pairs[index]
        if dot(apart[slot], apart[slot]) < pair.radii**2:
            member, other = people[pair.member], people[pair.other]
            normal = _direction(apart[slot], pair.member < pair.other)
            overlap = pair.radii - dot(apart[slot], normal)
            force = contact(overlap, normal, other.velocity - member.velocity, model)
            listing.forces[pair.member] += force
            listing.forces[pair.receiver] -= force
            listing.loads[pair.member] += load(force, normal, model)
            listing.loads[pair.receiver] += load(force, normal, model)


@inlined
def _direction(apart: complex, is_first: bool) -> complex:
    """The unit vector along `apart`. People who coincide part along x."""
    if apart == 0:
        return 1.0 if is_first else -1.0
    return scaled(1 / math.sqrt(dot(apart, apart)), apart)
