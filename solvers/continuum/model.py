"""The continuum model as the drivers see it: from a scenario to head counts and fields."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from mpi4py import MPI

import solvers.continuum.fem.petsc_start  # noqa: F401

# isort: split
import dolfinx
import numpy as np
import ufl

from analysis.results.result import Peak, Point
from analysis.results.vtk_series import Piece
from geometry.jit.compiled import typed_once
from geometry.meshing.mesh import FloorMesh
from geometry.problem.routing import GETTING_GOING
from geometry.problem.zones import Zones
from geometry.support.arrays import Floats
from geometry.support.errors import InputError
from geometry.support.heap import return_freed_memory
from solvers.continuum.added_terms import AddedTerms
from solvers.continuum.crowd import Layout
from solvers.continuum.detectors import detector_weights, tally
from solvers.continuum.fem.assembly import assign, new_function
from solvers.continuum.fem.domain import distribute
from solvers.continuum.fem.partition import deal_cells
from solvers.continuum.fem.term_forms import describe_terms
from solvers.continuum.kernel_scheme import KernelScheme
from solvers.continuum.kernels.arrays import DENSITY, EMPTY, MOMENTUM, PROPULSION, STATE_ROWS
from solvers.continuum.physics.crowd_physics import Physics
from solvers.continuum.physics.law_table import PRESSURE, look_up
from solvers.continuum.physics.laws import Laws
from solvers.continuum.physics.terms import Term
from solvers.continuum.pre_movement import PreMovementAndInflow
from solvers.continuum.routing import ClassRoutes
from solvers.continuum.scheme import Scheme
from solvers.continuum.stepper import Stepper
from solvers.models.base import ModelBase
from solvers.models.peaks import Peaks
from solvers.models.protocol import DivergedError, Fields, Sample, State, Totals, places_of


class Continuum(ModelBase):
    """Implements `solvers.models.protocol.ContinuumModel`. Only rank 0 has the layout.

    Unless it `keeps_mesh`, it has no functions, which saves a fifth of the memory.
    """

    def __init__(
        self,
        comm: MPI.Intracomm,
        layout: Layout | None,
        *,
        laws: Laws | None = None,
        terms: Sequence[Term] = (),
        backend: str = "kernels",
        keeps_mesh: bool = False,
    ) -> None:
        problem, cell_ranks = layout and layout.problem, None
        if layout and comm.size > 1:
            cell_ranks = deal_cells(layout.problem, layout.densities.sum(axis=1), comm.size)
        domain = distribute(comm, problem.mesh if problem else None, cell_ranks)
        shared = comm.bcast(layout and _shared(layout))
        parameters, cuts, self._classes, sources, rates, places, self._probe_count = shared
        super().__init__(comm, places, layout.problem if layout else None)
        self._free_speed, self._solve_seconds = parameters.free_speed, 0.0
        physics, areas = Physics.of(parameters, laws), [each.body_area for each in self._classes]
        has_standing = any(source.start and not source.is_inflow for source in sources)
        self._scheme = scheme = _scheme_type(backend)(
            domain, physics, cuts, body_areas=areas, has_standing=has_standing
        )
        scheme.capacity[:, scheme.counted :] = rates
        self._domain = domain = domain if keeps_mesh or terms else replace(domain, space=None)
        return_freed_memory()
        self._points = domain.part.places[: len(domain.dofs)]
        self._zones = domain.scatter(
            problem and Zones(problem.plan).weights(problem.mesh)
        ).T.tocsr()
        self._detectors = domain.scatter(problem and detector_weights(problem)).T.tocsr()

        state = np.zeros((STATE_ROWS * len(self._classes), len(self._points)))
        densities = domain.scatter(layout and layout.densities)
        self._waiting = PreMovementAndInflow(scheme, sources, densities)
        self._waiting.release(state, 0.0)
        scheme.nodes.gap_factor[:] = domain.scatter(
            problem and problem.time_gap_factor(parameters.competition)
        )
        for nodes, each in zip(scheme.class_nodes, self._classes, strict=True):
            nodes.resolve[:] = parameters.resolve(each.motivation)
        self._routes = ClassRoutes(domain, scheme, self._classes, problem, physics)
        self._routes.routing.update(0.0, lambda: self._walkers(state))
        people = np.sum([source.people * source.shares for source in sources], axis=0)
        self._terms = (
            AddedTerms(terms, domain, scheme, self._waiting, people / people.sum())
            if terms
            else None
        )
        self._stepper = Stepper(
            scheme, state, courant_number=parameters.courant_number, terms=self._terms
        )
        self._peaks, self._tally = Peaks(len(self._points)), typed_once(tally)
        self._sample: Sample | None = None
        self._functions: dict[str, dolfinx.fem.Function] = {}
        self._failure: list[str] = []
        self._begin()

    @property
    def time(self) -> float:
        """In seconds."""
        return self._stepper.time

    @property
    def mesh(self) -> dolfinx.mesh.Mesh:
        """As the ranks share it."""
        return self._domain.space.mesh

    @property
    def ds(self) -> ufl.Measure:
        """The measure of the outline."""
        return self._domain.ds

    def function(self, name: str) -> dolfinx.fem.Function:
        """A field that follows the model."""
        if name not in (fields := self._nodal_fields()):
            raise InputError(f'There is no field "{name}". Use {", ".join(fields)}.')
        if name not in self._functions:
            self._functions[name] = new_function(self.mesh, *fields[name].shape[1:], name=name)
        self._fill_functions()
        return self._functions[name]

    def will_add_people(self, until: float) -> bool:
        """Whether terms would bring people onto an empty floor before that time."""
        terms = self._terms
        return bool(terms and terms.will_add_people(self._stepper.state, self.time, until))

    def _advance(self, until: float) -> None:
        stepper, started, self._sample = self._stepper, time.perf_counter(), None
        if self._waiting.release(stepper.state, (stepper.time + until) / 2):
            stepper.survey()
        self._routes.routing.update(stepper.time, lambda: self._walkers(stepper.state))
        self._routes.give_way(stepper.state[DENSITY::STATE_ROWS])
        try:
            stepper.advance(until)
            density = self._density()
            self._peaks.add(
                until,
                density,
                self._scheme.packing(stepper.state) if self._scheme.is_mixture else density,
            )
        except DivergedError as error:
            self._failure = list(error.args)
            raise
        finally:
            self._solve_seconds += time.perf_counter() - started
        self._fill_functions()

    def sample(self) -> Sample:
        """Count the crowd."""
        if self._sample:
            return self._sample
        stepper, exits = self._stepper, len(self.places.exits)
        totals, queues = np.array([0, 0, stepper.added]), np.zeros(exits + len(self.places.doors))
        by_class = stepper.state.reshape(len(self._classes), STATE_ROWS, -1)
        for own, nodes, routes in zip(
            by_class, self._scheme.class_nodes, self._routes.of_class, strict=True
        ):
            totals[:2] += self._tally(
                own, nodes, routes.distance, routes.opening, self._free_speed, queues
            )
        passed, detectors = stepper.passed.copy(), self._read_detectors()
        occupants = self._zones @ self._density() if self._zones.shape[0] else np.zeros(0)
        parts = [totals, queues, detectors, passed, occupants]
        if self.comm.size > 1:
            sums = np.concatenate([part.ravel() for part in parts])
            self.comm.Allreduce(MPI.IN_PLACE, sums)
            for part, summed in zip(
                parts, np.split(sums, np.cumsum([p.size for p in parts])), strict=False
            ):
                part[:] = summed.reshape(part.shape)
        if len(detectors):
            detectors[:, 1:] = _per_person(detectors[:, 1:], detectors[:, 0])
        self._sample = Sample(
            time=stepper.time,
            remaining=float(totals[0]) + self._waiting.people,
            evacuated=passed[:, :exits].sum(axis=0),
            way_left=float(totals[1]),
            probes=detectors[: self._probe_count, :3],
            crossed=np.abs(passed[:, exits:]).sum(axis=0),
            queues=queues * (stepper.time > GETTING_GOING),
            areas=detectors[self._probe_count :, ::3],
            added=float(totals[2]),
            occupants=occupants,
        )
        return self._sample

    def fields(self) -> Fields:
        """Velocity and propulsion are means over the people, or zero."""
        by_class = self._stepper.state.reshape(-1, STATE_ROWS, len(self._points))
        density, (peak, _, exposure) = self._density(), self._peaks.rows
        propulsion = (by_class[:, PROPULSION:] * by_class[:, DENSITY, None]).sum(axis=0)
        copy = self._scheme.halo.with_ghosts if self._scheme.halo else np.array
        return Fields(
            density=copy(density),
            velocity=copy(_per_person(by_class[:, MOMENTUM:PROPULSION].sum(axis=0).T, density)),
            propulsion=copy(_per_person(propulsion.T, density)),
            pressure=copy(
                look_up(
                    self._scheme.model.laws, PRESSURE, self._scheme.packing(self._stepper.state)
                )
            ),
            travel_time=copy(self._routes.nearest.distance / self._free_speed),
            peak_density=copy(peak),
            exposure=copy(exposure),
            class_densities=[copy(own) for own in by_class[:, DENSITY] if len(by_class) > 1],
        )

    def piece(self) -> Piece:
        """The cells whose first corner this rank owns."""
        part = self._domain.part
        triangles = part.triangles[part.triangles[:, 0] < len(self._points)]
        return Piece.of(part.points, part.places, self._domain.levels, triangles, part.nodes)

    def people(self, *, unfolded: bool = False) -> None:
        """A continuum has none."""

    def trouble_spot(self) -> Point:
        """Where the steps failed, or else where the crowd is densest."""
        distress = self._stepper.distress
        return self._highest(self._density() if distress is None else distress)[1]

    def totals(self) -> Totals:
        """The model's own part of the result."""
        return Totals(
            peak_density=self._highest(self._peaks.rows[0]),
            exposure=self.comm.allreduce(float(self._peaks.rows[2] @ self._scheme.nodes.area)),
            steps=self._stepper.steps,
            solve_seconds=self._solve_seconds,
            nodes=self._domain.index_map.size_global,
            classes=self._classes,
            notices=self._failure + self._notices(),
        )

    def _set_open(self, opening: int, is_open: bool) -> bool:
        count = partial(self._walkers, self._stepper.state)
        is_change = self._routes.routing.set_open(opening, is_open, self.time, count)
        self._fill_functions()
        return is_change

    def _state(self) -> State:
        """In the mesh's own numbering."""
        stepper = self._stepper
        return {
            "nodal": self._domain.gather(np.vstack([self._peaks.rows, stepper.state]).T),
            "clock": [stepper.time, stepper.steps],
            "passed": self.comm.allreduce(stepper.passed),
            "added": self.comm.allreduce(stepper.added),
            "released": self._waiting.released,
            "routes": self._routes.routing.state(),
        }

    def _restore(self, state: State | None) -> None:
        stepper = self._stepper
        nodal = self._domain.scatter(state and state["nodal"]).T
        self._peaks.rows[:], stepper.state[:] = nodal[:3], nodal[3:]
        keys, self._sample = ("clock", "passed", "released"), None
        shared = state and [
            *map(state.get, keys),
            *map(state["routes"].get, ("updated_at", "spans")),
        ]
        (stepper.time, stepper.steps), passed, released, routed_at, spans = self.comm.bcast(shared)
        stepper.passed[:], self._peaks.time = passed * (self.comm.rank == 0), stepper.time
        self._waiting.restore(released)
        stepper.added, self._failure = state.get("added", 0.0) if state else 0.0, []
        self._routes.routing.restore(routed_at, state["routes"]["orders"] if state else None, spans)
        stepper.distress = None
        stepper.survey()
        self._fill_functions()

    def _walkers(self, state: Floats) -> Floats | None:
        density = state[DENSITY::STATE_ROWS].sum(axis=0)
        return self._domain.gather(density * (density > EMPTY) * self._scheme.nodes.area)

    def _nodal_fields(self) -> dict[str, Floats]:
        fields, people = self.fields()._asdict(), self._stepper.state[DENSITY::STATE_ROWS] + EMPTY
        del fields["class_densities"]
        headings = np.array([nodes.heading for nodes in self._scheme.class_nodes])
        return fields | {
            "heading": ((people[:, None] * headings).sum(axis=0) / people.sum(axis=0)).T
        }

    def _fill_functions(self) -> None:
        fields = self._nodal_fields() if self._functions else {}
        for name, function in self._functions.items():
            assign(function, fields[name][self._domain.by_dof].reshape(-1, function.x.block_size))

    def _density(self) -> Floats:
        rows = self._stepper.state[DENSITY::STATE_ROWS]
        density = rows.sum(axis=0) if len(rows) > 1 else rows[0]
        return density + self._waiting.standing() if self._waiting.people else density

    def _read_detectors(self) -> Floats:
        """ρ, ρ v_x, ρ v_y and ρ |v| at each detector."""
        if self._detectors.shape[0] == 0:
            return np.zeros((0, 4))
        by_class = self._stepper.state.reshape(-1, STATE_ROWS, len(self._points))
        momenta = by_class[:, MOMENTUM:PROPULSION]
        speeds = np.linalg.norm(momenta, axis=1).sum(axis=0)
        return self._detectors @ np.column_stack([self._density(), *momenta.sum(axis=0), speeds])

    def _highest(self, values: Floats) -> Peak:
        """A nodal field's maximum, its place, and the time of the peak density there."""
        highest = np.flatnonzero(values == values.max(initial=0))[-1:]
        points, times = self._points, self._peaks.rows[1]
        best = [
            Peak(values[n], self._domain.levels.true_point(points[n]), times[n]) for n in highest
        ]
        return max(self.comm.allreduce(best))


def record_terms(terms: Sequence[Term], mesh: FloorMesh) -> list[dict[str, Any]]:
    """Check the terms on this rank alone, and describe them for the run's record."""
    return describe_terms(terms, distribute(MPI.COMM_SELF, mesh))


def _scheme_type(backend: str) -> type[Scheme]:
    if backend == "kernels":
        return KernelScheme
    from solvers.continuum.ufl_scheme import UflScheme

    return UflScheme


def _shared(layout: Layout) -> tuple[Any, ...]:
    parameters, problem, cuts, classes, sources, _, _ = layout
    widths = [destination.body_width for destination in problem.rules.destinations]
    rates = [problem.gates.rates(each.speed, widths[each.destination]) for each in classes]
    return parameters, cuts, classes, sources, rates, places_of(problem), len(problem.probes)


def _per_person(amounts: Floats, density: Floats) -> Floats:
    return amounts / np.where(density > 1000 * EMPTY, density + EMPTY, np.inf)[:, None]
