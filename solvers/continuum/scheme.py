"""The discretisation in space: one forward Euler stage, with its halo exchanges."""

from mpi4py import MPI

import dolfinx
import numpy as np

from geometry.shapes import Floats
from solvers.continuum import interior, openings, update
from solvers.continuum.coefficients import coefficients_of
from solvers.continuum.domain import Domain
from solvers.continuum.door_edges import split_at_doors
from solvers.continuum.layout import DENSITY, EMPTY, MOMENTUM, Nodes, Work
from solvers.continuum.operators import Operators, assemble_operators
from solvers.continuum.parameters import ContinuumParameters
from solvers.continuum.viscosity import ImplicitViscosity, with_no_slip_walls

_IMPLICIT_FROM = 10.0
"""Viscosity turns implicit once it would shorten the step this many times, the cost of a solve."""


class Scheme:
    """The equations on one rank's part of the mesh. All methods are collective.

    Args:
        domain: the distributed mesh.
        parameters: the model.
        heading: e at the owned nodes, shape (nodes, 2).
        capacity: the most persons/s through each exit, and then through each door.
        door_cuts: the doors, as `split_at_doors` takes them.
    """

    def __init__(
        self,
        domain: Domain,
        parameters: ContinuumParameters,
        *,
        heading: Floats,
        capacity: Floats,
        door_cuts: Floats,
    ) -> None:
        exit_count = len(capacity) - len(door_cuts)
        operators = assemble_operators(domain, exit_count=exit_count)
        owned, local = len(operators.area), len(operators.points)
        self.comm = domain.comm
        self.capacity = capacity
        if parameters.wall == "no-slip":
            operators = with_no_slip_walls(operators)
        self.nodes = _nodes(operators, heading)
        self.model = coefficients_of(parameters)
        self._is_distributed = self.comm.size > 1
        self._stencil, self._boundary = operators.stencil, operators.boundary
        self._edges, self._doors = split_at_doors(
            operators.edges, operators.points, door_cuts, owned=owned, first_opening=exit_count
        )
        self._crowd = dolfinx.la.vector(operators.halo, 3)
        self._gradient = dolfinx.la.vector(operators.halo, 6)
        self._demand = np.zeros(len(capacity))
        self._work = Work(
            crowd=self._crowd.array.reshape(local, 3),
            gradient=self._gradient.array.reshape(local, 6),
            laplacian=np.zeros((2, owned)),
            inflow=np.zeros((3, local)),
        )

        self._implicit: ImplicitViscosity | None = None
        viscous_rate = self.largest(parameters.viscosity * self.nodes.stiffness.max(initial=0))
        walking_rate = self.largest(2 * parameters.free_speed * self.nodes.girth.max(initial=0))
        if viscous_rate > _IMPLICIT_FROM * walking_rate:
            self._implicit = ImplicitViscosity(self.comm, operators, parameters.viscosity)
            self.model = self.model._replace(viscosity=0.0)

    @property
    def has_implicit_part(self) -> bool:
        """Whether viscosity is left to `apply_implicit_part`."""
        return self._implicit is not None

    def settle(self, state: Floats) -> float:
        """Make `state` the one that the next stage starts from. See `update.settle`."""
        return update.settle(state, self.nodes, self._work.crowd, self.model)

    def stage(self, state: Floats, dt: float, *, result: Floats, flow: Floats) -> None:
        """Take an Euler step from the settled state, and add the openings' rates to `flow`."""
        work, model, demand = self._work, self.model, self._demand
        if self._is_distributed:
            self._crowd.scatter_forward()
        interior.differentiate(self._stencil, work)
        if self._is_distributed:
            self._gradient.scatter_forward()
        interior.transport(self._edges, work, model)
        openings.measure_demand(self._boundary, self._doors, work, model, demand)
        if self._is_distributed:
            self.comm.Allreduce(MPI.IN_PLACE, demand)
        openings.pass_openings(
            self._boundary, self._doors, work, model, demand, self.capacity, flow
        )
        update.euler_step(state, self.nodes, work, model, dt, result)

    def apply_implicit_part(self, state: Floats, duration: float) -> None:
        """Let the viscosity that the stages leave out act on `state`."""
        if self._implicit is not None:
            inertia, momentum = state[DENSITY] + EMPTY, state[MOMENTUM : MOMENTUM + 2]
            momentum[:] = inertia * self._implicit.spread(momentum / inertia, duration)

    def largest(self, value: float) -> float:
        """The maximum of a value over the ranks."""
        if not self._is_distributed:
            return value
        values = np.array([value])
        self.comm.Allreduce(MPI.IN_PLACE, values, MPI.MAX)
        return float(values[0])


def _nodes(operators: Operators, heading: Floats) -> Nodes:
    area, (start, _, weights) = operators.area, operators.stencil
    edges, boundary, local = operators.edges, operators.boundary, len(operators.points)
    perimeter = np.bincount(edges.ends.ravel(), np.repeat(edges.length, 2), local)
    perimeter += np.bincount(boundary.node, boundary.length, local)
    return Nodes(
        area=area,
        girth=perimeter[: len(area)] / area,
        stiffness=np.add.reduceat(np.abs(weights[:, 2]), start[:-1].astype(np.int64)) / 2,
        heading=np.ascontiguousarray(heading.T),
    )
