"""The way to the exits from every node of a mesh: the eikonal equation |∇T| = slowness.

A front spreads in rounds. In each, the nodes near its lowest value offer their way to their
neighbours, which take the best offer at the end of the round. So the order within a round does not
count, and ranks that share the mesh find the same digits as one rank alone. A node may improve
again later, which makes the result right on obtuse triangles too.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from geometry.jit.compiled import helper, inlined, kernel, typed_once
from geometry.jit.fast_math import dot
from geometry.routes.constraints import RouteConstraints
from geometry.routes.network import NO_OPENING, may_step
from geometry.support.arrays import Floats, Indices

NO_WAY = 1e6
"""The distance, in metres, of floor from which the allowed exits cannot be reached."""

_BARRED = -2
"""In place of an opening: a gap that is too narrow."""

_ROUND = 0.7
"""How far the front moves in a round, in mesh sizes."""

_DISTANCE, _EXIT, _OPENING, WAY_COLUMNS = 0, 1, 2, 3


@dataclass(frozen=True, kw_only=True, eq=False)
class Routes:
    """Nodal fields that lead to the exits.

    Attributes:
        distance: metres to walk, shape (nodes,). Divide by a speed for the travel time.
        heading: the unit direction of steepest descent, shape (nodes, 2).
        exit: the index of the exit that the route ends at, shape (nodes,).
        opening: that of the next opening on the route, among the exits and then the doors.
    """

    distance: Floats
    heading: Floats
    exit: Indices
    opening: Indices


class Ground(NamedTuple):
    """A mesh, or one rank's part of it: the nodes that it owns, and all the cells round them."""

    points: NDArray[np.complex128]
    """The owned nodes come first. Complex numbers serve as plane vectors."""
    owned: int
    triangles: Indices
    slowness: Floats
    doors: Indices
    """The opening that crosses the edge opposite each corner of each cell."""
    exit_edges: Indices
    """The two ends of each, and its exit."""
    size: float
    gaps: Floats
    """The width of the narrow gap across each edge, like `doors`; empty if there are none."""


class Peers(Protocol):
    """The ranks that own the other nodes."""

    ways: Floats
    """Shape (nodes, `WAY_COLUMNS`)."""

    def agree(self, lowest: float) -> float:
        """Fill in the `ways` of nodes that are not owned, and return the least of all `lowest`."""


class _Front(NamedTuple):
    ways: Floats
    heading: NDArray[np.complex128]
    offers: Floats
    """The best way that each node has been offered."""
    told: Floats
    """The distance with which each node last joined the front."""
    is_member: np.ndarray
    members: Indices
    offered: Indices
    """The nodes that have had an offer in this round."""
    used: Indices
    """Its one entry is the number of members."""


class Marcher:
    """Finds routes on one ground, again and again. With peers, all do so together."""

    def __init__(self, ground: Ground, peers: Peers | None = None) -> None:
        self.ground, self._peers, corners = ground, peers, ground.triangles.ravel()
        first = np.append(0, np.bincount(corners, minlength=len(ground.points)).cumsum())
        self._corners = first, np.argsort(corners, kind="stable").astype(np.uint32)

    def routes(self, constraints: RouteConstraints) -> Routes:
        """The routes of the owned nodes."""
        route_cost, (_, body_width, catchment, crowding) = constraints.route_cost, constraints
        ground, peers, spread = self.ground, self._peers, typed_once(_spread)
        if len(crowding) > 1:
            factor = crowding[ground.triangles].mean(axis=1)
            ground = ground._replace(slowness=ground.slowness * factor)
        if body_width and len(ground.gaps):
            ground = ground._replace(
                doors=np.where(ground.gaps < body_width, _BARRED, ground.doors)
            )
        front = self._at_exits(route_cost)
        route_cost = np.append(route_cost, [math.inf, 0.0])  # for `_BARRED` and `NO_OPENING`
        fixed = ground, self._corners, route_cost, np.full(len(front.ways), catchment)
        lowest = float(front.ways[: ground.owned, _DISTANCE].min(initial=math.inf))
        while (lowest := peers.agree(lowest) if peers else lowest) < math.inf:
            lowest = spread(*fixed, front, lowest, peers is None)
        ways, heading = front.ways[: ground.owned], front.heading[: ground.owned]
        heading[heading == 0] = 1.0
        return Routes(
            distance=np.minimum(ways[:, _DISTANCE], NO_WAY),
            heading=(heading / np.abs(heading)).view(float).reshape(-1, 2),
            exit=ways[:, _EXIT].astype(np.int64),
            opening=ways[:, _OPENING].astype(np.int64),
        )

    def _at_exits(self, route_cost: Floats) -> _Front:
        points, exit_edges = self.ground.points, self.ground.exit_edges
        count = len(points)
        ways = self._peers.ways if self._peers else np.empty((count, WAY_COLUMNS))
        ways[:], heading = (math.inf, 0, 0), np.zeros(count, complex)
        for exit in sorted(
            set(exit_edges[:, 2].tolist()), key=lambda exit: (-route_cost[exit], exit)
        ):
            edges = exit_edges[exit_edges[:, 2] == exit, :2]
            outwards = -1j * (points[edges[:, 1]] - points[edges[:, 0]])
            heading[edges[ways[edges, _DISTANCE] > route_cost[exit]]] = 0
            np.add.at(heading, edges, outwards[:, None])
            ways[edges] = route_cost[exit], exit, exit
        is_member = (ways[:, _DISTANCE] < math.inf) & (np.arange(count) < self.ground.owned)
        members, offered = np.zeros((2, count), np.uint32)
        members[: is_member.sum()] = np.flatnonzero(is_member)
        told, size = np.full(count, math.inf), np.array([is_member.sum()])
        return _Front(ways, heading, ways.copy(), told, is_member, members, offered, size)


