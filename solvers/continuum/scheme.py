"""The discretisation in space: one forward Euler stage, with its halo exchanges."""

import math
from collections.abc import Sequence

from mpi4py import MPI

import numpy as np

from geometry.jit.compiled import typed_once
from geometry.jit.kernel_memory import aligned_zeros
from geometry.support.arrays import Floats
from geometry.support.heap import return_freed_memory
from solvers.continuum.fem.cuts import Cuts, split_at_cuts
from solvers.continuum.fem.domain import Domain
from solvers.continuum.fem.halo import Halo
from solvers.continuum.fem.operators import assemble_operators, nodes_of
from solvers.continuum.fem.viscosity import ImplicitViscosity, with_no_slip_walls
from solvers.continuum.kernels import phases
from solvers.continuum.kernels.activity import new_activity, reset
from solvers.continuum.kernels.arrays import DENSITY, EMPTY, MOMENTUM, Nodes, Work
from solvers.continuum.kernels.phases import ClassArrays, Floor
from solvers.continuum.physics.coefficients import coefficients_of
from solvers.continuum.physics.parameters import ContinuumParameters

_IMPLICIT_FROM = 10.0
"""Viscosity turns implicit once it would shorten the step this many times, the cost of a solve."""


class Scheme:
    """The equations on one rank's part of the mesh. All methods are collective.

    Args:
        domain: the distributed mesh.
        parameters: the model.
        cuts: where people are counted or held back.
        body_areas: for each class, how much one of its people adds to the total density.
        has_standing: whether people who stand still add to it too.

    Attributes:
        capacity: the most persons/s of each class over each cut.
        standing: their part of the total density, at the owned nodes.
        vacuum_rate: a bound, in 1/s, on how fast the state of empty floor changes.
    """

    def __init__(
        self,
        domain: Domain,
        parameters: ContinuumParameters,
        cuts: Cuts,
        *,
        body_areas: Sequence[float] = (1.0,),
        has_standing: bool = False,
    ) -> None:
        operators = assemble_operators(domain, exit_count=len(cuts.exit_gates))
        return_freed_memory()
        if parameters.wall == "no-slip":
            operators = with_no_slip_walls(operators)
        self.comm, self.model = domain.comm, coefficients_of(parameters)
        self.nodes = nodes_of(operators)
        self.halo = Halo(self.comm, operators.halo) if self.comm.size > 1 else None
        self.capacity, self.counted = np.full((len(body_areas), cuts.total), np.inf), cuts.counted
        self.standing, self.vacuum_rate = np.zeros(len(operators.area)), parameters.vacuum_rate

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
            mixture=np.zeros((local, 3)) if has_standing or tuple(body_areas) != (1.0,) else None,
            body_areas=np.array(body_areas, float),
            standing=self.standing,
            capacity=self.capacity,
            shares=np.zeros_like(self.capacity),
            demand=np.zeros((*self.capacity.shape, 2)),
        )
        self.classes = [
            _class_arrays(number, self.floor, self.nodes, local)
            for number in range(len(body_areas))
        ]
        self._boxes = list(map(phases.boxed, self.classes))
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
            for values in (
                self.floor.mixture,
                *(pedestrians.work.crowd for pedestrians in self.classes),
            ):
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
            for pedestrians in self.classes:
                halo.update(pedestrians.work.crowd, floor.activity, wakes=True)
            if floor.mixture is not None:
                halo.update(floor.mixture, floor.activity)
        for pedestrians, box in zip(self.classes, self._boxes, strict=True):
            self._differentiate(box)
            if halo:
                halo.update(pedestrians.work.gradient, floor.activity)
            self._measure_demand(box)
        summing = self.comm.Iallreduce(MPI.IN_PLACE, floor.demand) if halo else None
        for box in self._boxes:
            self._transport(box)
        if summing:
            summing.Wait()
        for box in self._boxes:
            self._step(box, state, dt, result, flow)

    def update_vacuum(self, state: Floats, duration: float) -> None:
        """Move the empty floor of a settled state on, which the stages leave out."""
        steps = max(math.ceil(duration * self.vacuum_rate), 1)
        for box in self._boxes:
            phases.update_vacuum(box, state, duration / steps, steps)

    def apply_implicit_part(self, state: Floats, duration: float) -> None:
        """Let the viscosity that the stages leave out act on `state`."""
        for own in (state[pedestrians.rows] for pedestrians in self.classes):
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


def _class_arrays(number: int, floor: Floor, nodes: Nodes, local: int) -> ClassArrays:
    work = Work(
        crowd=aligned_zeros(local, 4),
        gradient=aligned_zeros(local, 8),
        laplacian=np.zeros((2, len(nodes.area))),
        inflow=aligned_zeros(local, 4),
        unhindered=aligned_zeros(len(floor.cuts.edges.ends), 4),
    )
    own = (
        nodes._replace(heading=nodes.heading.copy(), speed_factor=nodes.speed_factor.copy())
        if number
        else nodes
    )
    return ClassArrays(number, own, work, floor)
