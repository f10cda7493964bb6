"""Runs the experiments in a model, and measures them as the real ones were measured."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from analysis import Bottleneck
from geometry.meshing.mesh_size import choose_mesh_sizes
from geometry.support.arrays import Floats
from solvers.models.registry import MODELS
from solvers.parallel.cases import run_cases
from solvers.running.evacuation import scratch_run
from solvers.validation.experiments import CORRIDOR, Experiment, corridor_scenario
from solvers.validation.set_ups import BOX, LINE, STRETCH


class Trial(NamedTuple):
    """An experiment, or None for the corridor, under a preset with these changes."""

    model: str
    experiment: Experiment | None
    changes: Mapping[str, float]
    preset: str = "lab"
    refinement: float = 1.0
    """The default mesh size is divided by this."""


def run_trials(trials: Sequence[Trial], *, runs: int) -> list[Floats]:
    """For each trial, a row for each seed: flow, density and time, or the corridors' speeds."""
    seeds = [range(runs if MODELS[trial.model].has_agents else 1) for trial in trials]
    cases = [(trial, seed) for trial, own in zip(trials, seeds, strict=True) for seed in own]
    rows = iter(run_cases(measure_trial, cases))
    return [np.array([next(rows) for _ in own]) for own in seeds]


def measure_trial(case: tuple[Trial, int]) -> tuple[float, ...]:
    """One row: a trial with one seed."""
    (model, experiment, changes, preset, refinement), seed = case
    options: dict[str, Any] = {
        "model": model,
        "preset": preset,
        "parameters": changes,
        "seed": seed,
    }
    if experiment is None:
        with scratch_run(corridor_scenario(), max_time=14, mesh_size=0.9, **options) as run:
            return tuple(run.measures[f"speed {d}"][run.egress.time >= 10].mean() for d in CORRIDOR)
    scenario = experiment.scenario()
    size = choose_mesh_sizes(scenario.plan, None, may_grade=not MODELS[model].has_agents)
    with scratch_run(
        scenario, mesh_size=size.refined(refinement), trajectories=False, **options
    ) as run:
        if run.evacuation_time is None:
            raise RuntimeError(f"The {model} model did not empty {experiment.name}, seed {seed}.")
        series, time = run.measures, run.egress.time
        crossed = (
            series[f"people {LINE}"] if scenario.lines else scenario.people - run.egress.remaining
        )
        flow, density = Bottleneck.of_series(time, crossed, series[f"density {BOX}"])
        if STRETCH not in scenario.areas:
            return flow, density, math.nan
        area = (scenario.areas[STRETCH] & scenario.plan.walkable).area
        return (
            flow,
            density,
            area * np.trapezoid(series[f"density {STRETCH}"], time) / scenario.people,
        )
