"""Gives each class its headings and its open exits. Rank 0 gives the constraints, and all march."""

from collections.abc import Callable
from typing import Any

from mpi4py import MPI

import dolfinx
import numpy as np

from geometry.routes.dispatch import Dispatcher, RouteConstraints, is_due
from geometry.routes.marching import WAY_COLUMNS, Ground, Marcher, Routes
from geometry.routes.network import NO_OPENING
from geometry.support.arrays import Floats
from solvers.continuum.crowd import PedestrianClass
from solvers.continuum.fem.domain import Domain
from solvers.continuum.scheme import Scheme
from solvers.models.protocol import Problem


class ContinuumRouting:
    """All methods are collective. Only rank 0 has the problem.

    Attributes:
        nearest: the routes from the owned nodes to the nearest exit.
        distance: for each class, the metres from each owned node to its exit.
        opening: for each class, the next exit or door from each owned node.
    """

    def __init__(
        self,
        domain: Domain,
        scheme: Scheme,
        classes: list[PedestrianClass],
        problem: Problem | None,
    ) -> None:
        self._domain, self._scheme, self._classes = domain, scheme, classes
        self._dispatcher, shared = None, None
        if problem:
            scenario, parameters = problem.scenario, problem.layout.parameters
            self._dispatcher = Dispatcher(
                scenario, parameters, network=lambda: problem.router.network
            )
            widths = [destination.body_width for destination in scenario.route_targets]
            rates = [problem.layout.gates.rates(k.speed, widths[k.destination]) for k in classes]
            shared = (
                rates,
                widths,
                len(scenario.openings),
                scenario.timetable,
                scenario.route_choice,
            )
        rates, self._body_widths, openings, self._timetable, self._route_choice = domain.comm.bcast(
            shared
        )
        scheme.capacity[:, scheme.counted :] = rates
        self._updated_at: float | None = None
        self.distance = np.zeros((len(classes), len(domain.original)))
        self.opening = np.zeros(self.distance.shape, np.int64)
        self._find_routes: Callable[..., Routes]
        if problem and domain.comm.size == 1:
            self._find_routes, self.nearest = problem.router.routes, problem.routes
        else:
            self._find_routes = Marcher(_own_ground(domain, problem), _Ranks(domain)).routes
            self.nearest = self._find_routes(np.zeros(openings), np.array([NO_OPENING]), np.ones(1))

    def update(self, time: float, count_walkers: Callable[[], Floats]) -> None:
        """Follow the closures and the queues. `count_walkers` gives the persons at owned nodes."""
        if is_due(time, self._updated_at, self._timetable, self._route_choice):
            is_needed = self._route_choice == "quickest"
            persons: Any = self._domain.gather(count_walkers()) if is_needed else None
            self._apply_routes(
                self._dispatcher.update(time, lambda: persons) if self._dispatcher else None
            )
            self._updated_at = time

    def state(self) -> dict[str, Any]:
        """On rank 0, what a checkpoint keeps."""
        return self._dispatcher.state() if self._dispatcher else {}

    def restore(self, state: dict[str, Any] | None) -> None:
        """The reverse of `state`."""
        self._apply_routes(self._dispatcher.restore(state) if self._dispatcher and state else None)
        self._updated_at = self._domain.comm.bcast(state and state["updated_at"])

    def _apply_routes(self, changed: list[int] | None) -> None:
        scheme = self._scheme
        for destination in self._domain.comm.bcast(changed):
            constraints = self._own_constraints(destination)
            width = self._body_widths[destination]
            is_plain = len(constraints.crowding) == 1 and not (
                constraints.route_cost.any() or width
            )
            routes = self.nearest if is_plain else self._find_routes(*constraints, width)
            for index, pedestrian_class in enumerate(self._classes):
                if pedestrian_class.destination == destination:
                    scheme.classes[index].nodes.heading[:] = routes.heading.T
                    scheme.capacity[index, : len(constraints.route_cost)] = np.where(
                        constraints.is_open, np.inf, 0
                    )
                    self.distance[index], self.opening[index] = routes.distance, routes.opening

    def _own_constraints(self, destination: int) -> RouteConstraints:
        domain = self._domain
        route_cost, *nodal = (
            self._dispatcher.constraints[destination] if self._dispatcher else [None] * 3
        )
        if self._route_choice == "quickest":
            nodal = [domain.scatter(values, with_ghosts=True) for values in nodal]
        else:
            nodal = domain.comm.bcast(nodal)
        return RouteConstraints(domain.comm.bcast(route_cost), *nodal)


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
