"""Where each person wants to go: along the routes, which are read off the mesh."""

import math

import numpy as np

from agents.social_force.kernels.route_table import RouteTable
from agents.social_force.physics.records import Person
from geometry.jit.compiled import inlined, kernel
from geometry.jit.fast_math import cross, dot, scaled, unsigned
from geometry.problem.routing import QUEUEING
from geometry.routes.network import HAIR, NO_OPENING

LOOK_INTERVAL = 1 / 8
"""Seconds between two looks at the route."""


@kernel
def look_all(people: np.ndarray, route_table: RouteTable, time: float) -> None:
    """Give everyone a first desired velocity."""
    for person in people:
        look(person, route_table, time)


@kernel
def find_levels(people: np.ndarray, route_table: RouteTable) -> None:
    """Bring their cells and levels up to date."""
    for person in people:
        _follow(person, route_table)


@inlined
def look(person: Person, route_table: RouteTable, time: float) -> None:
    """Set the person's desired velocity, way left, next opening and height."""
    weights = _weights(person, route_table, _follow(person, route_table))
    nodes, corners = (
        route_table.nodes[unsigned(person.destination)],
        route_table.cells[unsigned(person.cell)],
    )
    nearest = (weights[0] < max(weights[1], weights[2])) * (1 + (weights[1] < weights[2]))
    lead = nodes[corners[nearest]]
    heading, way, height, sees_exit = 0j, 0.0, 0.0, True
    for corner in range(3):
        node = nodes[corners[corner]]
        way += weights[corner] * node.way
        height += weights[corner] * node.height
        sees_exit &= node.sees_exit > 0
        # Where two routes part, their mean would lead straight at the obstacle.
        if node.exit == lead.exit and dot(node.heading, lead.heading) > 0.5:
            heading += scaled(weights[corner], node.heading)
    axis = route_table.axes[lead.exit]
    if sees_exit:
        heading = axis.centre - person.position
    tendency = scaled(-axis.pull * dot(person.position - axis.centre, axis.across), axis.across)
    direction = scaled(1 / math.sqrt(dot(heading, heading)), heading) + tendency
    person.gap_cut = lead.gap_cut
    level, person.height = route_table.levels[person.level], height
    factor = lead.speed_factor * (level.up if dot(direction, level.uphill) > 0 else level.down)
    speed = person.speed * factor if time >= person.starts_at else 0.0
    person.desired, person.way, person.opening = scaled(speed, direction), way, lead.opening


@inlined
def is_slow(person: Person) -> bool:
    """Whether the person gets on at less than `QUEUEING` of the speed that they want."""
    return dot(person.velocity, person.desired) < QUEUEING * dot(person.desired, person.desired)


@inlined
def _follow(person: Person, route_table: RouteTable) -> tuple[float, float, float]:
    """Step from cell to cell as far as the person's. Returns `_areas` there."""
    for _ in range(64):
        areas, onward, lowest = _areas(person, route_table), -1, 0.0
        for corner in range(3):
            beyond = route_table.cells[np.uint64(person.cell), 3 + corner]
            if areas[corner] < lowest and beyond >= 0:
                onward, lowest = beyond, areas[corner]
        if onward < 0:
            break
        person.cell = onward
    person.level = route_table.cells[np.uint64(person.cell), 7]
    return areas


@inlined
def _weights(
    person: Person, route_table: RouteTable, areas: tuple[float, float, float]
) -> tuple[float, float, float]:
    """Of the corners of the person's cell. One behind a shut door has none."""
    u = (max(areas[0], 0.0) + 1e-12) * _is_on_this_side(person, route_table, 0)
    v = (max(areas[1], 0.0) + 1e-12) * _is_on_this_side(person, route_table, 1)
    w = (max(areas[2], 0.0) + 1e-12) * _is_on_this_side(person, route_table, 2)
    share = 1 / (u + v + w)
    return (u * share, v * share, w * share) if share < math.inf else (1.0, 0.0, 0.0)


@inlined
def _areas(person: Person, route_table: RouteTable) -> tuple[float, float, float]:
    cell, nodes = np.uint64(person.cell), route_table.nodes
    a = nodes[0, route_table.cells[cell, 0]].point - person.position
    b = nodes[0, route_table.cells[cell, 1]].point - person.position
    c = nodes[0, route_table.cells[cell, 2]].point - person.position
    return cross(b, c), cross(c, a), cross(a, b)


@inlined
def _is_on_this_side(person: Person, route_table: RouteTable, corner: int) -> bool:
    opening = route_table.cells[np.uint64(person.cell), 6]
    if opening == NO_OPENING or not route_table.axes[opening].is_shut:
        return True
    door, node = (
        route_table.axes[opening],
        route_table.nodes[0, route_table.cells[person.cell, corner]],
    )
    return _is_beyond(door, node.point) == _is_beyond(door, person.position)


@inlined
def _is_beyond(door: Person, point: complex) -> bool:
    return cross(door.across, point - door.centre) > HAIR * dot(door.across, door.across)
