"""What a run found, and how `summary.json` stores it. Units are metres, seconds and persons."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, model_validator

from analysis.results.folder import Outcome

type Point = tuple[float, ...]
"""Its x and y, and in a building its height."""

_IN_SECONDS = (
    *("evacuation_time", "t50", "t90", "simulated_time", "longest_queue_time", "time", "least"),
    *("last_walk", "mean", "standard_deviation", "confidence_interval", "percentile_95"),
    *("discretisation_error", "clear_time", "rooms_clear_time"),
)
_STORED_KEYS = {name: f"{name}_s" for name in _IN_SECONDS} | {
    "width": "width_m",
    "elevation": "elevation_m",
    "mesh_size": "mesh_size_m",
    "centre": "at",
    "flow": "flow_per_s",
    "capacity": "capacity_per_s",
    "cut_time": "opening_s",
    "exposure": "exposure_person_s",
    "classes": "fluids",
    "body_area": "bulk",
}
_PEAK_KEYS = ("peak_density", "peak_density_at", "peak_density_time_s")


class _Stored(BaseModel):
    """A key that an earlier release did not store reads as its default."""

    model_config = ConfigDict(
        frozen=True,
        defer_build=True,
        populate_by_name=True,
        alias_generator=lambda name: _STORED_KEYS.get(name, name),
    )

    def stored(self) -> dict[str, Any]:
        """Its entries in `summary.json`."""
        return self.model_dump(mode="json", by_alias=True, exclude_unset=True)


class Peak(NamedTuple):
    """The highest `value` of a field, with its `place` and its `time`."""

    value: float
    place: Point
    time: float


class LineResult(_Stored):
    """The `people` over a line, and the `flow` of the middle 80% of them, in persons/s."""

    people: float = 0.0
    flow: float = 0.0


class OpeningResult(LineResult):
    """The `people` through an exit or door, their `flow` in persons/s, and its longest queue."""

    width: float
    centre: Point | None = None
    longest_queue: float = 0.0
    longest_queue_time: float = 0.0


class StoreyResult(_Stored):
    """A storey of a building. A time is None if it never came.

    Attributes:
        people: those who are on it at the start.
        clear_time: when the last person left it, which may be someone from another storey.
        rooms_clear_time: the same for its floor that a door parts from every stair.
    """

    elevation: float
    people: float = 0.0
    clear_time: float | None = None
    rooms_clear_time: float | None = None


class StairResult(OpeningResult):
    """A stair or ramp. Its queue is those who wait on it or for it, with no door in between.

    Attributes:
        most_people: who are on it at one time.
        clear_time: when the last person left it; None if that never came.
    """

    most_people: float = 0.0
    clear_time: float | None = None


class AreaResult(_Stored):
    """The highest mean density in a measuring area."""

    peak_density: float


class PedestrianClass(_Stored):
    """What the people of one class of the continuum have in common."""

    speed: float
    body_area: float
    destination: int
    motivation: float = 0.5


class CutPiece(_Stored):
    """One opening of the governing cut."""

    name: str
    width: float
    line: list[Point]


class HandCalculation(_Stored):
    """Its `time` is the longer of `cut_time` and `last_walk`. `least` leaves out all walking."""

    time: float
    least: float = 0.0
    last_walk: float
    cut_time: float
    people: float
    capacity: float
    opening: str
    cut: list[CutPiece] = []


class Ensemble(_Stored):
    """How many runs there were and emptied, and if all did, the spread of their times."""

    size: int
    emptied: int
    mean: float | None = None
    standard_deviation: float | None = None
    confidence_interval: tuple[float, float] | None = None
    percentile_95: float | None = None


class SecondMesh(_Stored):
    """The run on a finer mesh, from which the error of the mesh is estimated."""

    mesh_size: float
    evacuation_time: float | None
    outcome: Outcome


class EvacuationResult(_Stored):
    """The results of a run. For an ensemble they are means, and `runs` has those of each seed.

    Attributes:
        outcome: why the run ended: empty, time limit, stalled, diverged, stopped by a callback, or
            unfinished.
        evacuation_time: when fewer than half a person remained; None if that never came.
        t50: when half of the people were out. `t90` is the same for 90%.
        people: those of the scenario, and those that terms have `added`, less any taken away.
        exits: by name, as are `doors`, and the measuring `lines` and `areas`.
        storeys, stairs: those of a building, by name.
        peak_density: in persons/m².
        exposure: the person-seconds spent in a dense crowd.
        trouble_at: where a run that did not empty is stuck or broke down.
        warnings: where the run and the hand calculation disagree.
        notices: those, and what was assumed.
    """

    outcome: Outcome
    evacuation_time: float | None = None
    t50: float | None = None
    t90: float | None = None
    simulated_time: float = 0.0
    people: float = 0.0
    added: float = 0.0
    evacuated: float = 0.0
    remaining: float = 0.0
    casualties: int | float = 0
    stressed: int | float | None = None
    exits: Mapping[str, OpeningResult] = {}
    doors: Mapping[str, OpeningResult] = {}
    lines: Mapping[str, LineResult] = {}
    areas: Mapping[str, AreaResult] = {}
    storeys: Mapping[str, StoreyResult] = {}
    stairs: Mapping[str, StairResult] = {}
    peak_density: Peak = Peak(0.0, (0.0, 0.0), 0.0)
    exposure: float | None = None
    trouble_at: Point | None = None
    hand_calculation: HandCalculation | None = None
    warnings: Sequence[str] = ()
    notices: Sequence[str] = ()
    discretisation_error: float | None = None
    second_mesh: SecondMesh | None = None
    seed: int | None = None
    ensemble: Ensemble | None = None
    runs: Sequence["EvacuationResult"] = ()
    steps: int | float = 0
    person_steps: int | float | None = None
    nodes: int | None = None
    classes: Sequence[PedestrianClass] = ()
    solve_seconds: float = 0.0

    @model_validator(mode="before")
    @classmethod
    def _with_whole_peak(cls, values: Any) -> Any:
        is_stored = isinstance(values, dict) and _PEAK_KEYS[1] in values
        return values | {"peak_density": [values[k] for k in _PEAK_KEYS]} if is_stored else values

    def stored(self) -> dict[str, Any]:
        """Its entries in `summary.json`."""
        runs = {"runs": [run.stored() for run in self.runs]} if self.runs else {}
        stored = super().stored()
        return stored | dict(zip(_PEAK_KEYS, stored.get("peak_density", ()), strict=False)) | runs

    def changed(self, **changes: Any) -> Self:
        """A copy with other values for some attributes."""
        return self.model_copy(update=changes)
