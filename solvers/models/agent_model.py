"""Presents a crowd of agents to the run loop as it would a continuum."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from agents.common.crowd import Crowd
from agents.common.stress import Stress
from analysis.measures.crowd_detectors import CrowdDetectors
from analysis.measures.crowd_fields import FieldMaker
from analysis.results.people import People
from analysis.results.vtk_series import Piece
from geometry.meshing.interpolation import locate
from geometry.support.arrays import Floats
from solvers.models.peaks import Peaks
from solvers.models.protocol import Point, Problem, Sample, State


class AgentModel:
    """Implements `solvers.models.protocol.Simulation`, on one rank."""

    def __init__(
        self,
        crowd: Crowd,
        problem: Problem,
        field_maker: FieldMaker,
        *,
        seed: int,
        sample_interval: float,
    ) -> None:
        self._sample_interval = sample_interval
        self._crowd, self._problem, self._field_maker = crowd, problem, field_maker
        self._probes = locate(problem.mesh, problem.probes) if len(problem.probes) else None
        self._peaks = Peaks(len(problem.mesh.points))
        self._travel_time = problem.routes.distance / problem.layout.parameters.free_speed
        self._body_areas = np.array([source.body_area for source in problem.scenario.sources])
        self._detectors = CrowdDetectors(problem.scenario)
        self._people: People | None = None
        self._fields: dict[str, Floats] | None = None
        self._stress = None
        if problem.scenario.trigger:
            self._stress = Stress(problem.layout.parameters, problem.scenario, seed=seed)

    def advance(self, until: float) -> None:
        """Go on to this time."""
        if self._stress:
            self._stress.spread(self._crowd, until=until)
        self._crowd.advance(until)
        self._people = self._fields = None
        if self._detectors.has_cuts:
            self._detectors.follow(self.people())

    def sample(self) -> Sample:
        """Count the crowd. Casualties neither remain nor are out."""
        crowd, probes = self._crowd, np.empty((0, 3))
        if crowd.time % self._sample_interval == 0:
            self._peaks.add(crowd.time, self._spread()["density"], self._spread()["packing"])
        evacuated = crowd.evacuated
        remaining = float(self._problem.scenario.people - evacuated.sum() - crowd.casualties)
        if self._probes is not None:
            nodes, weights = self._probes
            fields = self._spread()
            shares = weights * fields["density"][nodes]
            density = shares.sum(axis=1, keepdims=True)
            flux = (shares[..., None] * fields["velocity"][nodes]).sum(axis=1)
            probes = np.hstack([density, flux / np.where(density > 0, density, np.inf)])
        areas = self._detectors.read_areas(self.people)
        measures = self._detectors.crossed, crowd.queues(), areas
        return Sample(crowd.time, remaining, evacuated, crowd.way_left(), probes, *measures)

    def people(self) -> People:
        """Everyone on the floor."""
        self._people = self._people or self._crowd.people()
        return self._people

    def piece(self) -> Piece:
        """The whole mesh."""
        mesh = self._problem.mesh
        return Piece(mesh.points, mesh.triangles, np.arange(len(mesh.points)))

    def fields(self) -> Mapping[str, Floats]:
        """The people, spread over the mesh."""
        fields = {name: self._spread()[name] for name in ("density", "velocity", "pressure")}
        peak, _, exposure = self._peaks.rows
        return fields | {
            "travel_time": self._travel_time,
            "peak_density": peak,
            "exposure": exposure,
        }

    def trouble_spot(self) -> Point:
        """The place of the person who has the most others close by."""
        people = self.people()
        if people.is_casualty.all():  # the rest cannot get in
            return self._problem.scenario.sources[-1].area.representative_point().coords[0]
        nodes, _ = locate(self._problem.mesh, people.position)
        density = self._spread()["density"][nodes].mean(axis=1)
        x, y = people.position[np.where(people.is_casualty, -1, density).argmax()].tolist()
        return x, y

    def state(self) -> State:
        """What a checkpoint keeps."""
        return {
            "crowd": self._crowd.state(),
            "gauges": self._detectors.state(),
            "stress": self._stress and self._stress.state(),
            "peaks": [self._peaks.rows, self._peaks.time],
        }

    def restore(self, state: State | None) -> None:
        """The reverse of `state`."""
        assert state is not None  # this is rank 0
        self._crowd.restore(state["crowd"])
        self._detectors.restore(state["gauges"])
        if self._stress:
            self._stress.restore(state["stress"])
        self._peaks.rows, self._peaks.time = state["peaks"]
        self._people = self._fields = None

    def figures(self) -> dict[str, Any]:
        """The model's own entries in the summary."""
        peak, peak_time, exposure = self._peaks.rows
        node = peak.argmax()
        return {
            "peak_density": float(peak[node]),
            "peak_density_at": self._problem.mesh.points[node].tolist(),
            "peak_density_time_s": float(peak_time[node]),
            "exposure_person_s": float(exposure @ self._problem.mesh.node_areas),
            "casualties": self._crowd.casualties,
            "steps": self._crowd.steps,
            "person_steps": self._crowd.person_steps,
        } | ({"stressed": self._stress.reached} if self._stress else {})

    def _spread(self) -> dict[str, Floats]:
        if self._fields is None:
            people = self.people()
            self._fields = self._field_maker.fields(people, self._body_areas[people.group])
        return self._fields
