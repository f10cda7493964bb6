"""Lists the pairs of people who may come within reach before the next listing."""

from typing import NamedTuple

import numba
import numpy as np

from agents.social_force.kernels.barriers import Barriers, gates_of, solids
from agents.social_force.kernels.walls import clearance, comes_between
from agents.social_force.physics.records import (
    BLOCK,
    FALLEN,
    GONE,
    Coefficients,
    Person,
    out_of_reach,
)
from geometry.jit.compiled import helper, inlined, kernel, threaded
from geometry.jit.fast_math import dot, unsigned
from geometry.support.arrays import Indices

SPARE = 8
"""Entries between the spare forces of two blocks, which keeps threads off one cache line."""

SKIN = 0.28
"""In metres. A listing holds until someone has moved half of this."""

_DOORWAY = 0.4
"""In metres. Someone who has walked further out may be where the plan has another room."""

_LAYER, _OTHER_LEVEL = 1.4, 1.0
"""In metres of height. People further apart than the second heed each other only on one flight."""


class Squares(NamedTuple):
    """People sorted into the squares of a grid, row by row, with an empty border.

    People at several heights have a grid for each layer, with an empty one below and above.
    """

    of_person: Indices
    first: Indices
    columns: int
    size: float
    """Also the distance within which pairs are listed."""
    per_layer: int
    """The number of squares in one, or 0 if everyone is at one height."""


class Listing(NamedTuple):
    """The pairs of each block, and compact copies of what the pair kernel reads and writes.

    A pair within a block is listed once. A pair across two blocks is listed in both.
    """

    pairs: np.ndarray
    """Shape (blocks, room)."""
    counts: Indices
    places: np.ndarray
    """Each person's position, or `FAR_AWAY`."""
    by_wall: Indices
    """The people of each block who may come within reach of a wall; shape (blocks, room)."""
    wall_counts: Indices
    forces: np.ndarray
    """On each person, and then spare entries for each block."""
    loads: np.ndarray
    """Summed for each person, and with the same spare entries."""


@kernel
def sort_into_squares(people: np.ndarray, size: float, order: Indices) -> tuple[int, Squares]:
    """Fill `order` with those who are not gone, by square. Returns their number and the squares."""
    x0, y0, x1, y1 = np.inf, np.inf, -np.inf, -np.inf  # `people` is never empty
    z0, z1 = np.inf, -np.inf
    for person in people:
        z0, z1 = min(z0, person.height), max(z1, person.height)
        x, y = person.position.real, person.position.imag
        x0, y0, x1, y1 = min(x0, x), min(y0, y), max(x1, x), max(y1, y)
    columns, rows = int((x1 - x0) / size) + 3, int((y1 - y0) / size) + 3
    square = np.full(len(people), -1, np.int32)
    per_layer = rows * columns * (z1 > z0)
    first = np.zeros(rows * columns + per_layer * (int((z1 - z0) / _LAYER) + 2) + 2, np.int32)
    for index, person in enumerate(people):
        if person.state != GONE:
            column, row = (person.position.real - x0) / size, (person.position.imag - y0) / size
            square[index] = (
                (min(int(row), rows - 3) + 1) * columns + min(int(column), columns - 3) + 1
            )
            square[index] += per_layer * (int((person.height - z0) / _LAYER) + 1)
            first[square[index] + 2] += 1
    for index in range(1, len(first)):
        first[index] += first[index - 1]
    of_person = np.empty(first[-1], np.int32)
    for index in range(len(people)):
        if square[index] >= 0:
            place = first[square[index] + 1]
            order[place], of_person[place] = index, square[index]
            first[square[index] + 1] += 1
    return len(of_person), Squares(of_person, first, columns, size, per_layer)


@threaded
def reorder(
    people: np.ndarray,
    order: Indices,
    barriers: Barriers,
    model: Coefficients,
    result: np.ndarray,
    places: np.ndarray,
) -> None:
    """Copy people into their new order, which keeps neighbours close in memory."""
    for index in numba.prange(len(result)):
        result[index] = people[order[index]]
        places[index] = _anchor(result[index], barriers, model)