@kernel
def _spread(
    ground: Ground,
    corners: tuple[Indices, Indices],
    route_cost: Floats,
    catchment: Indices,
    front: _Front,
    lowest: float,
    is_alone: bool,
) -> float:
    """Take a round, or alone all of them. Returns the lowest distance of an owned member."""
    ways, members = front.ways, front.members
    for ghost in range(ground.owned, len(ways)):
        if ways[ghost, _DISTANCE] < front.told[ghost]:
            _join(front, ghost)
    while True:
        waiting, offered = 0, 0
        for a in members[: front.used[0]]:
            if ways[a, _DISTANCE] > lowest + _ROUND * ground.size:
                members[waiting], waiting = a, waiting + 1
                continue
            front.is_member[a] = False
            for corner in corners[1][corners[0][a] : corners[0][a + 1]]:
                offered = _offer(
                    ground, corner // 3, corner % 3, route_cost, catchment, front, offered
                )
        front.used[0] = waiting
        for c in front.offered[:offered]:
            for column in range(WAY_COLUMNS):
                ways[c, column] = front.offers[c, column]
            _join(front, c)
        lowest = math.inf
        for a in members[: front.used[0]]:
            lowest = min(lowest, ways[a, _DISTANCE] if a < ground.owned else math.inf)
        if lowest == math.inf or not is_alone:
            return lowest


@helper
def _offer(
    ground: Ground,
    cell: int,
    at_a: int,
    route_cost: Floats,
    catchment: Indices,
    front: _Front,
    offered: int,
) -> int:
    """Node a offers its way to c, blended with that of their cell's third node b.

    Returns the new number of nodes with an offer.
    """
    points, owned, triangles, slowness, doors, _, _, _ = ground
    ways, offers, a = front.ways, front.offers, triangles[cell, at_a]
    for turn in (1, 2):
        at_c, at_b = (at_a + turn) % 3, (at_a + 3 - turn) % 3
        b, c, door = triangles[cell, at_b], triangles[cell, at_c], doors[cell, at_b]
        if c >= owned or not may_step(catchment[c], catchment[a], door):
            continue
        edge, rise, share = points[b] - points[a], ways[b, _DISTANCE] - ways[a, _DISTANCE], 0.0
        if ways[c, _DISTANCE] <= ways[a, _DISTANCE] + min(rise, 0.0):
            continue
        # A blend of two routes would lead to neither exit.
        if (
            ways[a, _EXIT] == ways[b, _EXIT]
            and route_cost[door] + route_cost[doors[cell, at_a]] == 0
            and may_step(catchment[c], catchment[b], doors[cell, at_a])
        ):
            share = _best_crossing(edge, points[c] - points[a], rise / slowness[cell])
        step = points[a] - points[c] + share * edge
        offer = ways[a, _DISTANCE] + (share * rise if share else 0.0) + route_cost[door]
        offer += slowness[cell] * math.sqrt(dot(step, step))
        opening, held = ways[a, _OPENING] if door == NO_OPENING else door, front.heading[c]
        best = offers[c, _DISTANCE], held.real, held.imag, offers[c, _OPENING]
        if offer < ways[c, _DISTANCE] - 1e-9 and (offer, step.real, step.imag, opening) < best:
            if offers[c, _DISTANCE] == ways[c, _DISTANCE]:
                front.offered[offered], offered = c, offered + 1
            offers[c, _DISTANCE], offers[c, _EXIT] = offer, ways[a, _EXIT]
            offers[c, _OPENING], front.heading[c] = opening, step
    return offered


@inlined
def _join(front: _Front, node: int) -> None:
    front.told[node] = front.ways[node, _DISTANCE]
    if not front.is_member[node]:
        front.is_member[node], front.members[front.used[0]] = True, node
        front.used[0] += 1


@inlined
def _best_crossing(edge: complex, start: complex, rise: float) -> float:
    """The s in [0, 1] that minimises s·rise + |start − s·edge|."""
    slope = rise / math.sqrt(dot(edge, edge))
    if not abs(slope) < 1:
        return 1.0 if slope < 0 else 0.0
    relative = start * edge.conjugate() * (1 / dot(edge, edge))
    return min(max(relative.real - abs(relative.imag) * slope / math.sqrt(1 - slope**2), 0.0), 1.0)
