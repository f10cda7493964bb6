"""How far the models, and JuPedSim, are from the experiments."""

import math
from collections.abc import Sequence
from importlib import metadata
from itertools import product
from typing import Any

import numpy as np

from analysis import Results, estimate, panels
from geometry.support.arrays import Floats
from solvers.models.registry import MODELS
from solvers.parallel.cases import run_cases
from solvers.validation.calibration import preset_values, survey
from solvers.validation.experiments import (
    CORRIDOR,
    DRAWN_DOORS,
    FITTED,
    KINDS,
    ONE_OF_EACH_KIND,
    UNSEEN,
    Experiment,
)
from solvers.validation.peer import run_peer
from solvers.validation.trials import Trial, run_trials

type Errors = dict[str, dict[str, dict[str, float | None]]]
"""By model, by experiment, by quantity."""

QUANTITIES = ("flow", "density", "time")


def measure_accuracy(results: Results, *, runs: int, quick: bool) -> dict[str, Any]:
    """Run the experiments, and write their tables and plots. The quick size has one of a kind."""
    chosen = (*ONE_OF_EACH_KIND, DRAWN_DOORS[0]) if quick else (*FITTED, *DRAWN_DOORS, *UNSEEN)
    errors: Errors = {model: {each.name: {} for each in chosen} for model in MODELS}

    def record(trials: Sequence[Trial], prefix: str = "", runs: int = runs) -> None:
        for trial, rows in zip(trials, run_trials(trials, runs=runs), strict=True):
            assert trial.experiment
            found = _errors(trial.experiment, rows)
            errors[trial.model][trial.experiment.name] |= {prefix + k: found[k] for k in found}

    record([Trial(model, each, {}) for model in MODELS for each in chosen])
    corridors = run_trials([Trial(model, None, {}) for model in MODELS], runs=runs)
    speeds = {model: rows.mean(axis=0) for model, rows in zip(MODELS, corridors, strict=True)}
    if not quick:
        finer = [Trial("continuum", each, {}, refinement=2) for each in FITTED + DRAWN_DOORS]
        record(finer, "finer_")
        record([Trial(*each, {}, "design") for each in product(MODELS, FITTED)], "design_", runs=1)
        for model in MODELS:
            near = survey(model, preset_values(model), runs=1)
            values = {kind: near.best(without=kind) for kind in KINDS}
            record([Trial(model, each, values[each.kind]) for each in FITTED], "left_out_")
    if not quick and (peer := _peer_name()):
        rows = np.array(run_cases(run_peer, product(FITTED, [0])))
        errors[peer] = {
            each.name: _errors(each, row[None]) | {"stuck": row[-1]}
            for each, row in zip(FITTED, rows, strict=True)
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
    found = {"flow_margin": estimate(rows[:, 0]).margin if len(rows) > 1 else None}
    for quantity, mean in zip(QUANTITIES, rows.mean(axis=0).tolist(), strict=False):
        measured = getattr(experiment, quantity)
        found[quantity] = None if math.isnan(mean) else mean
        found[f"{quantity}_error"] = mean / measured - 1 if measured else None
    return found


def _draw(results: Results, errors: Errors, speeds: dict[str, Floats]) -> None:
    figure, axes = panels(1, 3, size=(4.0, 3.8))
    for panel, quantity, unit, share in zip(
        axes, QUANTITIES, ("persons/s", "persons/m²"), (0.2, 0.25), strict=False
    ):
        ends = np.array([0.8, 18] if quantity == "flow" else [0.5, 10])
        panel.fill_between(ends, (1 - share) * ends, (1 + share) * ends, color="0.9")
        panel.plot(ends, ends, color="0.6", linewidth=1)
        for (model, found), marker in zip(errors.items(), "os^x", strict=False):
            shown = [each for each in FITTED if each.name in found]
            points = [(getattr(each, quantity), found[each.name][quantity]) for each in shown]
            panel.loglog(*np.array(points).T, marker, markersize=4, label=model)
        ticks = [1, 2, 3, 5, 10]
        panel.set_xticks(ticks, map(str, ticks))
        panel.set_yticks(ticks, map(str, ticks))
        panel.minorticks_off()
        panel.set(
            xlabel=f"Measured {quantity} ({unit})", ylabel=f"Simulated, with ± {share:.0%} in grey"
        )
    for own in speeds.values():
        axes[2].plot(list(CORRIDOR), own, "o-", markersize=4)
    axes[2].plot(list(CORRIDOR), list(CORRIDOR.values()), "ks", label="measured")
    axes[2].set(xlabel="Density (persons/m²)", ylabel="Speed in a corridor (m/s)", ylim=(0, None))
    axes[0].legend()
    axes[2].legend()
    results.add_figure("validation", figure)
