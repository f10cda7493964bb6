"""The search through layouts: differential evolution, with the continuum on a coarse mesh."""

import math
from itertools import islice
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution
from scipy.stats import qmc

from geometry.building.plan import FloorPlan
from geometry.meshing.mesh_size import MeshSizes, default_mesh_size
from geometry.scenario import Scenario
from geometry.support.arrays import Floats
from geometry.support.errors import InputError
from solvers.design.case_result import CaseResult
from solvers.design.placements import Placements
from solvers.design.study_cases import Case, StudyCases


def coarse_options(scenario: Scenario, options: dict[str, Any]) -> dict[str, Any]:
    """Those of the search: about 500 nodes, and no frames to speak of."""
    size = max(
        min(math.sqrt(scenario.plan.walkable.area) / 20, 1.0), default_mesh_size(scenario.plan)
    )
    return options | {
        "mesh_size": max(round(size, 2), *MeshSizes.of(options.get("mesh_size") or 0)),
        "frame_interval": 1000,
    }


def evolve(
    study: StudyCases,
    scenario: Scenario,
    placements: Placements,
    objective: str,
    options: dict[str, Any],
    budget: int,
    seed: int,
) -> list[tuple[CaseResult, Scenario]]:
    """The different layouts that were tried, best first."""
    coarse, refusals = coarse_options(scenario, options), []
    tried: dict[Any, tuple[CaseResult, Scenario]] = {}

    def build(point: Floats) -> Scenario | InputError:
        try:
            return _same_crowd(scenario, placements.at(point))
        except InputError as error:
            refusals.append(error)
            return error

    def costs(points: Floats) -> Floats:
        built = [build(point) for point in points.T]
        verdicts = study.run([Case("", each, coarse) for each in built])
        for verdict, each in zip(verdicts, built, strict=True):
            if isinstance(each, Scenario) and not verdict.error:
                tried[verdict.runs[0].folder] = verdict, each
        return np.array([cost_of(verdict, objective) for verdict in verdicts])

    # The first generation is spread evenly, over layouts that are possible.
    size = max(round(math.sqrt(3 * budget)), 5)
    spread = qmc.Halton(placements.dimensions, rng=seed).random(50 * size)
    first = list(islice((point for point in spread if isinstance(build(point), Scenario)), size))
    if not first:
        raise InputError(f"No layout is possible on those walls. One reason: {refusals[-1]}")
    differential_evolution(
        costs,
        [(0, 1)] * placements.dimensions,
        init=np.resize(first, (size, placements.dimensions)),
        maxiter=max(round(budget / size) - 1, 0),
        mutation=(0.3, 0.8),
        tol=0,
        polish=False,
        updating="deferred",
        vectorized=True,
        rng=seed,
    )
    return sorted(tried.values(), key=lambda entry: cost_of(entry[0], objective))


def _same_crowd(scenario: Scenario, plan: FloorPlan) -> Scenario:
    moved = scenario.changed(plan=plan)
    return (
        moved
        if abs(moved.people - scenario.people) < 1e-6
        else moved.changed(people=scenario.people)
    )


def cost_of(verdict: CaseResult, objective: str) -> float:
    """Finite, so that the optimiser can rank even the layouts that fail."""
    if not verdict.has_emptied:
        return 1e12 if verdict.error else 1e9 + float(verdict.samples("remaining").mean())
    if fallen := float(verdict.samples("casualties").mean()):
        return 1e9 + fallen
    exposure = float(verdict.samples("exposure").mean())
    # Time decides between layouts that crowd nobody.
    return verdict.time if objective == "time" else exposure + 0.01 * verdict.time
