"""What became of one case, and whether two cases really differ."""

import math
from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from analysis.measures.statistics import Estimate, estimate
from analysis.results.run import Run
from geometry.support.arrays import Floats

MESH_TOLERANCE = 0.01
"""Two continuum times that are closer than this share cannot be told apart."""


class CaseResult(NamedTuple):
    """The folders of a case, which for an ensemble hold some seeds each; or why it failed."""

    name: str
    runs: list[Run]
    error: Exception | None

    def samples(self, name: str = "evacuation_time") -> Floats:
        """An attribute of each seed's result; NaN where it is None."""
        each = [one for run in self.runs for one in run.result.runs or [run.result]]
        return np.array([*map(attrgetter(name), each)], float)

    @property
    def has_emptied(self) -> bool:
        """Whether every run did."""
        return self.error is None and not np.isnan(self.samples()).any()

    @property
    def time(self) -> float:
        """The mean evacuation time; infinite unless every run emptied."""
        return float(self.samples().mean()) if self.has_emptied else math.inf

    @property
    def sort_key(self) -> tuple[float, ...]:
        """Sorts from best to worst. A room is no better for emptying early through casualties."""
        if self.error:
            return (math.inf,)
        left = self.samples("remaining").mean() * (not self.has_emptied)
        return round(left + self.samples("casualties").mean(), 6), self.time

    @property
    def warnings(self) -> Sequence[str]:
        """Those of its first folder that has any."""
        return next(filter(None, (run.result.warnings for run in self.runs)), [])

    def slower_than(self, other: "CaseResult") -> Estimate:
        """The difference in time, seed by seed. The continuum's margin is `MESH_TOLERANCE`."""
        ours, theirs = self.samples(), other.samples()
        if not (self.runs[0].has_people or other.runs[0].has_people):
            return Estimate(self.time - other.time, MESH_TOLERANCE * other.time)
        if len(ours) == len(theirs):
            return estimate(ours - theirs)
        margins = [estimate(each).margin if len(each) > 1 else 0.0 for each in (ours, theirs)]
        return Estimate(self.time - other.time, math.hypot(*margins))

    def row(self) -> dict[str, Any]:
        """For a table."""
        row: dict[str, Any] = dict.fromkeys(_KEYS) | {"name": self.name}
        if self.error:
            return row | {
                "outcome": "failed",
                "error": str(self.error) or type(self.error).__name__,
            }
        worst = max(self.runs, key=lambda run: run.evacuation_time is None)
        row |= {key: float(self.samples(name).mean()) for key, name in _MEANS.items()}
        row |= {"outcome": worst.result.outcome.value, "people": worst.result.people}
        row |= {"runs": len(self.samples()), "folder": f"cases/{worst.folder.name}"}
        if self.has_emptied:
            row["evacuation_time_s"] = self.time
            row["margin_s"] = estimate(self.samples()).margin if row["runs"] > 1 else None
        return row


def remarks_of(
    verdicts: Mapping[str, CaseResult], notices: Sequence[str] = ()
) -> dict[str, list[str]]:
    """A study's `warnings` and `notices`. A remark on only some cases starts with their names."""
    warnings = [
        f"{name}: {warning}" if len(verdicts) > 1 else warning
        for name, verdict in verdicts.items()
        for warning in verdict.warnings
    ]
    cases: dict[str, list[str]] = {}
    for name, verdict in verdicts.items():
        for run in verdict.runs[:1]:
            for notice in run.result.notices[len(run.result.warnings) :]:
                cases.setdefault(notice, []).append(name)
    ran = sum(bool(verdict.runs) for verdict in verdicts.values())
    own = [
        text if len(names) == ran else f"{', '.join(names)}: {text}"
        for text, names in cases.items()
    ]
    return {"warnings": warnings, "notices": [*warnings, *notices, *own]}


_MEANS = {"peak_density": "peak_density.value", "exposure_person_s": "exposure"}
_MEANS |= {"casualties": "casualties", "remaining": "remaining"}
_KEYS = (
    "name",
    "outcome",
    "evacuation_time_s",
    "margin_s",
    *_MEANS,
    "people",
    "runs",
    "folder",
    "error",
)
