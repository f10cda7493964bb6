"""The `ufl` back end: DOLFINx assembles `weak_form.py` in every stage, and PETSc steps it."""

import math

import mpi4py.MPI  # noqa: F401

import numpy as np
import ufl
from petsc4py import PETSc

from geometry.support.arrays import Floats
from solvers.continuum.fem.assembly import (
    Assembly,
    Interpolation,
    assign,
    compiled,
    new_function,
    owned,
    petsc_matrix,
)
from solvers.continuum.fem.cuts import Cuts
from solvers.continuum.fem.domain import Domain
from solvers.continuum.fem.metering import Metering
from solvers.continuum.fem.operators import Operators
from solvers.continuum.fem.weak_form import Floor, Pedestrians, WeakForm
from solvers.continuum.fem.weak_form_data import ON_EDGES, class_functions, floor_functions
from solvers.continuum.kernels.arrays import DENSITY, EMPTY, MOMENTUM, PROPULSION, STATE_ROWS
from solvers.continuum.physics.crowd_physics import Physics
from solvers.continuum.physics.law_table import ENTHALPY, look_up
from solvers.continuum.scheme import Scheme


class _Class:
    """The compiled forms of one class."""

    def __init__(self, form: WeakForm, floor: Floor, own: Pedestrians) -> None:
        mesh = own.state.function_space.mesh
        self.form, self.own = form, own
        self.crowd = Interpolation(own.crowd, form.crowd())
        self.rate = Interpolation(new_function(mesh), form.rate())
        self.slopes = Assembly(form.slopes(ufl.TestFunction(own.slopes.function_space)))
        self.laplacian = Assembly(form.laplacian(ufl.TestFunction(own.laplacian.function_space)))
        self.flux = Interpolation(new_function(mesh, 3, family=ON_EDGES), form.flux())
        self.outflows = [Interpolation(new_function(mesh), form.outflow(x)) for x in floor.exits]
        self.residual = Assembly(form.residual(ufl.TestFunction(own.state.function_space)))


