"""Presents a crowd of agents to the run loop as it would a continuum."""

import time
from typing import Any

from mpi4py import MPI

import numpy as np

from agents.common.crowd import Crowd
from agents.common.stress import Stress
from analysis.measures.crowd_detectors import CrowdDetectors
from analysis.measures.crowd_fields import FieldMaker
from analysis.results.folder import recording_interval
from analysis.results.people import People
from analysis.results.result import Peak, Point
from analysis.results.vtk_series import Piece
from geometry.meshing.interpolation import locate
from geometry.problem.zones import Zones
from geometry.support.arrays import Floats
from solvers.models.base import ModelBase
from solvers.models.peaks import Peaks
from solvers.models.protocol import Fields, Sample, State, Totals, places_of


class AgentModel(ModelBase):
    """Implements `solvers.models.protocol.Model`, on one rank."""

    def __init__(self, crowd: Crowd, layout: Any, field_maker: FieldMaker, *, seed: int) -> None:
        self._crowd, self._field_maker, problem = crowd, field_maker, layout.problem
        super().__init__(MPI.COMM_SELF, places_of(problem), problem)
        self._problem, self._solve_seconds = problem, 0.0
        self._probes = locate(problem.mesh, problem.probes) if len(problem.probes) else None
        self._travel_time = problem.router.routes().distance / layout.parameters.free_speed
        self._body_areas = np.array([source.body_area for source in problem.sources])
        self._detectors, self._zones = CrowdDetectors(problem), Zones(problem.plan)
        self._stress = Stress(layout.parameters, problem, seed=seed) if problem.trigger else None
        self._peaks = Peaks(len(problem.mesh.points))
        self._peak_interval = recording_interval(problem.expected_time)
        self._people: People | None = None
        self._fields: dict[str, Floats] | None = None
        self._sample: Sample | None = None
        self._begin()

    @property
    def time(self) -> float:
        """In seconds."""
        return self._crowd.time

    def _advance(self, until: float) -> None:
        started = time.perf_counter()
        if self._stress:
            self._stress.spread(self._crowd, until=until)
        self._crowd.advance(until)
        self._people = self._fields = self._sample = None
        if self._detectors.has_cuts:
            self._detectors.follow(self._unfolded())
        self._solve_seconds += time.perf_counter() - started
        if until == 0 or until // self._peak_interval > self._peaks.time // self._peak_interval:
            people, density = self._unfolded(), self._spread()["density"]
            sizes, packing = self._body_areas[people.group], density
            if (sizes != 1).any():
                packing = self._field_maker.packing(people, sizes)
            self._peaks.add(until, density, packing)

    def sample(self) -> Sample:
        """Count the crowd. Casualties neither remain nor are out."""
        if self._sample:
            return self._sample
        crowd, evacuated, probes = self._crowd, self._crowd.evacuated, np.empty((0, 3))
        remaining = float(self._problem.people - evacuated.sum() - crowd.casualties)
        if self._probes is not None:
            nodes, weights = self._probes
            fields = self._spread()
            shares = weights * fields["density"][nodes]
            density = shares.sum(axis=1, keepdims=True)
            flux = (shares[..., None] * fields["velocity"][nodes]).sum(axis=1)
            probes = np.hstack([density, flux / np.where(density > 0, density, np.inf)])
        areas = self._detectors.read_areas(self._unfolded)
        occupants = np.zeros(0)
        if len(self._zones):
            people = self._unfolded()
            occupants = self._zones.count(people.position[~people.is_casualty])
        measures = self._detectors.crossed, crowd.queues(), areas, 0.0, occupants
        self._sample = Sample(self.time, remaining, evacuated, crowd.way_left(), probes, *measures)
        return self._sample

    def people(self, *, unfolded: bool = False) -> People:
        """Everyone on the floor."""
        people, levels = self._unfolded(), self._problem.plan.levels
        return people if unfolded else people._replace(position=levels.true(people.position))

    def piece(self) -> Piece:
        """The whole mesh."""
        mesh = self._problem.mesh
        return Piece.of(
            mesh.points, mesh.places, mesh.levels, mesh.triangles, np.arange(len(mesh.points))
        )

    def fields(self) -> Fields:
        """The people, spread over the mesh."""
        density, velocity, pressure = self._spread().values()
        peak, _, exposure = self._peaks.rows.copy()
        return Fields(
            density.copy(),
            velocity.copy(),
            None,
            pressure.copy(),
            self._travel_time.copy(),
            peak,
            exposure,
        )

    def trouble_spot(self) -> Point:
        """The place of the person who has the most others close by."""
        people, true_point = self._unfolded(), self._problem.plan.levels.true_point
        if people.is_casualty.all():  # the rest cannot get in
            return true_point(self._problem.sources[-1].area.representative_point().coords[0])
        nodes, _ = locate(self._problem.mesh, people.position)
        density = self._spread()["density"][nodes].mean(axis=1)
        return true_point(people.position[np.where(people.is_casualty, -1, density).argmax()])

    def _set_open(self, opening: int, is_open: bool) -> bool:
        return self._crowd.set_open(opening, is_open)

    def _state(self) -> State:
        return {
            "crowd": self._crowd.state(),
            "gauges": self._detectors.state(),
            "stress": self._stress and self._stress.state(),
            "peaks": [self._peaks.rows, self._peaks.time],
        }

    def _restore(self, state: State | None) -> None:
        assert state is not None  # this is rank 0
        self._crowd.restore(state["crowd"])
        self._detectors.restore(state["gauges"])
        if self._stress:
            self._stress.restore(state["stress"])
        self._peaks.rows, self._peaks.time = state["peaks"]
        self._people = self._fields = self._sample = None

    def totals(self) -> Totals:
        """The model's own part of the result."""
        (peak, peak_time, exposure), mesh = self._peaks.rows, self._problem.mesh
        node = peak.argmax()
        return Totals(
            peak_density=Peak(peak[node], tuple(mesh.true_points[node].tolist()), peak_time[node]),
            exposure=float(exposure @ mesh.node_areas),
            steps=self._crowd.steps,
            solve_seconds=self._solve_seconds,
            casualties=self._crowd.casualties,
            person_steps=self._crowd.person_steps,
            stressed=self._stress.reached if self._stress else None,
            notices=self._notices(),
        )

    def _unfolded(self) -> People:
        if self._people is None:
            people, levels = self._crowd.people(), self._problem.plan.levels
            if levels.are_stacked:  # the continuum's velocity runs along the slope too
                stretch = levels.stretch(people.position)[:, None]
                people = people._replace(velocity=people.velocity * stretch)
            self._people = people
        return self._people

    def _spread(self) -> dict[str, Floats]:
        if self._fields is None:
            self._fields = self._field_maker.fields(self._unfolded())
        return self._fields
