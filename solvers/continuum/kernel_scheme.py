"""The default back end: numba kernels over DOLFINx's operators, which skip the empty floor."""

import math

from mpi4py import MPI

import numpy as np

from geometry.jit.compiled import typed_once
from geometry.jit.kernel_memory import aligned_zeros
from geometry.support.arrays import Floats
from solvers.continuum.fem.cuts import Cuts, split_at_cuts
from solvers.continuum.fem.domain import Domain
from solvers.continuum.fem.operators import Operators
from solvers.continuum.kernels import phases
from solvers.continuum.kernels.activity import new_activity, reset
from solvers.continuum.kernels.arrays import Nodes, Work
from solvers.continuum.kernels.phases import ClassArrays, Floor
from solvers.continuum.physics.crowd_physics import Physics
from solvers.continuum.scheme import Scheme


class KernelScheme(Scheme):
    """See `Scheme`."""

    def _discretise(
        self, domain: Domain, physics: Physics, operators: Operators, cuts: Cuts
    ) -> None:
        local = len(operators.points)
        edges, cut_edges = split_at_cuts(operators, domain.part.places, cuts)
        self.floor = Floor(
            model=self.model,
            stencil=operators.stencil,
            edges=edges,
            first_edge=np.searchsorted(edges.ends[:, 0], np.arange(len(self.standing) + 1)),
            boundary=operators.boundary,
            cuts=cut_edges,
            activity=new_activity(operators.stencil, local),
            mixture=np.zeros((local, 3)) if self.is_mixture else None,
            body_areas=self.body_areas,
            standing=self.standing,
            capacity=self.capacity,
            shares=np.zeros_like(self.capacity),
            demand=np.zeros((*self.capacity.shape, 2)),
        )
        self.classes = [
            _class_arrays(number, self.floor, nodes, local)
            for number, nodes in enumerate(self.class_nodes)
        ]
        self._boxes = list(map(phases.boxed, self.classes))
        self._stage, self._settle = typed_once(phases.stage), typed_once(phases.settle)

    def survey(self, state: Floats, *, is_all_awake: bool = False) -> float:
        """See `Scheme`."""
        reset(self.floor.activity, is_awake=is_all_awake)
        rate = max([self._settle(box, state, state, 0.0, True) for box in self._boxes])
        if self.halo:
            for values in (
                self.floor.mixture,
                *(pedestrians.work.crowd for pedestrians in self.classes),
            ):
                if values is not None:
                    self.halo.update(values, self.floor.activity, is_whole=True)
        return rate

    def settle(self, state: Floats, start: Floats | None = None, share: float = 0.0) -> float:
        """Make `state`, with a `share` of `start`, the one that the next stage starts from."""
        rate, start = 0.0, state if start is None else start
        for box in self._boxes:
            rate = max(rate, self._settle(box, state, start, share, False))
        return rate

    def take_steps(
        self, start: Floats, dt: float, count: int, *, halfway: Floats, result: Floats, flow: Floats
    ) -> float:
        """See `Scheme`."""
        state, fastest = start, 0.0
        for left in range(count, -1, -1):
            after = halfway if left % 2 else result
            self.stage(state, dt, result=after, flow=flow)
            rate = self.settle(after, start, 0.0 if left else 1 / (count + 1))
            state, fastest = after, max(fastest, rate)
        return fastest

    def stage(self, state: Floats, dt: float, *, result: Floats, flow: Floats) -> None:
        """Take an Euler step from the settled state, and add this rank's counts to `flow`.

        Where the floor sleeps, `result` must equal `state` already.
        """
        halo, floor, step = self.halo, self.floor, (state, dt, result, flow)
        if not halo and len(self._boxes) == 1:
            self._stage(self._boxes[0], phases.WHOLE_STAGE, *step)
            return
        if halo:
            for pedestrians in self.classes:
                halo.update(pedestrians.work.crowd, floor.activity, wakes=True)
            if floor.mixture is not None:
                halo.update(floor.mixture, floor.activity)
        for pedestrians, box in zip(self.classes, self._boxes, strict=True):
            self._stage(box, phases.GRADIENTS, *step)
            if halo:
                halo.update(pedestrians.work.gradient, floor.activity)
            self._stage(box, phases.DEMAND, *step)
        summing = self.comm.Iallreduce(MPI.IN_PLACE, floor.demand) if halo else None
        for box in self._boxes:
            self._stage(box, phases.TRANSPORT, *step)
        if summing:
            summing.Wait()
        for box in self._boxes:
            self._stage(box, phases.UPDATE, *step)

    def update_vacuum(self, state: Floats, duration: float) -> None:
        """Move the empty floor of a settled state on, which the stages leave out."""
        steps = max(math.ceil(duration * self.vacuum_rate), 1)
        for box in self._boxes:
            phases.update_vacuum(box, state, duration / steps, steps)


def _class_arrays(number: int, floor: Floor, nodes: Nodes, local: int) -> ClassArrays:
    work = Work(
        crowd=aligned_zeros(local, 4),
        gradient=aligned_zeros(local, 8),
        laplacian=np.zeros((2, len(nodes.area))),
        inflow=aligned_zeros(local, 4),
        unhindered=aligned_zeros(len(floor.cuts.edges.ends), 4),
    )
    return ClassArrays(number, nodes, work, floor)
