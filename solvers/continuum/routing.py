"""Gives each class its headings, speeds and open exits. All ranks find the routes together."""

from collections.abc import Callable
from functools import partial

from mpi4py import MPI

import dolfinx
import numpy as np

from analysis.results.result import PedestrianClass
from geometry.problem.problem import Problem
from geometry.problem.routing import Routing, Terrain
from geometry.routes.constraints import RouteConstraints
from geometry.routes.marching import WAY_COLUMNS, Ground, Marcher, Routes
from geometry.support.arrays import Floats
from solvers.continuum.fem.domain import Domain
from solvers.continuum.kernels.arrays import EMPTY
from solvers.continuum.physics.crowd_physics import Physics
from solvers.continuum.scheme import Scheme

_SPARSE = 0.1
"""In persons/m². In a thinner crowd there is little need to give way."""


class ClassRoutes:
    """The routes from a rank's own nodes. Only rank 0 has the problem.

    Attributes:
        routing: keeps them up to date.
        nearest: those to the nearest exit.
        of_class: those that each class follows now.
    """

    def __init__(
        self,
        domain: Domain,
        scheme: Scheme,
        classes: list[PedestrianClass],
        problem: Problem | None,
        physics: Physics,
    ) -> None:
        self._scheme, self._classes, self._levels = scheme, classes, domain.levels
        rules = domain.comm.bcast(problem and problem.rules)
        self._places, self._free_speed = domain.part.places[: len(domain.dofs)], rules.speed
        self._speed_factor = domain.scatter(problem and problem.node_speed_factor)
        self._swerve, self._hindrance = physics.parameters.swerve, physics.parameters.hindrance
        self._can_meet = len(rules.destinations) > 1 and bool(self._swerve or self._hindrance)
        self._unhindered = [self._speed_factor] * len(classes)
        self.routing = Routing(
            rules,
            Terrain.of(problem.router) if problem else None,
            self._apply,
            partial(domain.scatter, with_ghosts=True),
            domain.comm.bcast,
            physics.checked.relative_speed,
        )
        self._find: Callable[[RouteConstraints], Routes]
        if problem and domain.comm.size == 1:
            self._find = problem.router.routes
        else:
            self._find = Marcher(_own_ground(domain, problem), _Ranks(domain)).routes
        self.nearest = self._find(RouteConstraints(np.zeros(len(rules.flows), int)))
        self.of_class = [self.nearest] * len(classes)

    def give_way(self, densities: Floats) -> None:
        """Turn each class to the right and slow it, by the share who come the other way."""
        if not self._can_meet:
            return
        at = np.flatnonzero(densities.sum(axis=0) > EMPTY)
        headings, here = (
            np.array([x.heading[at] @ [1, 1j] for x in self.of_class]),
            densities[:, at],
        )
        for index, (nodes, own) in enumerate(zip(self._scheme.class_nodes, headings, strict=True)):
            against = np.maximum(-(headings * own.conj()).real, 0)
            oncoming = (against * here).sum(axis=0) / (here.sum(axis=0) + _SPARSE)
            turned = own * np.exp(-1j * self._swerve * oncoming)
            nodes.heading[:], nodes.speed_factor[:] = (
                self.of_class[index].heading.T,
                self._unhindered[index],
            )
            nodes.heading[:, at] = turned.real, turned.imag
            nodes.speed_factor[at] *= 1 - self._hindrance * oncoming

    def _apply(self, destination: int, constraints: RouteConstraints) -> None:
        routes = self.nearest if constraints.is_free else self._find(constraints)
        capacity = np.where(constraints.is_open, np.inf, 0)
        factor = self._speed_factor * self._levels.climbing(self._places, routes.heading)
        for index in (n for n, each in enumerate(self._classes) if each.destination == destination):
            self.of_class[index] = routes
            nodes, speed = self._scheme.class_nodes[index], self._classes[index].speed
            nodes.heading[:] = routes.heading.T
            nodes.speed_factor[:] = self._unhindered[index] = factor * speed / self._free_speed
            self._scheme.capacity[index, : len(capacity)] = capacity


class _Ranks:
    """Implements `geometry.routes.marching.Peers`."""

    def __init__(self, domain: Domain) -> None:
        self._comm, self._vector = domain.comm, dolfinx.la.vector(domain.index_map, WAY_COLUMNS)
        self.ways = self._vector.array.reshape(-1, WAY_COLUMNS)

    def agree(self, lowest: float) -> float:
        self._vector.scatter_forward()
        self._comm.Allreduce(MPI.IN_PLACE, least := np.array([lowest]), MPI.MIN)
        return float(least[0])


def _own_ground(domain: Domain, problem: Problem | None) -> Ground:
    whole, part = problem and problem.router.ground, domain.part
    exit_edges, size, has_gaps = domain.comm.bcast(
        whole and (whole.exit_edges, whole.size, len(whole.gaps) > 0)
    )
    exit_edges = np.column_stack([domain.local(exit_edges[:, :2]), exit_edges[:, 2]])
    return Ground(
        points=part.points.view(complex).ravel(),
        owned=len(domain.dofs),
        triangles=part.triangles,
        slowness=domain.scatter_cells(whole and whole.slowness),
        doors=domain.scatter_cells(whole and whole.doors),
        exit_edges=exit_edges[exit_edges.min(axis=1) >= 0],
        size=size,
        gaps=domain.scatter_cells(whole and whole.gaps) if has_gaps else np.zeros((0, 3)),
    )
