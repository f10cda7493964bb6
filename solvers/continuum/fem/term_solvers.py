"""Advances one unknown under the user's terms alone: m_i dy_i/dt = form(y; φ_i)."""

from mpi4py import MPI

import dolfinx
import numpy as np
import ufl
from petsc4py import PETSc

from geometry.support.arrays import Floats
from solvers.continuum.fem.assembly import (
    AT_VERTICES,
    Assembly,
    assign,
    compiled,
    lumped_mass,
    petsc_matrix,
)
from solvers.continuum.fem.viscosity import SDIRK_DIAGONAL
from solvers.continuum.kernels.arrays import EMPTY

_TOLERANCE, _SCALE = 1e-3, 0.1
"""On the error of an explicit step, as a share of the value plus that scale."""
_SHORTEST_STEP = 1e-6


class TermError(ArithmeticError):
    """No step is short enough. `distress` is highest at the owned node that is the cause."""

    def __init__(self, reason: str, distress: Floats) -> None:
        super().__init__(reason)
        self.distress = distress


class ExplicitTerms:
    """Heun's method, in steps that its error sets. All methods are collective.

    Values have a row for each owned node, in DOLFINx's order.
    """

    def __init__(
        self, form: ufl.Form, unknown: dolfinx.fem.Function, time: dolfinx.fem.Constant
    ) -> None:
        mesh = unknown.function_space.mesh
        self._form, self._unknown, self._time = Assembly(form), unknown, time
        self._comm, self._mass = mesh.comm, lumped_mass(mesh)
        self.depends_on_time = time in form.constants()
        self._is_density = not unknown.ufl_shape

    def rate(self, values: Floats, time: float) -> Floats:
        """dy/dt."""
        assign(self._unknown, values)
        self._time.value = time
        return self._form() / self._mass

    def advance(self, values: Floats, time: float, duration: float) -> Floats:
        """The values after so many seconds."""
        left = dt = duration
        while left > 0:
            with np.errstate(all="ignore"):
                after, error = self._step(values, time + duration - left, dt)
            faults = {
                "is not finite": ~np.isfinite(after).all(axis=1),
                "takes away more people than there are": self._is_density & (after[:, 0] < 0),
                "is too stiff, or has no solution": ~(error <= 1).all(axis=1),
            }
            found = self._anywhere(*faults.values())
            if not found.any():
                values, left = after, left - dt
                dt = min(2 * dt, left)
            elif (dt := dt / 2) < _SHORTEST_STEP:
                reason = list(faults)[found.argmax()]
                raise TermError(reason, faults[reason].astype(float))
        return values

    def _step(self, values: Floats, time: float, dt: float) -> tuple[Floats, Floats]:
        """The values, and their errors as shares of what is allowed."""
        euler = values + dt * self.rate(values, time)
        if self._is_density and self._anywhere(euler < 0)[0]:
            return euler, np.zeros_like(euler)
        heun = (values + euler + dt * self.rate(euler, time + dt)) / 2
        return heun, np.abs(heun - euler) / (_TOLERANCE * (_SCALE + np.abs(values)))

    def _anywhere(self, *masks: np.ndarray) -> np.ndarray:
        found = np.array([mask.any() for mask in masks])
        self._comm.Allreduce(MPI.IN_PLACE, found, MPI.LOR)
        return found


class ImplicitTerms(ExplicitTerms):
    """Alexander's method, whose stages PETSc solves by Newton's method, with UFL's Jacobian."""

    def __init__(
        self, form: ufl.Form, unknown: dolfinx.fem.Function, time: dolfinx.fem.Constant
    ) -> None:
        super().__init__(form, unknown, time)
        self._dt, (test,) = dolfinx.fem.Constant(unknown.function_space.mesh, 0.0), form.arguments()
        stage = ufl.inner(unknown, test) * ufl.dx(metadata=AT_VERTICES) - self._dt * form
        self._jacobian = compiled(ufl.derivative(stage, unknown))
        self._matrix = petsc_matrix(self._jacobian)
        self._solution, self._per_mass = self._matrix.createVecs()
        self._per_mass.array[:] = (1 / self._mass).repeat(unknown.x.block_size)
        self._residual, self._newton = self._solution.copy(), PETSc.SNES().create(self._comm)
        self._newton.setTolerances(rtol=1e-10, atol=1e-12, stol=1e-12, max_it=20)
        self._newton.getKSP().setTolerances(rtol=1e-11, atol=1e-14)

    def _step(self, values: Floats, time: float, dt: float) -> tuple[Floats, Floats]:
        stage = SDIRK_DIAGONAL * dt
        first, error = self._solve(values, values, time + stage, stage)
        if self._anywhere(error > 1)[0]:
            return first, error
        known = values + (dt / stage - 1) * (first - values)
        after, error = self._solve(known, first, time + dt, stage)
        if self._is_density:
            if self._anywhere(after < -EMPTY)[0]:  # only a first-order method never overshoots
                after, error = self._solve(values, values, time + dt, dt)
            after[(after < 0) & (after >= -EMPTY)] = 0.0  # the solver's own error; it is counted
        return after, error

    def _solve(self, known: Floats, guess: Floats, time: float, dt: float) -> tuple[Floats, Floats]:
        """y = known + dt × rate(y)."""

        def residual(_: PETSc.SNES, x: PETSc.Vec, result: PETSc.Vec) -> None:
            values = x.array_r.reshape(known.shape)
            result.array[:] = (values - known - dt * self.rate(values, time)).ravel()

        def jacobian(_: PETSc.SNES, x: PETSc.Vec, matrix: PETSc.Mat, __: PETSc.Mat) -> None:
            assign(self._unknown, x.array_r.reshape(known.shape))
            (fresh := petsc_matrix(self._jacobian)).copy(matrix, PETSc.Mat.Structure.SAME)
            fresh.destroy()
            matrix.diagonalScale(self._per_mass)

        self._dt.value, self._solution.array[:] = dt, guess.ravel()
        self._newton.setFunction(residual, self._residual)
        self._newton.setJacobian(jacobian, self._matrix)
        self._newton.solve(None, self._solution)
        values = self._solution.array.reshape(known.shape).copy()
        if self._newton.getConvergedReason() > 0:
            return values, np.zeros_like(values)
        is_finite = np.isfinite(self.rate(guess, time))
        return np.where(is_finite, guess, np.nan), np.full_like(values, np.inf)
