"""Writes a run folder as the run goes."""

from contextlib import ExitStack, closing
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from analysis.results.background import Background
from analysis.results.checkpoint import Checkpoints
from analysis.results.folder import (
    EGRESS,
    FIELDS,
    MEASURES,
    PEOPLE,
    PLAN,
    PROBES,
    SAMPLE_INTERVAL,
    TRAJECTORIES,
    trajectory_file,
)
from analysis.results.people import People
from analysis.results.stored_plan import store_plan
from analysis.results.tables import TableWriter
from analysis.results.trajectories import TrajectoryWriter
from analysis.results.vtk_files import LEVEL, encoded_mesh, write_grid
from analysis.results.vtk_series import SeriesWriter
from geometry.building.building import Building
from geometry.problem.problem import Problem
from geometry.support.arrays import Floats

_PROBE_COLUMNS = ("density", "velocity_x", "velocity_y")


class RunWriter:
    """A context manager. Whatever it was given stays readable if the run is cut short.

    It takes the people of a building on the unfolded plan.

    Attributes:
        fields: the index of the frames, which the ranks write with `vtk_series.Piece`.
        background: for writing frames and trajectories.
    """

    def __init__(self, folder: Path, problem: Problem, *, trajectories: bool) -> None:
        plan, self.wants_positions, probe_count = problem.plan, trajectories, len(problem.probes)
        store_plan(folder / PLAN, plan)
        self.folder, self.checkpoints = folder, Checkpoints(folder)
        self._files, self._plan, self.background = ExitStack(), plan, Background()
        self.fields = SeriesWriter(folder / FIELDS, prefix="frame")
        self._people = SeriesWriter(folder / PEOPLE, prefix="people")
        probes = [f"{name}_{n}" for n in range(1, probe_count + 1) for name in _PROBE_COLUMNS]
        measures = [
            *(f"people {name}" for name in (*(door.name for door in plan.doors), *problem.lines)),
            *(f"queue {opening.name}" for opening in plan.exits + plan.doors),
            *(f"{kind} {name}" for name in problem.areas for kind in ("density", "speed")),
        ]
        if isinstance(plan, Building):
            measures += [f"on {name}" for name in plan.parts]
            measures += [f"in rooms of {storey.name}" for storey in plan.storeys]
        columns = {
            EGRESS: ["remaining", *(exit.name for exit in plan.exits)],
            PROBES: probes,
            MEASURES: measures,
        }
        self._tables = {
            name: self._files.enter_context(
                closing(TableWriter(folder / name, ["time_s", *header]))
            )
            for name, header in columns.items()
            if header
        }

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._files:
            self.background.close()

    def catch_up(self) -> None:
        """Write all that is still held back. It must be on disk before a checkpoint is."""
        self.background.finish()
        for writer in vars(self).get("_trajectories", {}).values():
            writer.commit()

    def rewind(self, time: float, *, last_frame: float) -> None:
        """Keep what the folder holds up to these times, and drop the rest. Call it first."""
        for table in self._tables.values():
            table.rewind(time)
        self.fields.rewind(last_frame)
        self._people.rewind(last_frame)
        if any(path.exists() for path in self._trajectory_files):
            for writer in self._trajectories.values():
                writer.rewind(time)

    def add_counts(self, time: float, remaining: float, evacuated: Floats, probes: Floats) -> None:
        """Record the persons not yet out, those out of each exit, and each probe's three values."""
        self._tables[EGRESS].add([time, remaining, *evacuated])
        if PROBES in self._tables:
            self._tables[PROBES].add([time, *probes.ravel()])

    def add_measures(
        self, time: float, crossed: Floats, queues: Floats, areas: Floats, occupants: Floats
    ) -> None:
        """Record the doors and lines, the queues, each area's two values, and the zones."""
        self._tables[MEASURES].add([time, *crossed, *queues, *areas.ravel(), *occupants])

    def add_positions(self, time: float, people: People) -> None:
        """Extend the trajectories."""
        levels = self._plan.levels
        if not levels.are_stacked:
            self._trajectories[0].add(time, people)
            return
        part = np.array([level.part for level in levels.all])[levels.of(people.position)]
        people = people._replace(position=levels.in_plan(people.position))
        for index, writer in self._trajectories.items():
            writer.add(time, People(*(x[part == index] for x in people)))

    def add_people(self, time: float, people: People) -> None:
        """Record a frame of the people, for ParaView and the pictures."""
        fields: dict[str, np.ndarray] = {
            "speed": np.linalg.norm(people.velocity, axis=1),
            "velocity": people.velocity,
            "pressure": people.pressure,
            "radius": people.radius,
            "id": people.id.astype(np.int32),
            "group": people.group.astype(np.int32),
            "is_casualty": people.is_casualty.astype(np.uint8),
            "is_stressed": people.is_stressed.astype(np.uint8),
        }
        levels, vertices = self._plan.levels, np.arange(len(people.id))[:, None]
        if levels.are_stacked:
            fields[LEVEL] = levels.of(people.position).astype(np.int32)
        mesh = encoded_mesh(levels.true(people.position), vertices)
        write_grid(self._people.next_file(), mesh, fields)
        self._people.add(time)

    @property
    def _trajectory_files(self) -> list[Path]:
        if isinstance(self._plan, Building):
            return [trajectory_file(self.folder, *part) for part in enumerate(self._plan.parts)]
        return [self.folder / TRAJECTORIES]

    @cached_property
    def _trajectories(self) -> dict[int, TrajectoryWriter]:
        plan, writers = self._plan, {}
        for index, path in enumerate(self._trajectory_files):
            floor = plan.walkable_in_plan(index) if isinstance(plan, Building) else plan.walkable
            if not floor.is_empty:
                path.parent.mkdir(exist_ok=True)
                writer = TrajectoryWriter(path, floor=floor, frames_per_second=1 / SAMPLE_INTERVAL)
                writers[index] = self._files.enter_context(closing(writer))
        return writers
