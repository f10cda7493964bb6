"""What walls do to a person: they push, they hide others, and they cannot be crossed."""

import math

from agents.social_force.kernels.barriers import Barriers, Indexed, near, segment_at, solids
from agents.social_force.physics.forces import contact, load, repulsion
from agents.social_force.physics.records import Coefficients, Person
from geometry.jit.compiled import helper, inlined
from geometry.jit.fast_math import cross, dot, scaled
from geometry.routes.network import NO_OPENING

MARGIN = 0.05
"""In metres. No centre comes closer to a wall, whatever the forces."""

_SIDEWAYS_RADIUS = 0.165
"""Half the depth of a body that turns to pass a gap. Every gap in a plan is wider."""


@inlined
def wall_force(person: Person, barriers: Barriers, model: Coefficients) -> tuple[complex, float]:
    """The force of each wall's nearest point, however many segments the wall is drawn with.

    The summed load comes second.
    """
    push, touch, radius, pressed = 0j, 0j, 0.0, 0.0
    for entry in near(solids(barriers, person.level), person.position):
        away, _ = _from_nearest_point(
            segment_at(solids(barriers, person.level), entry), person.position
        )
        if 0 < dot(away, away) < (person.radius + model.reach) ** 2:
            radius = radius or _radius_between_walls(person, barriers)
            distance = math.sqrt(dot(away, away))
            normal, overlap = scaled(1 / distance, away), radius - distance
            push += scaled(repulsion(overlap, model), normal)
            force = contact(overlap, normal, -person.velocity, model)
            touch, pressed = touch + force, pressed + load(force, normal, model)
    return scaled(person.shyness * model.wall_weight, push) + touch, pressed


@inlined
def clearance(index: Indexed, point: complex) -> float:
    """The distance to the nearest segment, up to the reach of the index."""
    least = index.reach**2
    for entry in near(index, point):
        segment = segment_at(index, entry)
        away = _from_segment(point - segment.start, segment.along, segment.length)
        least = min(least, dot(away, away))
    return math.sqrt(least)


@helper
def stride(person: Person, step: complex, barriers: Barriers) -> None:
    """Move by `step`, in pieces too short to jump the margin of a wall."""
    pieces = 1 + int(math.sqrt(dot(step, step)) / MARGIN)
    for _ in range(pieces):
        piece = scaled(1 / pieces, step)
        away = _obstruction(person, piece, barriers)
        if away != 0:
            normal = scaled(1 / math.sqrt(dot(away, away)), away)
            person.velocity -= scaled(min(dot(person.velocity, normal), 0.0), normal)
            piece -= scaled(dot(piece, normal) - 1e-6, normal)  # slide along it
            if _obstruction(person, piece, barriers) != 0:
                person.velocity = 0j
                return
        person.position += piece


@inlined
def comes_between(barriers: Barriers, one: Person, other: Person, slack: float) -> bool:
    """Whether a wall lies between two people, or would if each moved by up to `slack`."""
    a, b = one.position, other.position
    return _comes_between(solids(barriers, one.level), a, b, slack) or (
        one.level != other.level and _comes_between(solids(barriers, other.level), a, b, slack)
    )


@helper
def _comes_between(solid: Indexed, a: complex, b: complex, slack: float) -> bool:
    length = math.sqrt(dot(b - a, b - a)) + 1e-12
    along = scaled(1 / length, b - a)
    for entry in near(solid, scaled(0.5, a + b)):
        wall = segment_at(solid, entry)
        if wall.opening != NO_OPENING:
            continue
        start, end = wall.start, wall.start + scaled(wall.length, wall.along)
        parts_them = cross(wall.along, a - start) * cross(wall.along, b - start) < 0
        if parts_them and cross(along, start - a) * cross(along, end - a) <= 0:
            return True
        # Short of a crossing, a wall can only come between them by way of one of its ends.
        for tip in (start, end):
            gap = _from_segment(tip - a, along, length)
            if dot(gap, gap) < slack**2:
                return True
    return False


@helper
def _obstruction(person: Person, step: complex, barriers: Barriers) -> complex:
    """The vector from a barrier that the step would come too close to, or zero. Notes exits."""
    obstruction = 0j
    for entry in near(solids(barriers, person.level), person.position):
        segment = segment_at(solids(barriers, person.level), entry)
        offset = person.position - segment.start
        after = _from_segment(offset + step, segment.along, segment.length)
        if dot(after, after) >= MARGIN**2:
            continue
        before = _from_segment(offset, segment.along, segment.length)
        if dot(after, after) >= dot(before, before):
            continue
        opening = segment.opening
        if opening == NO_OPENING or not barriers.is_open[person.destination, opening]:
            obstruction = before
        elif opening < len(barriers.is_metered):
            person.waiting_at = opening
            if barriers.is_metered[opening]:
                obstruction = before
            else:
                person.desired = scaled(person.speed, -1j * segment.along)
    return obstruction


@inlined
def _radius_between_walls(person: Person, barriers: Barriers) -> float:
    """The body's radius, or less where it touches both sides of a gap or is queueing."""
    radius, first, is_first_corner = person.radius, 0j, False
    for entry in near(solids(barriers, person.level), person.position):
        wall = segment_at(solids(barriers, person.level), entry)
        away, is_corner = _from_nearest_point(wall, person.position)
        if not 0 < dot(away, away) < (1.2 * person.radius) ** 2:
            continue
        if first == 0:
            first, is_first_corner = away, is_corner
        elif is_corner or is_first_corner or dot(away, first) < -0.7 * abs(away) * abs(first):
            radius = min(radius, max(abs(away - first) / 2 - 0.01, _SIDEWAYS_RADIUS))
    return MARGIN + person.shyness * (radius - MARGIN)


@inlined
def _from_nearest_point(wall: Person, point: complex) -> tuple[complex, bool]:
    """The vector from a wall, and whether from a corner; zero if the next segment is nearer."""
    offset = point - wall.start
    along, side = dot(offset, wall.along), cross(wall.along, offset)
    if wall.opening != NO_OPENING:
        return 0j, False
    if along < 0:
        is_projecting = cross(wall.before, wall.along) <= 0
        return (offset if is_projecting and dot(offset, wall.before) >= 0 else 0j), True
    if along > wall.length:
        return (offset - scaled(wall.length, wall.along) if wall.ends_at_post else 0j), True
    # The far face of a thin wall has the person on its right.
    return (offset - scaled(along, wall.along) if side > 0 else 0j), False


@inlined
def _from_segment(offset: complex, along: complex, length: float) -> complex:
    return offset - scaled(min(max(dot(offset, along), 0.0), length), along)
