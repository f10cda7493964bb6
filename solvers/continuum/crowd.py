"""Sorts a scenario's people into fluids, and lays them on the mesh. It needs no DOLFINx."""

from typing import NamedTuple

import numpy as np
import scipy.sparse
import shapely

from analysis.crowd_fields import FieldMaker
from geometry.errors import InputError
from geometry.gates import Gates, find_gates
from geometry.interpolation import spread
from geometry.mesh import FloorMesh
from geometry.routes.dispatch import tolls
from geometry.routes.marching import NO_WAY
from geometry.routes.network import crossings
from geometry.routes.router import Router
from geometry.scenario import Scenario
from geometry.scenario.distribution import Distribution
from geometry.scenario.party import Party
from geometry.shapes import Floats
from solvers.continuum.cuts import Cuts, cuts_of
from solvers.continuum.parameters import ContinuumParameters

SPEED_CLASSES = 3
SLOW_TAIL = 0.05
"""The share of a spread of speeds that forms one more class, with the slowest person's speed."""
MOST_FLUIDS = 48


class Kind(NamedTuple):
    """What the people of one fluid have in common."""

    speed: float
    bulk: float
    destination: int


class Source(NamedTuple):
    """A party as the continuum sees it."""

    people: float
    shares: Floats
    """Of its people, in each fluid."""
    start: Distribution | None
    is_inflow: bool


class Layout(NamedTuple):
    """The crowd, ready to be shared among the ranks."""

    parameters: ContinuumParameters
    gates: Gates
    cuts: Cuts
    kinds: list[Kind]
    sources: list[Source]
    densities: scipy.sparse.csr_array
    """Shape (nodes, sources). Of an inflow, the share of each node that lies in its entrance."""
    notices: tuple[str, ...]


def prepare(
    parameters: ContinuumParameters, scenario: Scenario, mesh: FloorMesh, router: Router
) -> Layout:
    """Give each different speed, size and set of exits a fluid."""
    by_party = [_kinds(party, scenario, parameters) for party in scenario.parties]
    kinds = list(dict.fromkeys(kind for own in by_party for kind in own))
    if len(kinds) > MOST_FLUIDS:
        raise InputError(
            f"The groups differ in {len(kinds)} ways, and the continuum carries at most "
            f"{MOST_FLUIDS}. Give more of them the same speed and exits, or use an agent model."
        )
    sources = [
        Source(p.people, np.array([own.get(k, 0.0) for k in kinds]), p.start, p.is_inflow)
        for p, own in zip(scenario.parties, by_party, strict=True)
    ]
    gates = find_gates(scenario, parameters)
    cuts = cuts_of(scenario, mesh, router.door_cuts, gates)
    counted = cuts.segments[cuts.owners < cuts.counted]
    densities = (_density(party, scenario, mesh, router, counted) for party in scenario.parties)
    columns = scipy.sparse.hstack([scipy.sparse.csc_array(each[:, None]) for each in densities])
    classes = max(map(len, by_party))
    notices = (f"The continuum takes a spread of speeds as {classes} classes.",) * (classes > 1)
    return Layout(parameters, gates, cuts, kinds, sources, columns.tocsr(), notices)


def _kinds(party: Party, scenario: Scenario, parameters: ContinuumParameters) -> dict[Kind, float]:
    """Each with its share of the party."""
    classes, bulk = [(parameters.free_speed, 1.0)], party.bulk
    if party.speed and scenario.is_of_first_release:
        classes = [(speed, 1 / 3) for speed in party.speed.class_means(3).tolist()]
    elif party.speed:
        alike = sum(other.people for other in scenario.parties if other.speed == party.speed)
        classes = _speed_classes(party.speed, alike)
    shares: dict[Kind, float] = {}
    for speed, share in classes:
        kind = Kind(round(speed, 9), bulk, scenario.route_targets.index(party.destination))
        shares[kind] = shares.get(kind, 0.0) + share
    return shares if len(shares) > 1 else dict.fromkeys(shares, 1.0)


def _speed_classes(speed: Distribution, people: float) -> list[tuple[float, float]]:
    """The speed and the share of each class. Harmonic means keep the mean time of a walk."""
    tail = min(max(SLOW_TAIL, 1 / people), 1 / (SPEED_CLASSES + 1))
    slowest = float(speed.quantile(min(1 / (people + 1), tail / 2)))
    others = speed.quantile(
        tail + (1 - tail) * (np.arange(600 * SPEED_CLASSES) + 0.5) / 600 / SPEED_CLASSES
    )
    means = 1 / (1 / others).reshape(SPEED_CLASSES, -1).mean(axis=1)
    return [(slowest, tail), *((mean, (1 - tail) / SPEED_CLASSES) for mean in means.tolist())]


def _density(
    party: Party, scenario: Scenario, mesh: FloorMesh, router: Router, counted: Floats
) -> Floats:
    """Nobody is spread over a `counted` door or line, or over a gap that they do not fit."""
    area = party.usable_area
    if party.positions is not None:
        ones = np.ones((len(party.positions), 1))
        density = FieldMaker(mesh, counted).spread(party.positions, ones)[:, 0]
    else:
        density = spread(mesh, area=area, amount=area.area if party.is_inflow else party.people)
    kept = density.copy()
    if party.positions is None and len(counted):
        inner = area.buffer(-0.002)
        rim = np.flatnonzero((density > 0) & ~shapely.contains_xy(inner, mesh.points))
        ways = shapely.get_coordinates(
            shapely.shortest_line(shapely.points(mesh.points[rim]), inner)
        )
        kept[rim[crossings(ways, np.arange(len(ways)).reshape(-1, 2), counted)[0]]] = 0
    if party.body_width:
        toll = tolls(scenario, party.destination, 0.0)
        routes = router.routes(np.where(np.isinf(toll), toll, 0.0), body_width=party.body_width)
        kept[routes.distance >= NO_WAY] = 0
    if not kept.any():
        return density
    return kept if party.is_inflow else kept * (party.people / (kept @ mesh.node_areas))
