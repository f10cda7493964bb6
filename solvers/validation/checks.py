"""The guideline tests and the agreement between the models, as tables."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from analysis import Results
from geometry import example_path, read_scenario
from geometry.scenario.whole import ROUTE_CHOICES
from solvers.models.registry import MODELS
from solvers.parallel.cases import run_cases
from solvers.running.evacuation import scratch_run
from solvers.validation.verdicts import Guideline, measure

EXAMPLES = ("room", "two-exits", "classroom", "hall", "office")

_DOORS_GOVERN = 3.0
"""An opening governs if it needs this many times as long as the last walk."""


def check_guidelines(tests: Sequence[Guideline], *, runs: int) -> list[dict[str, Any]]:
    """A row for each test, with the result and the verdict of each model that it is meant for."""
    seeds = {
        (index, model): range(runs if test.is_averaged and MODELS[model].has_agents else 1)
        for (index, test), model in product(enumerate(tests), MODELS)
        if MODELS[model].has_agents or not test.needs_agents
    }
    cases = [
        (tests[index], variant, model, seed)
        for (index, model), own in seeds.items()
        for variant, seed in product(tests[index].variants, own)
    ]
    found = iter(run_cases(measure, cases))
    not_run = {key: None for model in MODELS for key in (model, f"{model} passes")}
    rows: list[dict[str, Any]] = [
        {"test": t.name, "criterion": t.criterion} | not_run for t in tests
    ]
    for (index, model), own in seeds.items():
        values = np.array([[next(found) for _ in own] for _ in tests[index].variants])
        text, passes = tests[index].judge(values)
        rows[index] |= {model: text, f"{model} passes": bool(passes)}
    return rows


def check_agreement(results: Results, *, runs: int, quick: bool) -> list[dict[str, Any]]:
    """A row for each example under `design`: each model's time, and the hand calculation.

    That shares the people among the exits, so it is held against runs on the quickest route.
    """
    names = EXAMPLES[2:3] if quick else EXAMPLES
    found = iter(run_cases(_evacuate, product(names, ROUTE_CHOICES, MODELS, [runs])))
    rows = []
    for name in names:
        summaries = [[next(found) for _ in MODELS] for _ in ROUTE_CHOICES]
        times, quickest = np.array(
            [[s["evacuation_time_s"] for s in row] for row in summaries], float
        )
        hand = summaries[0][0]["hand_calculation"]
        off = quickest / hand["time_s"] - 1  # NaN if a run did not empty, which argmax picks
        rows.append(
            {
                "example": name,
                **dict(zip(MODELS, times.tolist(), strict=True)),
                "spread": times.max() / times.min() - 1,
                "by hand": hand["time_s"],
                "doors govern": hand["opening_s"] > _DOORS_GOVERN * hand["last_walk_s"],
                "farthest from hand": off[np.abs(off).argmax()],
            }
        )
    results.add_rows("agreement", rows)
    return rows


def _evacuate(case: tuple[str, str, str, int]) -> dict[str, Any]:
    name, route_choice, model, runs = case
    scenario = read_scenario(example_path(name)).scenario.changed(route_choice=route_choice)
    with scratch_run(scenario, model=model, runs=runs) as run:
        return dict(run.summary)
