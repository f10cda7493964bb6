"""Runs a study's cases in parallel, and keeps each in a folder named after its content."""

import hashlib
import json
import shutil
import sys
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle
import shapely

from analysis.results.folder import SETTINGS, SUMMARY, held
from analysis.results.run import Run, open_run
from analysis.results.study_folder import Findings, Results
from geometry.scenario import Scenario
from geometry.scenario.description import describe_scenario
from geometry.support.errors import InputError
from solvers.design.case_result import CaseResult
from solvers.models.registry import find_model
from solvers.parallel.cases import Attempt, attempt_cases
from solvers.parallel.ranks import MpiRanks
from solvers.running.evacuation import run_evacuation
from solvers.running.method import METHOD_VERSION
from solvers.running.preconditions import require_few_runs

CASES = "cases"
DEFAULT_RUNS = 10
_SEEDS_AT_ONCE = 5


class Case(NamedTuple):
    """A scenario, or why it could not be built, and keywords for `run_evacuation`."""

    name: str
    scenario: Scenario | InputError
    options: Mapping[str, Any]


class StudyCases:
    """The folder of a study. A study that was cut short goes on by itself in the same folder.

    Attributes:
        results: for the study's own tables and figures.
    """

    def __init__(
        self,
        mpi_ranks: MpiRanks,
        name: str,
        *,
        out: str | Path | None,
        overwrite: bool,
        resume: bool,
        progress: bool,
    ) -> None:
        if resume and (overwrite or out is None):
            raise InputError("--resume needs the study's folder as --out DIR, and no --overwrite.")
        has_cases = out is not None and Path(out, CASES).is_dir()
        if resume and not has_cases:
            raise InputError(f"{out} holds no study to resume. Check --out, or leave out --resume.")
        is_unfinished = has_cases and not Path(str(out), SUMMARY).exists()
        self.results = Results(out, name=name, overwrite=overwrite or resume or is_unfinished)
        self._mpi_ranks, self._progress, self._must_clear = mpi_ranks, progress, overwrite
        self._is_new, self._has_result = out is None or not Path(out).exists(), False

    def run(self, cases: Sequence[Case]) -> list[CaseResult]:
        """A result for each case. One that fails stops no other.

        Raises:
            InputError: if nothing in the whole study has been possible so far.
        """
        with held(self.results.folder):
            return self._run(cases)

    def _run(self, cases: Sequence[Case]) -> list[CaseResult]:
        batches = [_batches(case) for case in cases]
        cases_folder = self._cases_folder()
        # Cases that are the same run once.
        folders = [
            [cases_folder / _folder_name(case.scenario, own) for own in each]
            for case, each in zip(cases, batches, strict=True)
        ]
        work = {
            folder: (case.scenario, options, folder)
            for case, each, own in zip(cases, batches, folders, strict=True)
            for options, folder in zip(each, own, strict=True)
        }
        listener = partial(self._show, len(work), set()) if self._progress else None
        attempts = attempt_cases(
            _run_batch, list(work.values()), self._mpi_ranks, listener=listener
        )
        found = dict(zip(work, attempts, strict=True))
        verdicts = [
            _verdict(case, [found[f] for f in own])
            for case, own in zip(cases, folders, strict=True)
        ]
        self._has_result |= any(verdict.error is None for verdict in verdicts)
        if not self._has_result and all(isinstance(v.error, InputError) for v in verdicts):
            if self._is_new:
                shutil.rmtree(self.results.folder)
            raise InputError(str(verdicts[0].error))
        return verdicts

    def conclude(self, summary: dict[str, Any]) -> Findings:
        """Write the summary."""
        self.results.add_summary(summary)
        return Findings(self.results.folder, summary)

    def _cases_folder(self) -> Path:
        cases_folder = self.results.folder.absolute() / CASES
        for old in cases_folder.glob("case-" + "[0-9a-f]" * 12) if self._must_clear else ():
            shutil.rmtree(old)
        self._must_clear = False
        (self.results.folder / SUMMARY).unlink(missing_ok=True)
        cases_folder.mkdir(exist_ok=True)
        return cases_folder

    def _show(self, total: int, done: set[int], index: int, _: Attempt) -> None:
        done.add(index)
        if sys.stderr.isatty() or len(done) == total or len(done) % 10 == 0:
            end = "\r" if sys.stderr.isatty() and len(done) < total else "\n"
            print(f"{len(done)} of {total} cases done", file=sys.stderr, end=end, flush=True)


def check_options(options: Mapping[str, Any]) -> Any:
    """Refuse what no case could run with. Returns the model's parameters."""
    require_few_runs(options.get("runs"))
    model = find_model(options.get("model", "continuum"))
    return model.parameters(options.get("preset", "design"), options.get("parameters") or {})


def _batches(case: Case) -> list[dict[str, Any]]:
    """An ensemble is cut into a few seeds at a time, so that many ranks can share it."""
    options = dict(case.options)
    if isinstance(case.scenario, InputError):
        return []
    if not find_model(options.get("model", "continuum")).has_agents:
        return [options | {"runs": 1, "seed": 0}]
    first, runs = options.get("seed", 0), options.get("runs", DEFAULT_RUNS)
    return [
        options
        | {"seed": first + done, "runs": min(_SEEDS_AT_ONCE, runs - done), "trajectories": False}
        for done in range(0, runs, _SEEDS_AT_ONCE)
    ]


def _folder_name(scenario: Any, options: Mapping[str, Any]) -> str:
    shapes = [scenario.plan.floor, *(each.line for each in scenario.openings)]
    shapes += [source.area for source in scenario.sources] + [s.area for s in scenario.slow_areas]
    # The text of a function says where it lies in memory, and not what it does.
    own = {
        key: cloudpickle.dumps(x).hex()
        for key in ("laws", "terms", "callbacks")
        if (x := options.get(key))
    }
    options = {**options, **own}
    content = [describe_scenario(scenario), scenario.plan.sha256, options, METHOD_VERSION]
    digest = hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode())
    digest.update(b"".join(shapely.to_wkb(shapes)))
    if scenario.plan.levels.are_stacked:  # the description has only the speeds downwards
        digest.update(scenario.plan.levels.speed_factors.tobytes())
    return f"case-{digest.hexdigest()[:12]}"


def _run_batch(batch: tuple[Scenario, dict[str, Any], Path]) -> Run:
    scenario, options, folder = batch
    if (folder / SUMMARY).exists():
        return open_run(folder)
    is_begun = (folder / SETTINGS).exists()
    return run_evacuation(scenario, out=folder, resume=is_begun, overwrite=not is_begun, **options)


def _verdict(case: Case, attempts: list[Attempt]) -> CaseResult:
    errors = (
        [case.scenario]
        if isinstance(case.scenario, InputError)
        else [a.error for a in attempts if a.error]
    )
    return CaseResult(
        case.name, [] if errors else [a.result for a in attempts], next(iter(errors), None)
    )
