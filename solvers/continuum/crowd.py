"""Sorts a scenario's people into classes, and lays them on the mesh. It needs no DOLFINx."""

from typing import NamedTuple

import numpy as np
import scipy.sparse
import shapely

from analysis.measures.crowd_fields import FieldMaker
from analysis.results.result import PedestrianClass
from geometry.meshing.interpolation import spread
from geometry.problem.problem import Problem
from geometry.routes.marching import NO_WAY
from geometry.routes.network import crossings
from geometry.scenario.distribution import Distribution
from geometry.scenario.source import Source
from geometry.shapes.nearness import pieces
from geometry.support.arrays import Floats
from geometry.support.errors import InputError
from solvers.continuum.fem.cuts import Cuts, cuts_of
from solvers.continuum.physics.parameters import ContinuumParameters

SPEED_CLASSES = 3
SLOW_TAIL = 0.05
"""The share of a spread of speeds that forms one more class, with the slowest person's speed."""
MOST_CLASSES = 48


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
    problem: Problem
    cuts: Cuts
    classes: list[PedestrianClass]
    sources: list[SourceShares]
    densities: scipy.sparse.csr_array
    """Shape (nodes, sources). Of an inflow, the share of each node that lies in its entrance."""
    notices: tuple[str, ...]


def prepare(parameters: ContinuumParameters, problem: Problem) -> Layout:
    """Give each different speed, size, motivation and set of exits a class."""
    by_source = [_classes(source, problem, parameters) for source in problem.sources]
    classes = list(dict.fromkeys(pedestrian_class for own in by_source for pedestrian_class in own))
    if len(classes) > MOST_CLASSES:
        raise InputError(
            f"The groups differ in {len(classes)} ways, and the continuum carries at most "
            f"{MOST_CLASSES}. Give more of them the same speed and exits, or use an agent model."
        )
    sources = [
        SourceShares(p.people, np.array([own.get(k, 0.0) for k in classes]), p.start, p.is_inflow)
        for p, own in zip(problem.sources, by_source, strict=True)
    ]
    cuts = cuts_of(problem)
    counted = cuts.segments[cuts.owners < cuts.counted]
    densities = (_density(source, problem, counted) for source in problem.sources)
    columns = scipy.sparse.hstack([scipy.sparse.csc_array(each[:, None]) for each in densities])
    most = max(map(len, by_source))
    notices = (f"The continuum takes a spread of speeds as {most} classes.",) * (most > 1)
    return Layout(parameters, problem, cuts, classes, sources, columns.tocsr(), notices)


def _classes(
    source: Source, problem: Problem, parameters: ContinuumParameters
) -> dict[PedestrianClass, float]:
    """Each with its share of the source."""
    classes = [(parameters.free_speed, 1.0)]
    target = problem.rules.destinations.index(source.destination)
    if source.speed and problem.is_of_first_release:
        classes = [(speed, 1 / 3) for speed in source.speed.class_means(3).tolist()]
    elif source.speed:
        alike = sum(other.people for other in problem.sources if other.speed == source.speed)
        classes = _speed_classes(source.speed, alike)
    shares: dict[PedestrianClass, float] = {}
    for speed, share in classes:
        own = PedestrianClass(
            speed=round(speed, 9),
            body_area=source.body_area,
            destination=target,
            motivation=source.motivation,
        )
        shares[own] = shares.get(own, 0.0) + share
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


def _density(source: Source, problem: Problem, counted: Floats) -> Floats:
    """Nobody is spread over a `counted` door or line, or over a gap that they do not fit."""
    area, mesh = source.usable_area, problem.mesh
    if source.positions is not None:
        ones = np.ones((len(source.positions), 1))
        density = FieldMaker(mesh, counted).spread(source.positions, ones)[:, 0]
    else:
        density = spread(mesh, area=area, amount=area.area if source.is_inflow else source.people)
    kept = density.copy()
    if source.positions is None and len(counted):
        inner = area.buffer(-0.002)
        rim = np.flatnonzero((density > 0) & ~shapely.contains_xy(inner, mesh.places))
        if len(rim) and not inner.is_empty:
            points, sides = shapely.points(mesh.places[rim]), pieces(inner.boundary)
            nearest = sides[shapely.STRtree(sides).nearest(points)]
            ways = shapely.get_coordinates(shapely.shortest_line(points, nearest))
            links = np.arange(len(ways)).reshape(-1, 2)
            kept[rim[crossings(ways, links, counted, mesh.levels)[0]]] = 0
    if source.body_width:
        routes = problem.router.routes(problem.rules.without_closures(source.destination))
        kept[routes.distance >= NO_WAY] = 0
    if not kept.any():
        return density
    return kept if source.is_inflow else kept * (source.people / (kept @ mesh.node_areas))
