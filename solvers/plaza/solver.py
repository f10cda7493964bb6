"""Solves the plaza's equations: DOLFINx assembles them, and PETSc steps them."""

import math

from mpi4py import MPI

import dolfinx
import numpy as np
import ufl
from petsc4py import PETSc

from geometry.support.arrays import Floats
from solvers.continuum.fem.assembly import (
    Assembly,
    assign,
    compiled,
    lumped_mass,
    new_function,
    owned,
    petsc_matrix,
)
from solvers.continuum.fem.domain import Domain
from solvers.plaza import weak_form
from solvers.plaza.parameters import PlazaParameters

_TOLERANCE = 1e-3
_MOST_ITERATIONS = 500
"""Only a second eigenvalue very near the first needs so many, and then either will do."""


class Plaza:
    """One rank's part. All methods are collective, and arrays have DOLFINx's order.

    Attributes:
        u, p, v: the displacement, the propulsion and the velocity.
        mass: the floor area of each owned node, as a column.
    """

    def __init__(self, domain: Domain, model: PlazaParameters) -> None:
        mesh, self._comm = domain.space.mesh, domain.comm
        self.u, self.p, self.v = (new_function(mesh, 2) for _ in range(3))
        self.mass, self.time = lumped_mass(mesh), 0.0
        self._space, self._is_free = domain.space, np.ones(len(self.mass), bool)
        fixed = dolfinx.fem.locate_dofs_topological(domain.space, 1, domain.facets)
        self._is_free[fixed[fixed < len(self.mass)]] = False
        self._free_per_mass = self._is_free[:, None] / self.mass

        test, self._noise = ufl.TestFunction(self.u.function_space), new_function(mesh, 2, 2)
        elasticity = dolfinx.fem.Constant(mesh, model.elasticity)
        constants = dolfinx.fem.Constant(mesh, np.array(weak_form.constants(model)))
        self._velocity = Assembly(
            weak_form.velocity(self.u, self.p, self._noise[0, :], test, elasticity)
        )
        self._change = Assembly(
            weak_form.propulsion_change(self.p, self.v, self._noise[1, :], test, constants)
        )

        self._state = PETSc.Vec().createMPI((4 * len(self.mass), None), comm=self._comm)
        self._stepper = stepper = PETSc.TS().create(self._comm)
        stepper.setType(PETSc.TS.Type.RK)
        stepper.setRKType(PETSc.TS.RKType.RK3BS)
        stepper.setTolerances(rtol=_TOLERANCE, atol=_TOLERANCE)
        stepper.setExactFinalTime(PETSc.TS.ExactFinalTime.MATCHSTEP)
        stepper.setTimeStep(0.1 / model.relaxation_rate)
        stepper.setMaxSteps(2**31 - 1)
        stepper.setErrorIfStepFails(False)
        stepper.setRHSFunction(self._right_hand_side)

    @property
    def steps(self) -> int:
        """Those taken so far."""
        return self._stepper.getStepNumber()

    def start(self, p: Floats) -> None:
        """Begin with this propulsion, and no displacement."""
        self._state.array[:] = np.ravel([0 * p, p])
        self._load(self._state)

    def advance(self, until: float, noise: Floats) -> bool:
        """Go on under this constant σ ζ and σ_p ζ_p. Returns whether the motion stayed bounded."""
        assign(self._noise, noise.reshape(-1, 4))
        self._stepper.setMaxTime(until)
        self._stepper.restartStep()
        with np.errstate(all="ignore"):
            self._stepper.solve(self._state)
            self._load(self._state)
        self.time = until
        return (
            self._stepper.getConvergedReason() > 0
            and self._state.norm(PETSc.NormType.INFINITY) < 1e6
        )

    def integral(self, values: Floats) -> Floats:
        """Of nodal columns, over the whole floor."""
        total = self.mass[:, 0] @ values
        self._comm.Allreduce(MPI.IN_PLACE, total)
        return total

    def lowest_eigenvalue(self) -> float:
        """λ₁ of −∇², by inverse iteration."""
        trial, test = ufl.TrialFunction(self._space), ufl.TestFunction(self._space)
        stiffness = petsc_matrix(compiled(ufl.inner(ufl.grad(trial), ufl.grad(test)) * ufl.dx))
        stiffness.zeroRowsColumns(
            stiffness.owner_range[0] + np.flatnonzero(~self._is_free).astype(PETSc.IntType)
        )
        solver, (mode, load) = PETSc.KSP().create(self._comm), stiffness.createVecs()
        solver.setOperators(stiffness)
        solver.setType(PETSc.KSP.Type.CG)
        solver.setTolerances(rtol=1e-10)
        solver.setErrorIfNotConverged(True)
        mode.array[:], value = self._is_free, math.inf
        for _ in range(_MOST_ITERATIONS):
            load.array[:] = self.mass[:, 0] * mode.array
            solver.solve(load, mode)
            square = float(self.integral(mode.array[:, None] ** 2)[0])
            before, value = value, mode.dot(load) / square
            if before - value < 1e-7 * value:
                break
            mode.scale(1 / math.sqrt(square))
        return value

    def _load(self, state: PETSc.Vec) -> None:
        u, p = state.array_r.reshape(2, -1, 2)
        assign(self.u, u)
        assign(self.p, p)
        assign(self.v, self._velocity() * self._free_per_mass)

    def _right_hand_side(
        self, _: PETSc.TS, time: float, state: PETSc.Vec, change: PETSc.Vec
    ) -> None:
        self._load(state)
        of_u, of_p = change.array.reshape(2, -1, 2)
        of_u[:], of_p[:] = owned(self.v), self._change() / self.mass
