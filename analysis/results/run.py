"""Reads a run folder."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.results.folder import (
    EGRESS,
    FIELDS,
    FORMAT_VERSION,
    MEASURES,
    PEOPLE,
    PLAN,
    PROBES,
    SETTINGS,
    SUMMARY,
    TRAJECTORIES,
    trajectory_file,
)
from geometry.support.errors import InputError

# A `Run` is sent to every MPI rank, idle ones too, so the heavy imports wait for their first use.
if TYPE_CHECKING:
    from analysis.results.egress import Egress
    from analysis.results.frame import Frame
    from analysis.results.people import People
    from analysis.results.result import EvacuationResult
    from analysis.results.trajectories import Trajectories
    from geometry.building.plan import FloorPlan
    from geometry.support.arrays import Floats


@dataclass(frozen=True)
class Run:
    """The results of an evacuation. `summary` holds `summary.json`."""

    folder: Path
    summary: Mapping[str, Any] = field(repr=False)

    @property
    def evacuation_time(self) -> float | None:
        """Seconds until fewer than half a person remained; None if that never came."""
        return self.summary["evacuation_time_s"]

    @cached_property
    def result(self) -> "EvacuationResult":
        """The results in `summary`, as typed attributes."""
        from analysis.results.result import EvacuationResult

        return EvacuationResult.model_validate(dict(self.summary))

    @cached_property
    def plan(self) -> "FloorPlan":
        """The plan as it was run, without any closed exits."""
        from analysis.results.stored_plan import load_plan

        return load_plan(self.folder / PLAN)

    @cached_property
    def egress(self) -> "Egress":
        """The egress curve."""
        from analysis.results.egress import read_egress

        return read_egress(self.folder / EGRESS, self.summary["exits"])

    @cached_property
    def probes(self) -> "Floats":
        """Density, v_x and v_y at the times of `egress`, with shape (probes, 3, times)."""
        from analysis.results.tables import read_columns

        if not self.summary["probes"]:
            raise InputError(f"{self.folder} has no probes. Run it again with --probe=X,Y.")
        columns = read_columns(self.folder / PROBES)[1:]
        return columns.reshape(-1, 3, columns.shape[1])

    @cached_property
    def measures(self) -> "dict[str, Floats]":
        """The columns of `measures.csv`, such as `"queue exit east"`, at the times of `egress`."""
        from analysis.results.tables import read_columns, read_header

        path = self.folder / MEASURES
        return (
            dict(zip(read_header(path), read_columns(path), strict=True)) if path.exists() else {}
        )

    @property
    def frame_times(self) -> list[float]:
        """The times, in seconds, at which the fields were written."""
        from analysis.results.vtk_series import read_index

        return [time for time, _ in read_index(self.folder / FIELDS)]

    @property
    def has_people(self) -> bool:
        """Whether the model follows single people."""
        return (self.folder / PEOPLE).exists()

    def frame(self, time: float, *, only: Collection[str] | None = None) -> "Frame":
        """The frame nearest to a time. Reading `only` some of its fields, by name, is quicker."""
        from analysis.results.frame import Frame
        from analysis.results.vtk_files import LEVEL

        time, (points, corners, fields) = self._nearest(FIELDS, time, only)
        mesh = {"points": points, "triangles": corners.reshape(-1, 3)}
        if LEVEL in fields:
            mesh |= {"levels": self.plan.levels, "node_levels": fields.pop(LEVEL)}
        return Frame(time=time, fields=fields, **mesh)

    def people(self, time: float, *, unfolded: bool = False) -> "People":
        """The people in the frame nearest to a time. See `Building` for its `unfolded` plan."""
        from analysis.results.people import People
        from analysis.results.vtk_files import LEVEL

        self._require_people()
        _, (position, _, fields) = self._nearest(PEOPLE, time)
        if LEVEL in fields:
            position = position + self.plan.levels.shifts[fields[LEVEL]]
            position = position if unfolded else self.plan.levels.true(position)
        fields = {"group": 0 * fields["id"], "position": position} | fields
        for mark in ("is_casualty", "is_stressed"):
            fields[mark] = fields.get(mark, 0 * fields["id"]) > 0
        return People(*(fields[name] for name in People._fields))

    @cached_property
    def trajectories(self) -> "Trajectories":
        """Everyone's position, four times a second."""
        if "storeys" in self.summary.get("scenario", ()):
            raise InputError(
                f'{self.folder} is the run of a building. Use trajectories_on("name of a storey").'
            )
        return self._read_trajectories(self.folder / TRAJECTORIES)

    def trajectories_on(self, part: str) -> "Trajectories":
        """The same for those on the storey or stair of this name, in a building."""
        return self._read_trajectories(self.trajectory_file(part))

    def trajectory_file(self, part: str) -> Path:
        """The file with those, which PedPy loads."""
        from geometry.building.building import Building
        from geometry.building.names import named

        if not isinstance(self.plan, Building):
            raise InputError(f"{self.folder} is the run of a single floor. Use `trajectories`.")
        parts = {name: (index, name) for index, name in enumerate(self.plan.parts)}
        return trajectory_file(self.folder, *named(parts, part, "storey or stair"))

    def _read_trajectories(self, path: Path) -> "Trajectories":
        from analysis.results.trajectories import read_trajectories

        self._require_people()
        if not path.exists():
            raise InputError(f"{self.folder} was run with --no-trajectories. Run it without.")
        return read_trajectories(path)

    def _require_people(self) -> None:
        if not self.has_people:
            raise InputError(
                f"{self.folder} is a continuum run, which has no single people. Run it with "
                "--model social-force or --model grid."
            )

    def _nearest(
        self, index: str, time: float, only: Collection[str] | None = None
    ) -> tuple[float, tuple[Any, ...]]:
        from analysis.results.vtk_files import read_frame
        from analysis.results.vtk_series import read_index

        entries = read_index(self.folder / index)
        wanted = min(time, entries[-1][0])  # from infinity, all are equally far
        time, path = min(entries, key=lambda entry: abs(entry[0] - wanted))
        return time, read_frame(path, only)


def open_run(folder: str | Path) -> Run:
    """Open a run folder. That of a run which was cut short has the outcome "unfinished".

    Raises:
        InputError: if it holds no run, or one from a later release.
    """
    path = Path(folder) / SUMMARY
    if not path.exists() and (Path(folder) / SETTINGS).exists():
        path = Path(folder) / SETTINGS
    try:
        summary = json.loads(path.read_text(encoding="utf-8-sig"))
        is_newer = summary["format_version"] > FORMAT_VERSION
    except OSError:
        raise InputError(
            f"{folder} holds no finished run: it has no {SUMMARY}. Give the folder that "
            "solvers.evacuate named when it ended."
        ) from None
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged, or is not a run's summary. Run it again.") from None
    if is_newer:
        raise InputError(f"{folder} was written by a later crowdfem. Upgrade to open it.")
    return Run(Path(folder).absolute(), summary)
