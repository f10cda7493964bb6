"""How far the models, and JuPedSim, are from the experiments."""

from importlib import metadata
from itertools import product
from typing import Any

import numpy as np

from analysis import Results, estimate, panels
from geometry.support.arrays import Floats
from solvers.models.registry import MODELS
from solvers.parallel.cases import run_cases
from solvers.validation.calibration import preset_values, survey
from solvers.validation.experiments import CORRIDOR, FITTED, UNSEEN, Experiment
from solvers.validation.peer import run_peer
from solvers.validation.trials import Trial, run_trials

type Errors = dict[str, dict[str, dict[str, float | None]]]
"""By model, by experiment, by quantity."""


def measure_accuracy(results: Results, *, runs: int, quick: bool) -> dict[str, Any]:
    """Run the experiments, and write their tables and plots. The quick size has two of them."""
    fitted, unseen = (FITTED[3:4], UNSEEN[4:5]) if quick else (FITTED, UNSEEN)
    trials = [Trial(model, each, {}) for model in MODELS for each in (*fitted, *unseen, None)]
    errors: Errors = {model: {} for model in MODELS}
    speeds = {}
    for (model, each, _), rows in zip(trials, run_trials(trials, runs=runs), strict=True):
        if each is None:
            speeds[model] = rows.mean(axis=0)
        else:
            errors[model][each.name] = _errors(each, rows)
    for model in () if quick else MODELS:
        near = survey(model, preset_values(model), runs=1)
        refitted = [Trial(model, each, near.best(without=each)) for each in FITTED]
        for each, rows in zip(FITTED, run_trials(refitted, runs=runs), strict=True):
            errors[model][each.name]["left_out_error"] = _errors(each, rows)["flow_error"]
    if not quick and (peer := _peer_name()):
        by_seed = np.reshape(run_cases(run_peer, product(FITTED, range(2))), (len(FITTED), 2, 3))
        errors[peer] = {
            each.name: _errors(each, rows) | {"stuck": rows[:, 2].mean()}
            for each, rows in zip(FITTED, by_seed, strict=True)
        }
    table = [
        {"model": m, "experiment": name, **row} for m in errors for name, row in errors[m].items()
    ]
    keys = dict.fromkeys(key for row in table for key in row)
    results.add_table("experiments", {key: [row.get(key) for row in table] for key in keys})
    results.add_table("corridor", {"density": CORRIDOR, "measured": CORRIDOR.values(), **speeds})
    _draw(results, errors, speeds)
    misses = {
        m: float(np.sqrt(np.mean((s - list(CORRIDOR.values())) ** 2))) for m, s in speeds.items()
    }
    return {"experiments": errors, "corridor_error_m_per_s": misses}


def _peer_name() -> str | None:
    try:
        return f"JuPedSim {metadata.version('jupedsim')}"
    except metadata.PackageNotFoundError:
        return None


def _errors(experiment: Experiment, rows: Floats) -> dict[str, float | None]:
    flow, density = estimate(rows[:, 0]), float(rows[:, 1].mean())
    return {
        "flow": flow.mean,
        "flow_margin": flow.margin if len(rows) > 1 else None,
        "flow_error": flow.mean / experiment.flow - 1,
        "density": density,
        "density_error": density / experiment.density - 1 if experiment.density else None,
    }


def _draw(results: Results, errors: Errors, speeds: dict[str, Floats]) -> None:
    figure, (by_width, by_density) = panels(1, 2, size=(5.2, 3.8))
    by_width.plot([e.width for e in FITTED], [e.flow for e in FITTED], "ks", label="measured")
    by_width.plot(
        [e.width for e in UNSEEN], [e.flow for e in UNSEEN], "k+", label="measured, not fitted"
    )
    by_density.plot(list(CORRIDOR), list(CORRIDOR.values()), "ks")
    for model, found in errors.items():
        points = [(each.width, found[each.name]["flow"]) for each in FITTED if each.name in found]
        (line,) = by_width.plot(*np.array(points).T, "o-", markersize=4, label=model)
        if model in speeds:
            by_density.plot(
                list(CORRIDOR), speeds[model], "o-", markersize=4, color=line.get_color()
            )
    by_width.set(xlabel="Width of the opening (m)", ylabel="Flow (persons/s)", ylim=(0, None))
    by_density.set(
        xlabel="Density (persons/m²)", ylabel="Speed in a corridor (m/s)", ylim=(0, None)
    )
    by_width.legend()
    results.add_figure("validation", figure)