class UflScheme(Scheme):
    """See `Scheme`. No floor sleeps here, and the steps move the empty floor too."""

    def _discretise(
        self, domain: Domain, physics: Physics, operators: Operators, cuts: Cuts
    ) -> None:
        boundary, self._domain = operators.boundary, domain
        floor, self._exit_faces, edges = floor_functions(
            domain, self.nodes, boundary, is_mixture=self.is_mixture
        )
        self._floor, self._edges, self._ways = floor, len(edges), len(edges) + len(boundary.node)
        self._metering = Metering(self.comm, cuts, edges, boundary, domain.part.places)
        functions = [class_functions(domain, floor) for _ in self.class_nodes]
        self._classes = [
            _Class(WeakForm(physics, self.model, floor, x), floor, x) for x in functions
        ]
        first = self._classes[0]
        flux = ufl.TrialFunction(first.flux.function.function_space)
        transport = first.form.transport(flux, ufl.TestFunction(first.own.crowd.function_space))
        # Its entries are 0 and ±1. With rounding left in them, an empty node could lose people.
        self._transport = petsc_matrix(compiled(transport), is_whole_numbers=True)
        self._fluxes, self._received = self._transport.createVecs()

        size = STATE_ROWS * len(functions) * len(domain.dofs)
        self._vector = PETSc.Vec().createMPI((size, None), comm=self.comm)
        self._methods: dict[int, PETSc.TS] = {}

    def survey(self, state: Floats, *, is_all_awake: bool = False) -> float:
        """See `Scheme`."""
        return self.settle(state)

    def settle(self, state: Floats) -> float:
        """See `Scheme`."""
        by_dof, fastest = self._domain.by_dof, 0.0
        if self._floor.mixture is not None:
            total = self.packing(state)[by_dof]
            assign(
                self._floor.mixture,
                np.column_stack([total, look_up(self.model.laws, ENTHALPY, total)]),
            )
        rows = np.split(state, len(self._classes))
        for each, nodes, own in zip(self._classes, self.class_nodes, rows, strict=True):
            assign(each.own.state, own.T[by_dof])
            resolve = np.outer(nodes.resolve, np.ones(len(nodes.area)))
            route = np.vstack([nodes.heading, nodes.speed_factor, nodes.gap_factor, resolve])
            assign(each.own.route, route.T[by_dof])
            limited = (own[DENSITY] + EMPTY) * each.crowd()[self._domain.dofs, 1:].T
            momentum = own[MOMENTUM:PROPULSION]
            # With the margin, settling a state twice changes no digit, so resuming is exact.
            is_over = np.abs(limited) < (1 - 1e-12) * np.abs(momentum)
            if self.largest(is_over.any()):
                momentum[is_over] = limited[is_over]
                assign(each.own.state, own.T[by_dof])
                each.crowd()
            rate = each.rate().max(initial=0)
            is_sound = (own[DENSITY] >= 0).all() and np.isfinite(own.sum() + rate)
            fastest = max(fastest, rate if is_sound else math.inf)
        return fastest

    def take_steps(
        self, start: Floats, dt: float, count: int, *, halfway: Floats, result: Floats, flow: Floats
    ) -> float:
        """See `Scheme`."""
        rates: list[float] = []

        def right_hand_side(_: PETSc.TS, time: float, state: PETSc.Vec, change: PETSc.Vec) -> None:
            if rates:  # the first stage is settled already
                halfway[:] = state.array_r.reshape(start.shape)
            rates.append(self.settle(halfway) if rates else 0.0)
            change.array[:] = self.change(flow).ravel()

        self._vector.array[:] = start.ravel()
        with np.errstate(all="ignore"):
            if dt > 0:
                method = self._method(stages=count + 1)
                method.setRHSFunction(right_hand_side)
                method.setTimeStep(count * dt)
                method.step()
                if len(rates) != count + 1:  # PETSc ignores an option whose name it has changed
                    raise RuntimeError(f"PETSc took {len(rates)} stages, and not {count + 1}.")
            result[:] = self._vector.array_r.reshape(start.shape)
            return max([*rates, self.settle(result)])

    def _method(self, *, stages: int) -> PETSc.TS:
        if stages not in self._methods:
            method = self._methods[stages] = PETSc.TS().create(self.comm)
            method.setType(PETSc.TS.Type.SSP)
            method.setExactFinalTime(PETSc.TS.ExactFinalTime.STEPOVER)
            method.setMaxTime(1e300)
            method.setOptionsPrefix("crowdfem_")
            options = PETSc.Options("crowdfem_")
            options["ts_ssp_type"], options["ts_ssp_num_stages"] = "rks2", stages
            options["ts_adapt_type"] = "none"  # the stepper chooses the steps
            method.setFromOptions()
            method.setSolution(self._vector)
        return self._methods[stages]

    def change(self, flow: Floats) -> Floats:
        """dU/dt of the settled state. Adds this rank's counts to `flow`."""
        mass, edges = owned(self._floor.mass), self._edges
        flows = np.zeros((len(self._classes), self._ways))
        for each, row in zip(self._classes, flows, strict=True):
            assign(each.own.slopes, each.slopes())
            assign(each.own.laplacian, each.laplacian() / mass)
            row[:edges] = each.flux()[:, 0]
            for outflow, (faces, dofs) in zip(each.outflows, self._exit_faces, strict=True):
                row[edges + faces] = outflow()[dofs, 0]
        openness = self._metering.openness(flows, self.capacity)
        flow += self._metering.counts(openness * flows)

        changes = []
        for each, shares in zip(self._classes, openness, strict=True):
            assign(each.own.open_edges, shares[:edges, None])
            for function, (faces, dofs) in zip(each.own.open_exits, self._exit_faces, strict=True):
                owned(function)[dofs, 0] = shares[edges + faces]
                function.x.scatter_forward()
            self._fluxes.array[:] = (shares[:edges, None] * owned(each.flux.function)).ravel()
            self._transport.mult(self._fluxes, self._received)
            residual = each.residual()
            residual[:, :PROPULSION] += self._received.array_r.reshape(-1, PROPULSION)
            changes.append((residual / (mass * owned(self._floor.stretch)))[self._domain.dofs].T)
        return np.vstack(changes)

    def update_vacuum(self, state: Floats, duration: float) -> None:
        """The steps do that."""
