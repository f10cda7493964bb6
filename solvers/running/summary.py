"""Puts together `summary.json`."""

import platform
import sys
from collections.abc import Mapping, Sequence
from importlib import metadata
from typing import Any

import numpy as np

from analysis.measures.statistics import describe_sample
from analysis.results.findings import Outcome
from geometry.building.doors import listed_doors
from geometry.scenario.description import describe_scenario
from solvers.hand_calculation.calculation import calculate_by_hand
from solvers.hand_calculation.opinion import judge, with_names
from solvers.models.protocol import Problem
from solvers.running.recording import Figures

_NOT_AVERAGED = ("outcome", "trouble_at", "peak_density_at", "peak_density_time_s", "seed")
_LONG_QUEUE, _LONG_QUEUE_SHARE, _MOST_GAPS = 10, 0.1, 5
_LIBRARIES = ("dolfinx", "petsc4py", "mpi4py", "gmsh", "numba", "numpy", "shapely")


def describe_input(problem: Problem, parameters: Any) -> dict[str, Any]:
    """The entries that are known before the run."""
    scenario, plan = problem.scenario, problem.scenario.plan
    return {
        "input": {"name": plan.name, "sha256": plan.sha256},
        "floor_area_m2": plan.area,
        "start_area_m2": scenario.start_area.area,
        "people": scenario.people,
        "hand_calculation": with_names(
            calculate_by_hand(scenario, speed=parameters.free_speed), scenario
        ),
        "mesh_size_m": problem.mesh.size,
        "scenario": describe_scenario(scenario),
        "probes": problem.probes.tolist(),
        "parameters": parameters.model_dump(),
        "parameter_meanings": parameters.meanings(),
    }


def summarise(
    problem: Problem, runs: Sequence[Figures], settings: Mapping[str, Any]
) -> dict[str, Any]:
    """The whole summary. Warnings are among its notices too, for readers that know only those."""
    summary = _describe_result(problem, runs) | dict(settings)
    listed = _doors_to_list(problem, summary)
    for figures in (summary, *summary.get("runs", ())):
        figures["doors"] = {name: figures["doors"][name] for name in listed}
    warnings, notes = judge(summary, problem.scenario)
    return summary | {"warnings": warnings, "notices": [*warnings, *notes, *summary["notices"]]}


def _doors_to_list(problem: Problem, summary: Mapping[str, Any]) -> list[str]:
    """Real doors, those that the scenario names, and the few other gaps that govern."""
    scenario, plan, doors = problem.scenario, problem.scenario.plan, summary["doors"]
    used = [*scenario.flow_rates_by_index, *(span[0] for span in scenario.timetable.spans)]
    names = {scenario.openings[index].name for index in used}
    names |= {door.name for door in listed_doors(plan.doors, plan.named_doors, plan.walkable)}
    cut = {piece["name"] for piece in summary["hand_calculation"]["cut"]}
    long_queue = max(_LONG_QUEUE, _LONG_QUEUE_SHARE * summary["people"])
    governing = [
        name
        for name in sorted(doors.keys() - names, key=lambda n: (-doors[n]["longest_queue"], n))
        if name in cut or doors[name]["longest_queue"] > long_queue
    ]
    return [name for name in doors if name in names or name in governing[:_MOST_GAPS]]


def _describe_result(problem: Problem, runs: Sequence[Figures]) -> dict[str, Any]:
    """The entries that the runs have produced: those of the one run, or an ensemble's means."""
    described = [_with_places(problem, run) for run in runs]
    if len(runs) == 1:
        return described[0] | {"versions": _versions()}
    worst = next((run for run in runs if run["outcome"] != Outcome.EMPTY), runs[0])
    densest = max(runs, key=lambda run: run["peak_density"])
    means = {key: _mean([run[key] for run in runs]) for key in runs[0] if key not in _NOT_AVERAGED}
    times = [run["evacuation_time_s"] for run in runs]
    return _with_places(problem, means) | {
        **{key: worst[key] for key in ("outcome", "trouble_at")},
        **{key: densest[key] for key in ("peak_density_at", "peak_density_time_s")},
        "seed": runs[0]["seed"],
        "ensemble": {"size": len(runs), "emptied": len(times) - times.count(None)}
        | ({} if None in times else describe_sample(times)),
        "runs": described,
        "versions": _versions(),
    }


def _with_places(problem: Problem, figures: Figures) -> dict[str, Any]:
    """Give the figures of the exits, doors, lines and areas their names."""
    scenario, found = problem.scenario, figures["by_place"]
    counted = [
        {"people": n, "flow_per_s": flow}
        for n, flow in zip(found["people"], found["flow_per_s"], strict=True)
    ]
    openings = [
        (
            opening.name,
            {"width_m": opening.width, "at": opening.centre, **counted[index]}
            | {key: found[key][index] for key in ("longest_queue", "longest_queue_time_s")},
        )
        for index, opening in enumerate(scenario.openings)
    ]
    peaks = zip(scenario.areas, found["peak_density"], strict=True)
    return {key: value for key, value in figures.items() if key != "by_place"} | {
        "exits": dict(openings[: len(scenario.plan.exits)]),
        "doors": dict(openings[len(scenario.plan.exits) :]),
        "lines": dict(zip(scenario.lines, counted[len(openings) :], strict=True)),
        "areas": {name: {"peak_density": peak} for name, peak in peaks},
    }


def _mean(values: list[Any]) -> Any:
    """None if any run lacks the figure: a mean of the luckier runs would mislead."""
    if isinstance(values[0], dict):
        return {key: _mean([value[key] for value in values]) for key in values[0]}
    return None if None in values else np.mean(values, axis=0).tolist()


def _versions() -> dict[str, str]:
    try:
        own = metadata.version("crowdfem")
    except metadata.PackageNotFoundError:
        own = "not installed"
    loaded = {name: sys.modules[name].__version__ for name in _LIBRARIES if name in sys.modules}
    return {"crowdfem": own, "python": platform.python_version(), **loaded}
