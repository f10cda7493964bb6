"""Ranks layouts, the values of a sweep, or blocked exits."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from analysis.results.study_folder import Findings
from geometry.scenario import Scenario
from geometry.support.errors import UnknownConstantError
from solvers.design.case_result import CaseResult, remarks_of
from solvers.design.study_cases import StudyCases
from solvers.design.variants import Layout, make_cases
from solvers.parallel.ranks import MpiRanks, lead


def compare_layouts(
    layouts: Mapping[str, Scenario | Layout],
    *,
    vary: Mapping[str, Sequence[Any]] | None = None,
    block_each: bool = False,
    out: str | Path | None = None,
    overwrite: bool = False,
    resume: bool = False,
    pictures: bool = True,
    progress: bool = False,
    **options: Any,
) -> Findings:
    """Run each layout, and rank them: `summary["ranking"]` has their names, best first.

    Args:
        layouts: by name. To vary constants of a `.geo` file, give a function from a dictionary of
            them to what `read_scenario` returns.
        vary: values for `people`, `density`, parameters or constants. Every combination runs.
        block_each: also run with each exit blocked in turn, and name the `worst`.
        out, overwrite, resume, progress: as for `run_evacuation`. Finished cases are kept.
        pictures: whether to draw the figures.
        options: other keywords of `run_evacuation`. Agent models take 10 `runs` by default, with
            the same seeds in every case.
    """

    def compare(mpi_ranks: MpiRanks) -> Findings:
        study = StudyCases(
            mpi_ranks, "comparison", out=out, overwrite=overwrite, resume=resume, progress=progress
        )
        readers = {name: _reader(layout, options) for name, layout in layouts.items()}
        cases, labels, notices = make_cases(readers, vary or {}, block_each=block_each)
        verdicts = study.run(cases)
        ranked = sorted(verdicts, key=lambda verdict: verdict.sort_key)
        rows = [verdict.row() | _against(verdict, ranked[0]) for verdict in verdicts]
        table = [label["values"] | row for label, row in zip(labels, rows, strict=True)]
        table = [table[verdicts.index(verdict)] for verdict in ranked]
        study.results.add_rows("ranking", table)
        done = [verdict for verdict in ranked if not verdict.error]
        summary: dict[str, Any] = {
            "ranking": [verdict.name for verdict in done],
            "worst": done[-1].name if done else None,
            "cases": [label | row for label, row in zip(labels, rows, strict=True)],
            **remarks_of({verdict.name: verdict for verdict in done}, notices),
        }
        findings = study.conclude(summary)
        if pictures and done:
            from analysis.plotting.comparison import draw_comparison

            draw_comparison(study.results, summary["cases"], {v.name: v.runs[0] for v in done})
        return findings

    return lead(compare)


def _reader(layout: Scenario | Layout, options: dict[str, Any]) -> Layout:
    def read(constants: dict[str, Any]) -> tuple[Scenario, dict[str, Any]]:
        if not isinstance(layout, Scenario):
            scenario, own = layout(constants)
            return scenario, own | options
        if constants:
            raise UnknownConstantError("A scenario that is already read has no constants to set.")
        return layout, options

    return read


def _against(verdict: CaseResult, best: CaseResult) -> dict[str, Any]:
    if verdict is best or not (verdict.has_emptied and best.has_emptied):
        return dict.fromkeys(("slower_s", "slower_margin_s", "is_significant"))
    difference, margin = verdict.slower_than(best)
    known = None if math.isnan(margin) else margin  # a single seed gives none
    return {
        "slower_s": difference,
        "slower_margin_s": known,
        "is_significant": abs(difference) > margin,
    }
