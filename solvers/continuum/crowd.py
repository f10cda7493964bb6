"""Sorts a scenario's people into classes, and lays them on the mesh. It needs no DOLFINx."""

from typing import NamedTuple

import numpy as np
import scipy.sparse
import shapely

from analysis.measures.crowd_fields import FieldMaker
from geometry.meshing.interpolation import spread
from geometry.meshing.mesh import FloorMesh
from geometry.problem.gates import Gates, find_gates
from geometry.routes.dispatch import route_costs
from geometry.routes.marching import NO_WAY
from geometry.routes.network import crossings
from geometry.routes.router import Router
from geometry.scenario import Scenario
from geometry.scenario.distribution import Distribution
from geometry.scenario.source import Source
from geometry.support.arrays import Floats
from geometry.support.errors import InputError
from solvers.continuum.fem.cuts import Cuts, cuts_of
from solvers.continuum.physics.parameters import ContinuumParameters

SPEED_CLASSES = 3
SLOW_TAIL = 0.05
"""The share of a spread of speeds that forms one more class, with the slowest person's speed."""
MOST_CLASSES = 48


class PedestrianClass(NamedTuple):
    """What the people of one class have in common."""

    speed: float
    body_area: float
    destination: int


class SourceShares(NamedTuple):
    """A source as the continuum sees it."""

    people: float
    shares: Floats
    """Of its people, in each class."""
    start: Distribution | None
    is_inflow: bool


class Layout(NamedTuple):
    """The crowd, ready to be shared among the ranks."""

    parameters: ContinuumParameters
    gates: Gates
    cuts: Cuts
    classes: list[PedestrianClass]
    sources: list[SourceShares]
    densities: scipy.sparse.csr_array
    """Shape (nodes, sources). Of an inflow, the share of each node that lies in its entrance."""
    notices: tuple[str, ...]


def prepare(
    parameters: ContinuumParameters, scenario: Scenario, mesh: FloorMesh, router: Router
) -> Layout:
    """Give each different speed, size and set of exits a class."""
    by_source = [_classes(source, scenario, parameters) for source in scenario.sources]
    classes = list(dict.fromkeys(pedestrian_class for own in by_source for pedestrian_class in own))
    if len(classes) > MOST_CLASSES:
        raise InputError(
            f"The groups differ in {len(classes)} ways, and the continuum carries at most "
            f"{MOST_CLASSES}. Give more of them the same speed and exits, or use an agent model."
        )
    sources = [
        SourceShares(p.people, np.array([own.get(k, 0.0) for k in classes]), p.start, p.is_inflow)
        for p, own in zip(scenario.sources, by_source, strict=True)
    ]
    gates = find_gates(scenario, parameters)
    cuts = cuts_of(scenario, mesh, router.door_cuts, gates)
    counted = cuts.segments[cuts.owners < cuts.counted]
    densities = (_density(source, scenario, mesh, router, counted) for source in scenario.sources)
    columns = scipy.sparse.hstack([scipy.sparse.csc_array(each[:, None]) for each in densities])
    most = max(map(len, by_source))
    notices = (f"The continuum takes a spread of speeds as {most} classes.",) * (most > 1)
    return Layout(parameters, gates, cuts, classes, sources, columns.tocsr(), notices)


def _classes(
    source: Source, scenario: Scenario, parameters: ContinuumParameters
) -> dict[PedestrianClass, float]:
    """Each with its share of the source."""
    classes, body_area = [(parameters.free_speed, 1.0)], source.body_area
    if source.speed and scenario.is_of_first_release:
        classes = [(speed, 1 / 3) for speed in source.speed.class_means(3).tolist()]
    elif source.speed:
        alike = sum(other.people for other in scenario.sources if other.speed == source.speed)
        classes = _speed_classes(source.speed, alike)
    shares: dict[PedestrianClass, float] = {}
    for speed, share in classes:
        pedestrian_class = PedestrianClass(
            round(speed, 9), body_area, scenario.route_targets.index(source.destination)
        )
        shares[pedestrian_class] = shares.get(pedestrian_class, 0.0) + share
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
    source: Source, scenario: Scenario, mesh: FloorMesh, router: Router, counted: Floats
) -> Floats:
    """Nobody is spread over a `counted` door or line, or over a gap that they do not fit."""
    area = source.usable_area
    if source.positions is not None:
        ones = np.ones((len(source.positions), 1))
        density = FieldMaker(mesh, counted).spread(source.positions, ones)[:, 0]
    else:
        density = spread(mesh, area=area, amount=area.area if source.is_inflow else source.people)
    kept = density.copy()
    if source.positions is None and len(counted):
        inner = area.buffer(-0.002)
        rim = np.flatnonzero((density > 0) & ~shapely.contains_xy(inner, mesh.points))
        ways = shapely.get_coordinates(
            shapely.shortest_line(shapely.points(mesh.points[rim]), inner)
        )
        kept[rim[crossings(ways, np.arange(len(ways)).reshape(-1, 2), counted)[0]]] = 0
    if source.body_width:
        route_cost = route_costs(scenario, source.destination, 0.0)
        routes = router.routes(
            np.where(np.isinf(route_cost), route_cost, 0.0), body_width=source.body_width
        )
        kept[routes.distance >= NO_WAY] = 0
    if not kept.any():
        return density
    return kept if source.is_inflow else kept * (source.people / (kept @ mesh.node_areas))
