"""Puts together `summary.json`."""

import platform
import sys
from collections.abc import Sequence
from importlib import metadata
from typing import Any

import numpy as np

from analysis.measures.statistics import describe_sample
from analysis.results.folder import Outcome
from analysis.results.result import Ensemble, EvacuationResult, HandCalculation
from geometry.building.doors import listed_doors, stair_door_names
from geometry.problem.problem import Problem
from geometry.scenario import Scenario
from geometry.scenario.description import describe_scenario
from solvers.hand_calculation.cross_check import fast_inflows, judge

PLAIN_CONTINUUM: dict[str, Any] = {
    "backend": "kernels",
    "laws": {"speed": "built-in", "pressure": "built-in"},
    "terms": [],
}
"""What a run records if a script adds nothing. It holds for the releases that recorded none."""

_NOT_AVERAGED = (
    "notices",
    "outcome",
    "trouble_at",
    "peak_density_at",
    "peak_density_time_s",
    "seed",
)
_LONG_QUEUE, _LONG_QUEUE_SHARE, _MOST_GAPS = 10, 0.1, 5
_LIBRARIES = ("dolfinx", "petsc4py", "mpi4py", "gmsh", "numba", "numpy", "shapely")


def describe_input(scenario: Scenario, problem: Problem, parameters: Any) -> dict[str, Any]:
    """The entries that are known before the run."""
    return {
        "input": {"name": problem.plan.name, "sha256": problem.plan.sha256},
        "floor_area_m2": problem.plan.area,
        "start_area_m2": scenario.start_area.area,
        "people": problem.people,
        "mesh_size_m": problem.mesh.size,
        "open_mesh_size_m": problem.mesh.sizes.coarsest,
        "scenario": describe_scenario(scenario),
        "probes": problem.plan.levels.true(problem.probes).tolist(),
        "parameters": parameters.model_dump(),
        "parameter_meanings": parameters.meanings(),
    }


def conclude(
    runs: Sequence[EvacuationResult],
    scenario: Scenario,
    hand: HandCalculation,
    notices: Sequence[str],
    *,
    is_capped: bool,
) -> EvacuationResult:
    """The result of the one run or the ensemble, held against the hand calculation."""
    result = runs[0] if len(runs) == 1 else _mean_result(runs)
    own, listed = runs[0].notices, _doors_to_list(result, scenario, hand)
    result, *runs = (
        x.changed(doors={name: x.doors[name] for name in listed}) for x in (result, *runs)
    )
    warnings, notes = judge(result, hand, scenario, is_capped=is_capped)
    notes += fast_inflows(scenario)
    # Warnings are among the notices too, for programs that know only those.
    result = result.changed(warnings=warnings, notices=[*warnings, *own, *notes, *notices])
    return result.changed(runs=runs) if len(runs) > 1 else result


def versions() -> dict[str, str]:
    """Of the packages in use."""
    try:
        own = metadata.version("crowdfem")
    except metadata.PackageNotFoundError:
        own = "not installed"
    loaded = {name: sys.modules[name].__version__ for name in _LIBRARIES if name in sys.modules}
    return {"crowdfem": own, "python": platform.python_version(), **loaded}


def _doors_to_list(
    result: EvacuationResult, scenario: Scenario, hand: HandCalculation
) -> list[str]:
    """Real doors, those that the scenario names, and the few other gaps that govern."""
    plan, queues = scenario.plan, {name: x.longest_queue for name, x in result.doors.items()}
    used = [*scenario.flow_rates_by_index, *(span[0] for span in scenario.timetable.spans)]
    names = {scenario.openings[index].name for index in used}
    names |= {door.name for door in listed_doors(plan)}
    long_queue = max(_LONG_QUEUE, _LONG_QUEUE_SHARE * scenario.people)
    cut = [piece.name for piece in hand.cut] * (len(hand.cut) <= _MOST_GAPS)
    on_stairs = stair_door_names(plan)
    governing = [
        name
        for name in sorted(
            queues.keys() - names - on_stairs, key=lambda name: (-queues[name], name)
        )
        if queues[name] > long_queue or name in cut
    ]
    return [name for name in queues if name in names or name in governing[:_MOST_GAPS]]


def _mean_result(runs: Sequence[EvacuationResult]) -> EvacuationResult:
    stored = [{k: v for k, v in run.stored().items() if k not in _NOT_AVERAGED} for run in runs]
    means, times = _mean(stored), [run.evacuation_time for run in runs]
    worst = next((run for run in runs if run.outcome != Outcome.EMPTY), runs[0])
    densest = max((run.peak_density for run in runs), key=lambda peak: peak.value)
    spread = {} if None in times else describe_sample([time or 0.0 for time in times])
    means |= {"peak_density": densest._replace(value=means["peak_density"]), "seed": runs[0].seed}
    ensemble = Ensemble(size=len(runs), emptied=len(times) - times.count(None), **spread)
    return EvacuationResult(
        outcome=worst.outcome, trouble_at=worst.trouble_at, ensemble=ensemble, **means
    )


def _mean(values: list[Any]) -> Any:
    """None if any run lacks the figure: a mean of the luckier runs would mislead."""
    if isinstance(values[0], dict):
        return {key: _mean([value[key] for value in values]) for key in values[0]}
    if values.count(values[0]) == len(values) or None in values:
        return None if None in values else values[0]
    return np.mean(values).item()
