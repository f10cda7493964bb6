"""The continuum model as the drivers see it: from a scenario to head counts and fields."""

import sys
import time
from dataclasses import replace
from typing import Any

from mpi4py import MPI

import numpy as np
import petsc4py

if "petsc4py.PETSc" not in sys.modules:
    # Left to itself, PETSc would start on all ranks together, and wait for those that sleep.
    petsc4py.init(["crowdfem", "-no_signal_handler"], comm=MPI.COMM_SELF)

from analysis.results.folder import SAMPLE_INTERVAL
from analysis.results.result import Peak, Point
from analysis.results.vtk_series import Piece
from geometry.jit.compiled import typed_once
from geometry.problem.routing import GETTING_GOING
from geometry.support.arrays import Floats
from geometry.support.heap import return_freed_memory
from solvers.continuum.crowd import Layout
from solvers.continuum.detectors import detector_weights, tally
from solvers.continuum.fem.domain import distribute
from solvers.continuum.fem.partition import deal_cells
from solvers.continuum.kernels.arrays import DENSITY, EMPTY, MOMENTUM, PROPULSION, STATE_ROWS
from solvers.continuum.kernels.phases import pressures
from solvers.continuum.pre_movement import PreMovementAndInflow
from solvers.continuum.routing import ClassRoutes
from solvers.continuum.scheme import Scheme
from solvers.continuum.stepper import Stepper
from solvers.models.peaks import Peaks
from solvers.models.protocol import Fields, Sample, State, Totals, places_of


