"""The discretisation in space: one forward Euler stage, with its halo exchanges."""

import math
from collections.abc import Sequence

from mpi4py import MPI

import numpy as np

from geometry.compiled import typed_once
from geometry.heap import return_freed_memory
from geometry.kernel_memory import aligned_zeros
from geometry.shapes import Floats
from solvers.continuum import phases
from solvers.continuum.activity import new_activity, reset
from solvers.continuum.coefficients import coefficients_of
from solvers.continuum.cuts import Cuts, split_at_cuts
from solvers.continuum.domain import Domain
from solvers.continuum.halo import Halo
from solvers.continuum.layout import DENSITY, EMPTY, MOMENTUM, Nodes, Work
from solvers.continuum.operators import assemble_operators, nodes_of
from solvers.continuum.parameters import ContinuumParameters
from solvers.continuum.phases import Floor, Fluid
from solvers.continuum.viscosity import ImplicitViscosity, with_no_slip_walls

_IMPLICIT_FROM = 10.0
"""Viscosity turns implicit once it would shorten the step this many times, the cost of a solve."""


class Scheme:
    """The equations on one rank's part of the mesh. All methods are collective.

    Args:
        domain: the distributed mesh.
        parameters: the model.
        cuts: where people are counted or held back.
        bulks: for each fluid, how much one of its people adds to the total density.
        has_standing: whether people who stand still add to it too.

    Attributes:
        capacity: the most persons/s of each fluid over each cut.
        standing: their part of the total density, at the owned nodes.
        lone_rate: a bound, in 1/s, on how fast the state of empty floor changes.
    """

    def __init__(
        self,
        domain: Domain,
        parameters: ContinuumParameters,
        cuts: Cuts,
        *,
        bulks: Sequence[float] = (1.0,),
        has_standing: bool = False,
    ) -> None:
        operators = assemble_operators(domain, exit_count=len(cuts.exit_gates))
        return_freed_memory()
        if parameters.wall == "no-slip":
            operators = with_no_slip_walls(operators)
        self.comm, self.model = domain.comm, coefficients_of(parameters)
        self.nodes = nodes_of(operators)
        self.halo = Halo(self.comm, operators.halo) if self.comm.size > 1 else None
        self.capacity, self.counted = np.full((len(bulks), cuts.total), np.inf), cuts.counted
        self.standing, self.lone_rate = np.zeros(len(operators.area)), parameters.lone_rate

        self._implicit: ImplicitViscosity | None = None
        viscous_rate = self.largest(parameters.viscosity * self.nodes.stiffness.max(initial=0))
        walking_rate = self.largest(2 * parameters.free_speed * self.nodes.girth.max(initial=0))
        if viscous_rate > _IMPLICIT_FROM * walking_rate:
            self._implicit = ImplicitViscosity(self.comm, operators, parameters.viscosity)
            self.model = self.model._replace(viscosity=0.0)

        local, (edges, cut_edges) = len(operators.points), split_at_cuts(operators, cuts)
        self.floor = Floor(
            model=self.model,
            stencil=operators.stencil,
            edges=edges,
            first_edge=np.searchsorted(edges.ends[:, 0], np.arange(len(self.standing) + 1)),
            boundary=operators.boundary,
            cuts=cut_edges,
            activity=new_activity(operators.stencil, local),
            mixture=np.zeros((local, 3)) if has_standing or tuple(bulks) != (1.0,) else None,
            bulks=np.array(bulks, float),
            standing=self.standing,
            capacity=self.capacity,
            shares=np.zeros_like(self.capacity),
            demand=np.zeros((*self.capacity.shape, 2)),
        )
        self.fluids = [
            _fluid(number, self.floor, self.nodes, local) for number in range(len(bulks))
        ]
        self._boxes = list(map(phases.boxed, self.fluids))
        self._differentiate = typed_once(phases.differentiate)
        self._measure_demand = typed_once(phases.measure_demand)
        self._transport = typed_once(phases.transport)
        self._step, self._settle = typed_once(phases.step), typed_once(phases.settle)

    @property
    def has_implicit_part(self) -> bool:
        """Whether viscosity is left to `apply_implicit_part`."""
        return self._implicit is not None

    def survey(self, state: Floats) -> float:
        """Like `settle`, for a state that may have changed anywhere."""
        # An implicit step reaches all of the floor.
        reset(self.floor.activity, is_awake=self.has_implicit_part)
        rate = max([self._settle(box, state, state, False, True) for box in self._boxes])
        if self.halo:
            for values in (self.floor.mixture, *(fluid.work.crowd for fluid in self.fluids)):
                if values is not None:
                    self.halo.update(values, self.floor.activity, is_whole=True)
        return rate

    def settle(self, state: Floats, *, mean_with: Floats | None = None) -> float:
        """Make `state` the one that the next stage starts from. See `update.settle`."""
        rate, start = 0.0, state if mean_with is None else mean_with
        for box in self._boxes:
            rate = max(rate, self._settle(box, state, start, start is not state, False))
        return rate

    def stage(self, state: Floats, dt: float, *, result: Floats, flow: Floats) -> None:
        """Take an Euler step from the settled state, and add this rank's counts to `flow`.

        Where the floor sleeps, `result` must equal `state` already.
        """
        halo, floor = self.halo, self.floor
        if halo:
            for fluid in self.fluids:
                halo.update(fluid.work.crowd, floor.activity, wakes=True)
            if floor.mixture is not None:
                halo.update(floor.mixture, floor.activity)
        for fluid, box in zip(self.fluids, self._boxes, strict=True):
            self._differentiate(box)
            if halo:
                halo.update(fluid.work.gradient, floor.activity)
            self._measure_demand(box)
        summing = self.comm.Iallreduce(MPI.IN_PLACE, floor.demand) if halo else None
        for box in self._boxes:
            self._transport(box)
        if summing:
            summing.Wait()
        for box in self._boxes:
            self._step(box, state, dt, result, flow)

    def walk_alone(self, state: Floats, duration: float) -> None:
        """Move the empty floor of a settled state on, which the stages leave out."""
        steps = max(math.ceil(duration * self.lone_rate), 1)
        for box in self._boxes:
            phases.walk_alone(box, state, duration / steps, steps)

    def apply_implicit_part(self, state: Floats, duration: float) -> None:
        """Let the viscosity that the stages leave out act on `state`."""
        for own in (state[fluid.rows] for fluid in self.fluids):
            if self._implicit is not None:
                inertia, momentum = own[DENSITY] + EMPTY, own[MOMENTUM : MOMENTUM + 2]
                momentum[:] = inertia * self._implicit.spread(momentum / inertia, duration)

    def largest(self, value: float) -> float:
        """The maximum of a value over the ranks."""
        if not self.halo:
            return value
        values = np.array([value])
        self.comm.Allreduce(MPI.IN_PLACE, values, MPI.MAX)
        return float(values[0])


def _fluid(number: int, floor: Floor, nodes: Nodes, local: int) -> Fluid:
    work = Work(
        crowd=aligned_zeros(local, 4),
        gradient=aligned_zeros(local, 8),
        laplacian=np.zeros((2, len(nodes.area))),
        inflow=aligned_zeros(local, 4),
        unhindered=aligned_zeros(len(floor.cuts.edges.ends), 4),
    )
    own = nodes._replace(heading=nodes.heading.copy(), pace=nodes.pace.copy()) if number else nodes
    return Fluid(number, own, work, floor)
