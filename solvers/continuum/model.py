"""The continuum model as the drivers see it: from a scenario to head counts and fields."""

import sys
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from mpi4py import MPI

import numpy as np
import petsc4py

if "petsc4py.PETSc" not in sys.modules:
    # Left to itself, PETSc would start on all ranks together, and wait for those that sleep.
    petsc4py.init(["crowdfem", "-no_signal_handler"], comm=MPI.COMM_SELF)

from analysis.results.vtk_series import Piece
from geometry.jit.compiled import typed_once
from geometry.routes.dispatch import GETTING_GOING
from geometry.support.arrays import Floats
from geometry.support.heap import return_freed_memory
from solvers.continuum.detectors import detector_weights, tally
from solvers.continuum.fem.domain import distribute
from solvers.continuum.fem.partition import deal_cells
from solvers.continuum.kernels.arrays import DENSITY, EMPTY, MOMENTUM, PROPULSION, STATE_ROWS
from solvers.continuum.kernels.phases import pressures
from solvers.continuum.physics.parameters import ContinuumParameters
from solvers.continuum.pre_movement import PreMovementAndInflow
from solvers.continuum.routing import ContinuumRouting
from solvers.continuum.scheme import Scheme
from solvers.continuum.stepper import Stepper
from solvers.models.peaks import Peaks
from solvers.models.protocol import Point, Problem, Sample, State


