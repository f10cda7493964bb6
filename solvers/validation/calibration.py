"""Fits the `lab` presets to the laboratory runs, the drawn doors and the corridor curve.

Each round runs the experiments with each parameter a step up and a step down, and minimises the
errors of the linear model through those results. Wide steps ride over the noise of the agents.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from geometry.support.arrays import Floats
from solvers.models.registry import MODELS
from solvers.validation.experiments import CORRIDOR, DOOR_RANGE, DRAWN_DOORS, FITTED, Experiment
from solvers.validation.trials import Trial, run_trials

BOUNDS = {
    "continuum": {
        "speed_decay": (1.0, 8.0),
        "personal_space": (0.02, 0.2),
        "motivation_space": (0.02, 0.2),
        "motivation_drive": (4.0, 40.0),
        "competition": (0.3, 0.85),
        "packed_flow": (1.8, 3.2),
        "hindrance": (0.1, 0.95),
        "soft_pressure": (0.03, 1.5),
    },
    "social-force": {
        "time_gap": (0.3, 1.2),
        "sideways_weight": (1.2, 4.0),
        "personal_distance": (0.02, 0.3),
        "motivation_distance": (0.02, 0.3),
        "competition": (0.1, 0.8),
        "hindrance": (0.05, 0.8),
        "repulsion": (300.0, 4000.0),
        "wall_weight": (0.05, 1.0),
    },
    "grid": {"time_gap": (0.2, 1.5)},
}
"""The parameters that are fitted, and the range in which each is believable.

The free speed is 1.4 m/s in every model, which is what the emptiest corridors suggest.
"""

_STEP = 0.08
"""As a share of a parameter's range, on a logarithmic scale."""
_FARTHEST = 2.5
"""The steps that one round may move."""
_REGULARISATION = 0.3
"""A move of one step counts as this much error, which keeps still what the data do not fix."""

_TOLERANCES = (0.08, 0.3, 0.3)
"""The errors of flow, density and time that count as 1, as shares of the measured value."""
_SPEED_TOLERANCE, _DOOR_TOLERANCE = 0.2, 0.1
"""Likewise in m/s for the corridor, and in persons/s near the ends of a drawn door's range."""


class Survey(NamedTuple):
    """A model's errors near some parameter values.

    Attributes:
        centre: those values, each from 0 to 1 over its range.
        kinds: of the run to which each error belongs.
        slack: how much of each error does not count.
        slopes: their change for a step in each parameter, shape (errors, parameters).
    """

    model: str
    centre: Floats
    kinds: np.ndarray
    errors: Floats
    slack: Floats
    slopes: Floats

    @property
    def values(self) -> dict[str, float]:
        """Those that were run. A start beyond a range is moved into it."""
        return _values(self.model, self.centre)

    def misfits(self, move: Floats) -> Floats:
        """The errors that count, after a move of so many steps."""
        errors = self.errors + self.slopes @ move
        return errors - np.clip(errors, -self.slack, self.slack)

    def best(self, *, without: str | None = None) -> dict[str, float]:
        """The values with the least errors, leaving out a kind. Large errors count extra."""

        def misfit(move: Floats) -> Floats:
            errors = self.misfits(move)[self.kinds != without]
            return np.append(errors * (1 + errors**2) ** 0.25, _REGULARISATION * move)

        bounds = np.clip([-self.centre / _STEP, (1 - self.centre) / _STEP], -_FARTHEST, _FARTHEST)
        move = least_squares(misfit, np.zeros(len(self.centre)), bounds=bounds).x
        return _values(self.model, self.centre + _STEP * move)


def preset_values(model: str) -> dict[str, float]:
    """The fitted parameters, as the `lab` preset has them."""
    preset = MODELS[model].parameters("lab", {})
    return {name: getattr(preset, name) for name in BOUNDS[model]}


def survey(
    model: str,
    values: Mapping[str, float],
    *,
    runs: int,
    experiments: Sequence[Experiment] = FITTED + DRAWN_DOORS,
) -> Survey:
    """Run the experiments round these values."""
    low, high = np.log(list(BOUNDS[model].values())).T
    given = np.log(np.maximum([values[name] for name in BOUNDS[model]], 1e-9))
    centre = np.clip((given - low) / (high - low), _STEP, 1 - _STEP)
    points = centre + _STEP * np.concatenate([np.eye(len(centre)), -np.eye(len(centre))])
    trials = [
        Trial(model, each, _values(model, point))
        for point in points
        for each in (*experiments, None)
    ]
    found = np.concatenate([rows.mean(axis=0) for rows in run_trials(trials, runs=runs)])
    targets = [target for each in experiments for target in _targets(each)]
    targets += [(speed, _SPEED_TOLERANCE, 0.0) for speed in CORRIDOR.values()]
    measured, scale, slack = np.array(targets).T
    kinds = np.append(np.repeat([each.kind for each in experiments], 3), [""] * len(CORRIDOR))
    up, down = np.nan_to_num((found.reshape(2, len(centre), -1) - measured) / scale)
    return Survey(model, centre, kinds, (up + down).mean(axis=0) / 2, slack, (up - down).T / 2)


def _targets(experiment: Experiment) -> list[tuple[float, float, float]]:
    """The measured value, the error that counts as 1, and the slack, for each quantity."""
    values = np.array([experiment.flow, experiment.density, experiment.time], float)
    targets = [(x, share * x, 0.0) for x, share in zip(values, _TOLERANCES, strict=True)]
    if experiment.kind == DRAWN_DOORS[0].kind:
        reach = (DOOR_RANGE[1] - DOOR_RANGE[0]) / 2
        targets[0] = (experiment.flow, _DOOR_TOLERANCE, reach / _DOOR_TOLERANCE - 2)
    return targets


def _values(model: str, point: Floats) -> dict[str, float]:
    low, high = np.log(list(BOUNDS[model].values())).T
    values = np.exp(low + point * (high - low))
    return {name: float(f"{value:.3g}") for name, value in zip(BOUNDS[model], values, strict=True)}