@threaded
def list_pairs(
    people: np.ndarray, squares: Squares, barriers: Barriers, model: Coefficients, listing: Listing
) -> None:
    """Fill in the pairs. A count that reaches the room for them means that more is needed."""
    for block in numba.prange(len(listing.counts)):
        _list_block(people, squares, barriers, listing, block, model.run_out > 0)
        _list_by_wall(people, model, listing, block)


@inlined
def block_members(people: np.ndarray, block: int) -> range:
    """The indices of the people in a block."""
    start = int(np.int64(block)) * BLOCK
    return range(unsigned(start), unsigned(min(start + BLOCK, len(people))))


@inlined
def _anchor(person: Person, barriers: Barriers, model: Coefficients) -> complex:
    """Note where the person is now, and return their place for the pair kernel."""
    person.anchor, person.clearance = (
        person.position,
        clearance(solids(barriers, person.level), person.position),
    )
    person.gate_clearance = clearance(gates_of(barriers, person.level), person.position)
    has_vanished = person.state == FALLEN and model.do_casualties_vanish
    return out_of_reach(person) if has_vanished else person.position


@helper
def _list_block(
    people: np.ndarray,
    squares: Squares,
    barriers: Barriers,
    listing: Listing,
    block: int,
    has_leavers: bool,
) -> None:
    pairs, places = listing.pairs[block], listing.places
    ours, count = block_members(people, block), unsigned(0)
    members = range(np.int64(ours.start), np.int64(ours.stop))
    of_person, first, columns, size, per_layer = squares
    layers = range(-1, 2) if per_layer else range(0, 1)
    for i in members:
        for layer in layers:
            square = unsigned(of_person[unsigned(i)] + layer * per_layer)
            for row in range(3):
                middle = square + unsigned(row * columns) - unsigned(columns)
                low, high = first[middle - unsigned(1)], first[middle + unsigned(2)]
                if np.int64(count) + high - low >= len(pairs):
                    listing.counts[block] = len(pairs)
                    return
                # Those between the start of the block and this person have listed the pair already.
                if low < members.start:
                    count = _add_near(
                        places, i, range(low, min(high, members.start)), size, pairs, count
                    )
                if high > i:
                    count = _add_near(places, i, range(max(low, i + 1), high), size, pairs, count)
    if per_layer or has_leavers:
        count = _without_apart(people, pairs, count)

    for pair in pairs[:count]:
        member, other = people[pair.member], people[pair.other]
        is_ours = members.start <= pair.other < members.stop
        pair.receiver = pair.other if is_ours else len(people) + SPARE * (np.int64(block) + 1)
        pair.radii = member.radius + other.radius
        pair.may_be_parted = member.clearance + other.clearance < size + SKIN and comes_between(
            barriers, member, other, SKIN / 2
        )
        pair.is_hidden = pair.may_be_parted and comes_between(barriers, member, other, 0.0)
    listing.counts[block] = count


@inlined
def _without_apart(people: np.ndarray, pairs: np.ndarray, count: int) -> int:
    """Drop those on different floors, and those who are outside from all but their followers."""
    kept = unsigned(0)
    for index in range(count):
        member, other = people[pairs[index].member], people[pairs[index].other]
        pairs[kept] = pairs[index]
        is_level = member.level == other.level or abs(member.height - other.height) < _OTHER_LEVEL
        is_outside = min(member.way, other.way) < -_DOORWAY
        kept += unsigned(is_level and (member.opening == other.opening or not is_outside))
    return kept


@helper
def _list_by_wall(people: np.ndarray, model: Coefficients, listing: Listing, block: int) -> None:
    count = 0
    for i in block_members(people, block):
        if people[i].clearance < people[i].radius + model.reach + SKIN / 2:
            listing.by_wall[block, count], count = i, count + 1
    listing.wall_counts[block] = count


@inlined
def _add_near(
    places: np.ndarray, i: int, others: range, reach: float, pairs: np.ndarray, count: int
) -> int:
    place = places[unsigned(i)]
    for j in others:
        apart = place - places[unsigned(j)]
        pairs[count].member, pairs[count].other = i, j
        count += unsigned(dot(apart, apart) < reach**2)
    return count
