"""Fits the `lab` presets to the five laboratory runs and the corridor curve.

Each round runs the experiments with each parameter a step up and a step down, and minimises the
errors of the linear model through those results. Wide steps ride over the noise of the agents.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from geometry.support.arrays import Floats
from solvers.models.registry import MODELS
from solvers.validation.experiments import CORRIDOR, FITTED, SMALLER_CROWDS, Experiment
from solvers.validation.trials import Trial, run_trials

BOUNDS = {
    "continuum": {
        "speed_decay": (1.0, 6.0),
        "max_density": (5.0, 8.3),
        "soft_pressure": (0.03, 1.5),
        "stiff_pressure": (0.3, 20.0),
    },
    "social-force": {
        "time_gap": (0.3, 1.0),
        "sideways_weight": (1.2, 6.0),
        "push_speed": (0.01, 0.3),
        "radius": (0.14, 0.21),
        "repulsion": (100.0, 3000.0),
        "wall_weight": (0.02, 1.0),
        "rear_weight": (0.6, 1.0),
        "relaxation_time": (0.15, 0.6),
    },
    "grid": {"time_gap": (0.2, 1.5), "cell_size": (0.36, 0.46)},
}
"""The parameters that are fitted, and the range in which each is believable.

The free speed is 1.4 m/s in every model, which is what the emptiest corridors suggest.
"""

_STEP = 0.08
"""As a share of a parameter's range, on a logarithmic scale."""
_FARTHEST = 2.5
"""The steps that one round may move."""
_RELUCTANCE = 0.15
"""A move of one step counts as this much error, which keeps still what the data do not fix."""

_TOLERANCES = {"flow": 0.10, "density": 0.25, "speed": 0.4}
"""The errors that count as 1: shares of the measured value, and for the speed m/s."""
_GATE_LENIENCE = 2.0


class Survey(NamedTuple):
    """A model's errors near some parameter values.

    Attributes:
        centre: those values, each from 0 to 1 over its range.
        errors: flow and density of each experiment in turn, and then the corridor's speeds.
        slopes: their change for a step in each parameter, shape (errors, parameters).
    """

    model: str
    centre: Floats
    errors: Floats
    slopes: Floats

    def best(self, *, without: Experiment | None = None) -> dict[str, float]:
        """The values with the least errors. Large ones count double, as the worst case matters."""
        is_used = np.ones(len(self.errors), bool)
        is_kept = [not without or each.name != without.name for each in _experiments(self.model)]
        is_used[: 2 * len(is_kept)] = np.repeat(is_kept, 2)

        def misfit(move: Floats) -> Floats:
            errors = (self.errors + self.slopes @ move)[is_used]
            return np.append(errors * np.sqrt(1 + errors**2), _RELUCTANCE * move)

        bounds = np.clip([-self.centre / _STEP, (1 - self.centre) / _STEP], -_FARTHEST, _FARTHEST)
        move = least_squares(misfit, np.zeros(len(self.centre)), bounds=bounds).x
        return _values(self.model, self.centre + _STEP * move)


def preset_values(model: str) -> dict[str, float]:
    """The fitted parameters, as the `lab` preset has them."""
    preset = MODELS[model].parameters("lab", {})
    return {name: getattr(preset, name) for name in BOUNDS[model]}


def survey(model: str, values: Mapping[str, float], *, runs: int) -> Survey:
    """Run the experiments round these values."""
    low, high = np.log(list(BOUNDS[model].values())).T
    given = np.log(np.maximum([values[name] for name in BOUNDS[model]], 1e-9))
    centre = np.clip((given - low) / (high - low), _STEP, 1 - _STEP)
    points = centre + _STEP * np.concatenate([np.eye(len(centre)), -np.eye(len(centre))])
    fitted = _experiments(model)
    trials = [
        Trial(model, each, _values(model, point)) for point in points for each in (*fitted, None)
    ]
    found = np.concatenate([rows.mean(axis=0) for rows in run_trials(trials, runs=runs)])
    measured = np.append([(e.flow, e.density or 0) for e in fitted], list(CORRIDOR.values()))
    scales = np.append(
        [
            (_TOLERANCES["flow"] * each.flow, _TOLERANCES["density"] * (each.density or np.inf))
            for each in fitted
        ],
        [_TOLERANCES["speed"]] * len(CORRIDOR),
    )
    # No model packs the gate's small crowd tighter than the necks' large ones, as real people did.
    scales[1] *= _GATE_LENIENCE
    up, down = (found.reshape(2, len(centre), -1) - measured) / scales
    return Survey(model, centre, (up + down).mean(axis=0) / 2, (up - down).T / 2)


def _experiments(model: str) -> tuple[Experiment, ...]:
    """Repulsion adds up along a queue, so the social force could fit by the crowd's size alone."""
    return FITTED + SMALLER_CROWDS * (model == "social-force")


def _values(model: str, point: Floats) -> dict[str, float]:
    low, high = np.log(list(BOUNDS[model].values())).T
    values = np.exp(low + point * (high - low))
    return {name: float(f"{value:.3g}") for name, value in zip(BOUNDS[model], values, strict=True)}
