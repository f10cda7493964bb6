"""Looks for the last whole number whose scenario keeps a time limit."""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from analysis.results.folder import Outcome
from analysis.results.study_folder import Findings
from geometry.scenario import Scenario
from geometry.support.errors import InputError
from solvers.design.case_result import CaseResult, remarks_of
from solvers.design.study_cases import Case, StudyCases

_MAX_TIME_FACTOR = 1.5
"""A case is given up at this many times the limit."""

_LABELS = {
    "people": "People",
    "narrowest_exit_m": "Width of the narrowest exit (m)",
    "exit_width_m": "Width of the exit (m)",
}


class Search:
    """The time must grow with the number. Each round tries two numbers, by interpolation."""

    def __init__(
        self,
        study: StudyCases,
        limit: float,
        options: dict[str, Any],
        build: Callable[[int], Scenario],
    ) -> None:
        self._study, self._limit, self._build = study, limit, build
        self._options = options | {"max_time": math.ceil(_MAX_TIME_FACTOR * limit)}
        self.times: dict[int, float] = {}
        self._verdicts: dict[int, CaseResult] = {}

    def last_within(
        self, low: int, high: int, *, guess: float, linearise: Callable[[int], float]
    ) -> int | None:
        """`linearise` rises with the number, so that the time is about linear in it."""
        low = self._first_possible(low, high)
        good, bad, slow_rounds = low - 1, high + 1, 0
        while bad - good > 1:
            first = int(np.clip(guess, good + 1, max(bad - 2, good + 1)))
            gap = 1 if self.times else max(abs(first) // 8, 1)
            self._try({first, min(first + gap, bad - 1)})
            before = bad - good
            bad = min([n for n, time in self.times.items() if time > self._limit], default=bad)
            good = max([n for n in self.times if n < bad], default=good)
            slow_rounds = slow_rounds + 1 if bad - good > before / 2 else 0
            guess = (good + bad) / 2
            if slow_rounds < 3:
                guess = self._interpolated(good, bad, linearise) or guess
        return good if good >= low else None

    def conclude(
        self,
        found: int | None,
        key: str,
        answer: dict[str, Any],
        scale: float = 1,
        notices: Sequence[str] = (),
        *,
        pictures: bool,
    ) -> Findings:
        """Write the table and the summary."""
        rows = [
            {key: round(n * scale, 2)}
            | {k: v for k, v in self._verdicts[n].row().items() if k not in ("name", key)}
            for n in sorted(self.times)
        ]
        self._study.results.add_rows("trials", rows)
        ran = [n for n in sorted(self.times) if self._verdicts[n].runs]
        verdict = self._verdicts[ran[0] if found is None else found]
        summary = verdict.runs[0].summary
        if pictures:
            from analysis.plotting.plots import panels

            figure, (axes,) = panels(size=(6.5, 4))
            axes.plot([n * scale for n in ran], [self._verdicts[n].time for n in ran], "o-")
            axes.axhline(self._limit, color="grey", linestyle=":")
            axes.set(xlabel=_LABELS[key], ylabel="Evacuation time (s)")
            self._study.results.add_figure("trials", figure)
        return self._study.conclude(
            answer
            | {
                "time_limit_s": self._limit,
                "evacuation_time_s": None if found is None else self.times[found],
            }
            | {name: summary[name] for name in ("model", "preset", "hand_calculation")}
            | remarks_of({"": verdict}, notices)
            | {"trials": rows}
        )

    def _first_possible(self, low: int, high: int) -> int:
        """Bisects for where the scenarios start to exist, as no exit is wider than its wall."""
        impossible, possible = low - 1, min(low, high, key=abs)  # fewest people, or narrowest exit
        self._build(possible)  # with nothing possible, this says why
        while possible - impossible > 1:
            try:
                self._build(middle := (possible + impossible) // 2)
                possible = middle
            except InputError:
                impossible = middle
        return possible

    def _try(self, numbers: set[int]) -> None:
        cases = [Case(str(n), self._build(n), self._options) for n in sorted(numbers)]
        for number, verdict in zip(sorted(numbers), self._study.run(cases), strict=True):
            if verdict.error and not isinstance(verdict.error, InputError):
                raise verdict.error
            self._verdicts[number], self.times[number] = verdict, _cautious_time(verdict)

    def _interpolated(self, good: int, bad: int, linearise: Callable[[int], float]) -> int | None:
        known = [n for n, time in self.times.items() if time < math.inf]
        nearest = sorted(known, key=lambda n: abs(self.times[n] - self._limit))[:4]
        if len(nearest) < 2 or bad - good < 2:
            return None
        slope, level = np.polyfit(
            [linearise(n) for n in nearest], [self.times[n] for n in nearest], 1
        )
        between = range(good + 1, bad)
        return (
            bisect_right(between, (self._limit - level) / slope, key=linearise) + good
            if slope > 0
            else None
        )


def _cautious_time(verdict: CaseResult) -> float:
    """The 95th percentile. For a run that was given up, its pace so far is carried on."""
    if verdict.error or verdict.samples("casualties").any():
        return math.inf
    out, left = verdict.samples("evacuated"), verdict.samples("remaining")
    guessed = verdict.samples("simulated_time") * (1 + left / np.maximum(out, 1e-3))
    is_stalled = any(
        run.result.outcome != Outcome.TIME_LIMIT and run.evacuation_time is None
        for run in verdict.runs
    )
    times = np.where(np.isnan(verdict.samples()), guessed, verdict.samples())
    return math.inf if is_stalled else float(np.percentile(times, 95))