class ContinuumModel:
    """Implements `solvers.models.protocol.Model`. Only rank 0 has the layout."""

    def __init__(self, comm: MPI.Intracomm, layout: Layout | None) -> None:
        problem, cell_ranks = layout and layout.problem, None
        if layout and comm.size > 1:
            cell_ranks = deal_cells(layout.problem, layout.densities.sum(axis=1), comm.size)
        domain = distribute(comm, problem.mesh if problem else None, cell_ranks)
        shared = comm.bcast(layout and _shared(layout))
        parameters, cuts, self._classes, sources, rates, self.places, self._probe_count = shared
        self._comm, self._free_speed, self._solve_seconds = comm, parameters.free_speed, 0.0
        self._body_areas = areas = np.array([each.body_area for each in self._classes])
        has_standing = any(source.start and not source.is_inflow for source in sources)
        self._scheme = scheme = Scheme(
            domain, parameters, cuts, body_areas=areas.tolist(), has_standing=has_standing
        )
        scheme.capacity[:, scheme.counted :] = rates
        # DOLFINx's mesh would keep a fifth of the memory.
        self._domain = domain = replace(domain, space=None)
        return_freed_memory()
        self._points = domain.part.points[: len(domain.dofs)]
        factor = domain.scatter(problem and problem.speed_factor(problem.mesh.points))
        for arrays, each in zip(scheme.classes, self._classes, strict=True):
            arrays.nodes.speed_factor[:] = factor * each.speed / parameters.free_speed
        self._detectors = domain.scatter(problem and detector_weights(problem)).T.tocsr()

        state = np.zeros((STATE_ROWS * len(self._classes), len(self._points)))
        densities = domain.scatter(layout and layout.densities)
        self._waiting = PreMovementAndInflow(scheme, sources, densities, areas)
        self._waiting.release(state, 0.0)
        self._routes = ClassRoutes(domain, scheme, self._classes, problem)
        self._update_routes(0.0, state)
        self._stepper = Stepper(scheme, state, courant_number=parameters.courant_number)
        self._peaks, self._tally = Peaks(len(self._points)), typed_once(tally)
        self._sample: Sample | None = None
        self.step(0.0)  # the start counts for the peaks

    @property
    def time(self) -> float:
        """In seconds."""
        return self._stepper.time

    def step(self, dt: float = SAMPLE_INTERVAL) -> None:
        """Go on by so many seconds, in as many inner steps as that takes."""
        stepper, until, started, self._sample = (
            self._stepper,
            self.time + dt,
            time.perf_counter(),
            None,
        )
        if self._waiting.release(stepper.state, (stepper.time + until) / 2):
            self._scheme.survey(stepper.state)
        self._update_routes(stepper.time, stepper.state)
        stepper.advance(until)
        density, is_plain = self._density(), self._scheme.floor.mixture is None
        self._peaks.add(until, density, density if is_plain else self._packing())
        self._solve_seconds += time.perf_counter() - started

    def sample(self) -> Sample:
        """Count the crowd."""
        if self._sample:
            return self._sample
        stepper, exits = self._stepper, len(self.places.exits)
        totals, queues = np.zeros(2), np.zeros(exits + len(self.places.doors))
        for arrays, routes in zip(self._scheme.classes, self._routes.of_class, strict=True):
            own = stepper.state[arrays.rows], arrays.nodes, routes.distance, routes.opening
            totals += self._tally(*own, self._free_speed, queues)
        passed, detectors = stepper.passed.copy(), self._read_detectors()
        parts = [totals, queues, detectors, passed]
        if self._comm.size > 1:
            sums = np.concatenate([part.ravel() for part in parts])
            self._comm.Allreduce(MPI.IN_PLACE, sums)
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
            pressure=copy(pressures(self._packing(), self._scheme.model)),
            travel_time=copy(self._routes.nearest.distance / self._free_speed),
            peak_density=copy(peak),
            exposure=copy(exposure),
            class_densities=[copy(own) for own in by_class[:, DENSITY] if len(by_class) > 1],
        )

    def piece(self) -> Piece:
        """The cells whose first corner this rank owns."""
        nodes, points, _, triangles, _, _ = self._domain.part
        return Piece(points, triangles[triangles[:, 0] < len(self._points)], nodes)

    def people(self) -> None:
        """A continuum has none."""

    def trouble_spot(self) -> Point:
        """Where the steps failed, or else where the crowd is densest."""
        distress = self._stepper.distress
        return self._highest(self._density() if distress is None else distress)[1]

    def totals(self) -> Totals:
        """The model's own part of the result."""
        return Totals(
            peak_density=self._highest(self._peaks.rows[0]),
            exposure=self._comm.allreduce(float(self._peaks.rows[2] @ self._scheme.nodes.area)),
            steps=self._stepper.steps,
            solve_seconds=self._solve_seconds,
            nodes=self._domain.index_map.size_global,
            classes=self._classes,
        )

    def state(self) -> State:
        """On rank 0, what a checkpoint keeps, in the mesh's own numbering."""
        stepper = self._stepper
        return {
            "nodal": self._domain.gather(np.vstack([self._peaks.rows, stepper.state]).T),
            "clock": [stepper.time, stepper.steps],
            "passed": self._comm.allreduce(stepper.passed),
            "released": self._waiting.released,
            "routes": self._routes.routing.state(),
        }

    def restore(self, state: State | None) -> None:
        """The reverse of `state`, on any number of ranks."""
        stepper = self._stepper
        nodal = self._domain.scatter(state and state["nodal"]).T
        self._peaks.rows[:], stepper.state[:] = nodal[:3], nodal[3:]
        keys, self._sample = ("clock", "passed", "released"), None
        shared = state and [*map(state.get, keys), state["routes"]["updated_at"]]
        (stepper.time, stepper.steps), passed, released, routed_at = self._comm.bcast(shared)
        stepper.passed[:], self._peaks.time = passed * (self._comm.rank == 0), stepper.time
        self._waiting.restore(released)
        self._routes.routing.restore(routed_at, state["routes"]["orders"] if state else None)
        self._scheme.survey(stepper.state)

    def _update_routes(self, time: float, state: Floats) -> None:
        area, gather = self._scheme.nodes.area, self._domain.gather
        self._routes.routing.update(
            time, lambda: gather(state[DENSITY::STATE_ROWS].sum(axis=0) * area)
        )

    def _density(self) -> Floats:
        rows = self._stepper.state[DENSITY::STATE_ROWS]
        density = rows.sum(axis=0) if len(rows) > 1 else rows[0]
        return density + self._waiting.standing() if self._waiting.people else density

    def _packing(self) -> Floats:
        """The density with each person weighed by their size."""
        return self._body_areas @ self._stepper.state[DENSITY::STATE_ROWS] + self._scheme.standing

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
        best = [Peak(values[n], tuple(points[n].tolist()), times[n]) for n in highest]
        return max(self._comm.allreduce(best))


def _shared(layout: Layout) -> tuple[Any, ...]:
    parameters, problem, cuts, classes, sources, _, _ = layout
    widths = [destination.body_width for destination in problem.rules.destinations]
    rates = [problem.gates.rates(each.speed, widths[each.destination]) for each in classes]
    return parameters, cuts, classes, sources, rates, places_of(problem), len(problem.probes)


def _per_person(amounts: Floats, density: Floats) -> Floats:
    return amounts / np.where(density > 1000 * EMPTY, density + EMPTY, np.inf)[:, None]
