"""What the two back ends share: the operators, the cap on flow, and implicit viscosity."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from mpi4py import MPI

import numpy as np

from geometry.scenario.motivation import NORMAL
from geometry.support.arrays import Floats
from geometry.support.heap import return_freed_memory
from solvers.continuum.fem.cuts import Cuts
from solvers.continuum.fem.domain import Domain
from solvers.continuum.fem.halo import Halo
from solvers.continuum.fem.operators import Operators, assemble_operators, nodes_of
from solvers.continuum.fem.viscosity import ImplicitViscosity, with_no_slip_walls
from solvers.continuum.kernels.arrays import DENSITY, DRIVE, EMPTY, MOMENTUM, PROPULSION, STATE_ROWS
from solvers.continuum.physics.coefficients import coefficients_of
from solvers.continuum.physics.crowd_physics import Physics

_IMPLICIT_FROM = 10.0
"""Viscosity turns implicit once it would shorten the step this many times, the cost of a solve."""

_OWN = ("heading", "speed_factor", "resolve")
"""What differs from class to class."""


class Scheme(ABC):
    """The equations on one rank's part of the mesh. All methods are collective.

    Args:
        domain: the distributed mesh.
        physics: the parameters and the laws.
        cuts: where people are counted or held back.
        body_areas: for each class, how much one of its people adds to the total density.
        has_standing: whether people who stand still add to it too.

    Attributes:
        class_nodes: for each class. The caller fills in how they walk.
        capacity: the most persons/s of each class over each cut.
        standing: their part of the total density, at the owned nodes.
    """

    def __init__(
        self,
        domain: Domain,
        physics: Physics,
        cuts: Cuts,
        *,
        body_areas: Sequence[float] = (1.0,),
        has_standing: bool = False,
    ) -> None:
        parameters, laws = physics.parameters, physics.checked
        operators = assemble_operators(domain, exit_count=len(cuts.exit_gates))
        return_freed_memory()
        if parameters.wall == "no-slip":
            operators = with_no_slip_walls(operators)
        self.comm, self.model = domain.comm, coefficients_of(parameters, laws.table, laws.top_speed)
        self.halo = Halo(self.comm, operators.halo) if self.comm.size > 1 else None
        self.nodes = nodes = nodes_of(operators, self.halo.with_ghosts if self.halo else np.array)
        nodes.resolve[:] = parameters.resolve(NORMAL)
        self.class_nodes = [nodes] + [
            nodes._replace(**{name: getattr(nodes, name).copy() for name in _OWN})
            for _ in body_areas[1:]
        ]
        self.body_areas = np.array(body_areas, float)
        self.is_mixture = has_standing or tuple(body_areas) != (1.0,)
        self.capacity, self.counted = np.full((len(body_areas), cuts.total), np.inf), cuts.counted
        self.standing, self._parameters = np.zeros(len(operators.area)), parameters

        self._implicit: ImplicitViscosity | None = None
        viscous_rate = self.largest(parameters.viscosity * nodes.stiffness.max(initial=0))
        walking_rate = self.largest(2 * parameters.free_speed * nodes.girth.max(initial=0))
        if viscous_rate > _IMPLICIT_FROM * walking_rate:
            self._implicit = ImplicitViscosity(self.comm, operators, parameters.viscosity)
            self.model = self.model._replace(viscosity=0.0)
        self._discretise(domain, physics, operators, cuts)

    @abstractmethod
    def _discretise(
        self, domain: Domain, physics: Physics, operators: Operators, cuts: Cuts
    ) -> None:
        """Set up the back end's own part."""

    @abstractmethod
    def survey(self, state: Floats, *, is_all_awake: bool = False) -> float:
        """Apply the speed limit to a state that may have changed anywhere, and start from it.

        Returns:
            This rank's fastest rate, in 1/s; infinity if the state is negative or not finite.
        """

    @abstractmethod
    def settle(self, state: Floats) -> float:
        """The same, if it has changed only where the floor is awake."""

    @abstractmethod
    def take_steps(
        self, start: Floats, dt: float, count: int, *, halfway: Floats, result: Floats, flow: Floats
    ) -> float:
        """Take steps from the settled state, as `stepper` describes, and settle the `result`.

        Where the floor sleeps, `halfway` and `result` must equal `start` already. `flow` gains this
        rank's persons/s over each cut, in every stage. Returns the fastest rate in any.
        """

    @abstractmethod
    def update_vacuum(self, state: Floats, duration: float) -> None:
        """Move the empty floor of a settled state on, if the steps leave it out."""

    @property
    def vacuum_rate(self) -> float:
        """A bound, in 1/s, on how fast the state of empty floor changes."""
        drive = max(float(nodes.resolve[DRIVE]) for nodes in self.class_nodes)
        return self._parameters.vacuum_rate + drive

    @property
    def has_implicit_part(self) -> bool:
        """Whether viscosity is left to `apply_implicit_part`."""
        return self._implicit is not None

    def apply_implicit_part(self, state: Floats, duration: float) -> None:
        """Let the viscosity that the steps leave out act on `state`."""
        if self._implicit is not None:
            for own in np.split(state, len(self.body_areas)):
                inertia, momentum = own[DENSITY] + EMPTY, own[MOMENTUM:PROPULSION]
                momentum[:] = inertia * self._implicit.spread(momentum / inertia, duration)

    def packing(self, state: Floats) -> Floats:
        """The total density, with each person weighed by their size."""
        return self.body_areas @ state[DENSITY::STATE_ROWS] + self.standing

    def largest(self, value: float) -> float:
        """The maximum of a value over the ranks."""
        if not self.halo:
            return value
        values = np.array([value], float)
        self.comm.Allreduce(MPI.IN_PLACE, values, MPI.MAX)
        return float(values[0])