class ContinuumModel:
    """Implements `solvers.models.protocol.Simulation`. Only rank 0 has the problem."""

    def __init__(
        self, comm: MPI.Intracomm, parameters: ContinuumParameters, problem: Problem | None
    ) -> None:
        self._comm, self._free_speed = comm, parameters.free_speed
        cell_ranks = deal_cells(problem, comm.size) if problem and comm.size > 1 else None
        domain = distribute(comm, problem and problem.mesh, cell_ranks)
        shared = comm.bcast(problem and _shared(problem))
        self._cuts, self._classes, sources, self._probe_count, self._opening_count = shared
        self._body_areas = np.array(
            [pedestrian_class.body_area for pedestrian_class in self._classes]
        )
        has_standing = any(source.start and not source.is_inflow for source in sources)
        self._scheme = scheme = Scheme(
            domain,
            parameters,
            self._cuts,
            body_areas=self._body_areas.tolist(),
            has_standing=has_standing,
        )
        # DOLFINx's mesh would keep a fifth of the memory.
        self._domain = domain = replace(domain, space=None)
        return_freed_memory()
        self._points = domain.part.points[: len(domain.dofs)]
        factor = domain.scatter(problem and problem.scenario.speed_factor(problem.mesh.points))
        for pedestrians, pedestrian_class in zip(scheme.classes, self._classes, strict=True):
            pedestrians.nodes.speed_factor[:] = (
                factor * pedestrian_class.speed / parameters.free_speed
            )
        self._detectors = domain.scatter(problem and detector_weights(problem)).T.tocsr()

        state = np.zeros((STATE_ROWS * len(self._classes), len(self._points)))
        densities = domain.scatter(problem and problem.layout.densities)
        self._waiting = PreMovementAndInflow(scheme, sources, densities, self._body_areas)
        self._waiting.release(state, 0.0)
        self._routing = ContinuumRouting(domain, scheme, self._classes, problem)
        self._routing.update(0.0, lambda: _summed(state)[DENSITY] * scheme.nodes.area)
        self._stepper = Stepper(scheme, state, courant_number=parameters.courant_number)
        self._peaks, self._tally = Peaks(len(self._points)), typed_once(tally)

    def advance(self, until: float) -> None:
        """Go on to this time."""
        stepper, area = self._stepper, self._scheme.nodes.area
        if self._waiting.release(stepper.state, (stepper.time + until) / 2):
            self._scheme.survey(stepper.state)
        self._routing.update(stepper.time, lambda: _summed(stepper.state)[DENSITY] * area)
        stepper.advance(until)
        density = self._density()
        self._peaks.add(
            until, density, density if self._scheme.floor.mixture is None else self._packing()
        )

    def sample(self) -> Sample:
        """Count the crowd."""
        stepper, routing, exits = self._stepper, self._routing, len(self._cuts.exit_gates)
        totals, queues = np.zeros(2), np.zeros(self._opening_count)
        for pedestrians in self._scheme.classes:
            route = routing.distance[pedestrians.number], routing.opening[pedestrians.number]
            state = stepper.state[pedestrians.rows]
            totals += self._tally(state, pedestrians.nodes, *route, self._free_speed, queues)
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
        return Sample(
            time=stepper.time,
            remaining=float(totals[0]) + self._waiting.people,
            evacuated=passed[:, :exits].sum(axis=0),
            way_left=float(totals[1]),
            probes=detectors[: self._probe_count, :3],
            crossed=np.abs(passed[:, exits:]).sum(axis=0),
            queues=queues * (stepper.time > GETTING_GOING),
            areas=detectors[self._probe_count :, ::3],
        )

    def fields(self) -> Mapping[str, Floats]:
        """Velocity and propulsion are means over the people, or zero."""
        by_class = self._stepper.state.reshape(-1, STATE_ROWS, len(self._points))
        density, (peak, _, exposure) = self._density(), self._peaks.rows
        propulsion = (by_class[:, PROPULSION:] * by_class[:, DENSITY, None]).sum(axis=0)
        fields = {
            "density": density,
            "velocity": _per_person(by_class[:, MOMENTUM:PROPULSION].sum(axis=0).T, density),
            "propulsion": _per_person(propulsion.T, density),
            "pressure": pressures(self._packing(), self._scheme.model),
            "travel_time": self._routing.nearest.distance / self._free_speed,
            "peak_density": peak,
            "exposure": exposure,
        }
        if len(by_class) > 1:
            fields |= {f"density_{n}": own for n, own in enumerate(by_class[:, DENSITY], 1)}
        if halo := self._scheme.halo:
            return {name: halo.with_ghosts(values) for name, values in fields.items()}
        return fields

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

    def figures(self) -> dict[str, Any]:
        """The model's own entries in the summary."""
        peak, place, time = self._highest(self._peaks.rows[0])
        exposure = float(self._peaks.rows[2] @ self._scheme.nodes.area)
        return {
            "peak_density": peak,
            "peak_density_at": place,
            "peak_density_time_s": time,
            "exposure_person_s": self._comm.allreduce(exposure),
            "casualties": 0,
            "steps": self._stepper.steps,
            "nodes": self._domain.index_map.size_global,
            "fluids": [
                dict(zip(("speed", "bulk", "destination"), each, strict=True))
                for each in self._classes
            ],
        }

    def state(self) -> State:
        """On rank 0, what a checkpoint keeps, in the mesh's own numbering."""
        stepper = self._stepper
        return {
            "nodal": self._domain.gather(np.vstack([self._peaks.rows, stepper.state]).T),
            "clock": [stepper.time, stepper.steps],
            "passed": self._comm.allreduce(stepper.passed),
            "released": self._waiting.released,
            "routes": self._routing.state(),
        }

    def restore(self, state: State | None) -> None:
        """The reverse of `state`, on any number of ranks."""
        stepper = self._stepper
        nodal = self._domain.scatter(state and state["nodal"]).T
        self._peaks.rows[:], stepper.state[:] = nodal[:3], nodal[3:]
        shared = state and [state[key] for key in ("clock", "passed", "released")]
        (stepper.time, stepper.steps), passed, released = self._comm.bcast(shared)
        stepper.passed[:], self._peaks.time = passed * (self._comm.rank == 0), stepper.time
        self._waiting.restore(released)
        self._routing.restore(state and state["routes"])
        self._scheme.survey(stepper.state)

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

    def _highest(self, values: Floats) -> tuple[float, Point, float]:
        """A nodal field's maximum, its place, and the time of the peak density there."""
        highest = np.flatnonzero(values == values.max(initial=0))[-1:]
        best = [
            (
                float(values[node]),
                tuple(self._points[node].tolist()),
                self._peaks.rows[1, node].item(),
            )
            for node in highest
        ]
        return max(self._comm.allreduce(best))


def _shared(problem: Problem) -> tuple[Any, ...]:
    layout, counts = problem.layout, (len(problem.probes), len(problem.scenario.openings))
    return layout.cuts, layout.classes, layout.sources, *counts


def _summed(state: Floats) -> Floats:
    return state.reshape(-1, STATE_ROWS, state.shape[1]).sum(axis=0)


def _per_person(amounts: Floats, density: Floats) -> Floats:
    return amounts / np.where(density > 1000 * EMPTY, density + EMPTY, np.inf)[:, None]
