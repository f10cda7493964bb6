"""Runs the experiments in a model, and measures them as the real ones were measured."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from analysis import Bottleneck, measure_bottleneck
from geometry.support.arrays import Floats
from solvers.models.registry import MODELS
from solvers.parallel.cases import run_cases
from solvers.running.evacuation import scratch_run
from solvers.validation.experiments import CORRIDOR, Experiment, corridor_scenario


class Trial(NamedTuple):
    """An experiment, or None for the corridor, under the `lab` preset with these changes."""

    model: str
    experiment: Experiment | None
    changes: Mapping[str, float]


def run_trials(trials: Sequence[Trial], *, runs: int) -> list[Floats]:
    """For each trial, a row for each seed: flow and density, or the speed in each corridor."""
    seeds = [range(runs if MODELS[trial.model].has_agents else 1) for trial in trials]
    cases = [(trial, seed) for trial, own in zip(trials, seeds, strict=True) for seed in own]
    rows = iter(run_cases(_measure, cases))
    return [np.array([next(rows) for _ in own]) for own in seeds]


def _measure(case: tuple[Trial, int]) -> tuple[float, ...]:
    (model, experiment, changes), seed = case
    options: dict[str, Any] = {"model": model, "preset": "lab", "parameters": changes, "seed": seed}
    if experiment is None:
        with scratch_run(corridor_scenario(), max_time=14, mesh_size=0.9, **options) as run:
            return tuple(run.measures[f"speed {d}"][run.egress.time >= 10].mean() for d in CORRIDOR)
    with scratch_run(experiment.scenario(), **options) as run:
        if run.evacuation_time is None:
            raise RuntimeError(f"The {model} model did not empty {experiment.name}, seed {seed}.")
        if run.has_people:
            return measure_bottleneck(run.trajectories, line=experiment.line, box=experiment.box)
        series = (run.measures[name] for name in ("time_s", "people mouth", "density before"))
        return Bottleneck.of_series(*series)
