"""Gives each fluid its headings and its open exits. Rank 0 gives the orders, and all march."""

from collections.abc import Callable
from typing import Any

from mpi4py import MPI

import dolfinx
import numpy as np

from geometry.routes.dispatch import Dispatcher, Orders, is_due
from geometry.routes.marching import WAY_COLUMNS, Ground, Marcher, Routes
from geometry.routes.network import NO_OPENING
from geometry.shapes import Floats
from solvers.continuum.crowd import Kind
from solvers.continuum.domain import Domain
from solvers.continuum.scheme import Scheme
from solvers.simulation import Site


class Guidance:
    """All methods are collective. Only rank 0 has the site.

    Attributes:
        nearest: the routes from the owned nodes to the nearest exit.
        distance: for each fluid, the metres from each owned node to its exit.
        opening: for each fluid, the next exit or door from each owned node.
    """

    def __init__(
        self, domain: Domain, scheme: Scheme, kinds: list[Kind], site: Site | None
    ) -> None:
        self._domain, self._scheme, self._kinds = domain, scheme, kinds
        self._dispatcher, shared = None, None
        if site:
            scenario, parameters = site.scenario, site.layout.parameters
            self._dispatcher = Dispatcher(scenario, parameters, network=lambda: site.router.network)
            widths = [destination.body_width for destination in scenario.route_targets]
            rates = [site.layout.gates.rates(k.speed, widths[k.destination]) for k in kinds]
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
        self.distance = np.zeros((len(kinds), len(domain.original)))
        self.opening = np.zeros(self.distance.shape, np.int64)
        self._find_routes: Callable[..., Routes]
        if site and domain.comm.size == 1:
            self._find_routes, self.nearest = site.router.routes, site.routes
        else:
            self._find_routes = Marcher(_own_ground(domain, site), _Ranks(domain)).routes
            self.nearest = self._find_routes(np.zeros(openings), np.array([NO_OPENING]), np.ones(1))

    def update(self, time: float, count_walkers: Callable[[], Floats]) -> None:
        """Follow the closures and the queues. `count_walkers` gives the persons at owned nodes."""
        if is_due(time, self._updated_at, self._timetable, self._route_choice):
            is_needed = self._route_choice == "quickest"
            persons: Any = self._domain.gather(count_walkers()) if is_needed else None
            self._obey(self._dispatcher.update(time, lambda: persons) if self._dispatcher else None)
            self._updated_at = time

    def state(self) -> dict[str, Any]:
        """On rank 0, what a checkpoint keeps."""
        return self._dispatcher.state() if self._dispatcher else {}

    def restore(self, state: dict[str, Any] | None) -> None:
        """The reverse of `state`."""
        self._obey(self._dispatcher.restore(state) if self._dispatcher and state else None)
        self._updated_at = self._domain.comm.bcast(state and state["updated_at"])

    def _obey(self, changed: list[int] | None) -> None:
        scheme = self._scheme
        for destination in self._domain.comm.bcast(changed):
            orders = self._own_orders(destination)
            width = self._body_widths[destination]
            is_plain = len(orders.crowding) == 1 and not (orders.toll.any() or width)
            routes = self.nearest if is_plain else self._find_routes(*orders, width)
            for index, kind in enumerate(self._kinds):
                if kind.destination == destination:
                    scheme.fluids[index].nodes.heading[:] = routes.heading.T
                    scheme.capacity[index, : len(orders.toll)] = np.where(orders.is_open, np.inf, 0)
                    self.distance[index], self.opening[index] = routes.distance, routes.opening

    def _own_orders(self, destination: int) -> Orders:
        domain = self._domain
        toll, *nodal = self._dispatcher.orders[destination] if self._dispatcher else [None] * 3
        if self._route_choice == "quickest":
            nodal = [domain.scatter(values, with_ghosts=True) for values in nodal]
        else:
            nodal = domain.comm.bcast(nodal)
        return Orders(domain.comm.bcast(toll), *nodal)


class _Ranks:
    """Implements `geometry.routes.marching.Peers`."""

    def __init__(self, domain: Domain) -> None:
        self._comm, self._vector = domain.comm, dolfinx.la.vector(domain.index_map, WAY_COLUMNS)
        self.ways = self._vector.array.reshape(-1, WAY_COLUMNS)

    def agree(self, lowest: float) -> float:
        self._vector.scatter_forward()
        self._comm.Allreduce(MPI.IN_PLACE, least := np.array([lowest]), MPI.MIN)
        return float(least[0])


def _own_ground(domain: Domain, site: Site | None) -> Ground:
    whole, part = site and site.router.ground, domain.part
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
