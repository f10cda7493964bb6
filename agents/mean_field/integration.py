"""Runs an ensemble of the mean-field model."""

import cmath
import math
import warnings

import numpy as np

from agents.mean_field.noise import streams_of
from agents.mean_field.oscillation import Oscillation
from agents.mean_field.parameters import MeanField
from agents.mean_field.stepping import LANES, advance
from geometry.support.arrays import Floats
from geometry.support.errors import InputError

_FEWEST_SAMPLES = 100
_MOST_SAMPLES = 5e7
_FEWEST_TURNS = 8
_RUNAWAY = 1e30


def simulate_oscillation(
    *,
    model: MeanField,
    runs: int = 100,
    seed: int = 0,
    duration: float = 1500.0,
    warm_up: float = 150.0,
) -> Oscillation:
    """Integrate independent runs. Each starts on the limit cycle, or at rest if there is none.

    Args:
        model: the parameters.
        runs: how many. A run is the same whatever their number.
        seed: for the noise, and for the phase and hand of each start.
        duration: the seconds that are kept.
        warm_up: the seconds that are dropped before them.

    Raises:
        InputError: for an impossible size, or if the motion grows without bound.
    """
    stride = _steps_per_sample(model)
    interval = stride * model.time_step
    _require_sensible(runs, seed, duration, warm_up, interval)
    cycle = model.limit_cycle
    if cycle and duration < (enough := _FEWEST_TURNS * math.tau / cycle.frequency):
        message = f"{duration:g} s is short for a spectrum of this cycle. Keep {enough:.0f} s."
        warnings.warn(message, stacklevel=2)

    path = np.empty((runs, round(duration / interval) + 1), complex)
    for first in range(0, runs, LANES):
        generators = [run_generator(seed, run) for run in range(first, first + LANES)]
        block = path[first : first + LANES]
        advance(
            starts(model, generators),
            streams_of(generators),
            model.coefficients,
            model.inertial,
            (model.force_noise, model.propulsion_noise),
            model.time_step,
            stride,
            round(warm_up / interval),
            block,
        )
        if not (np.abs(block) < _RUNAWAY).all():  # which a NaN fails too
            raise InputError(
                "The motion grew without bound. Shorten time_step, weaken the noise or the "
                f"windsock, or raise saturation (now {model.coefficients.saturation:g})."
            )
    return Oscillation(model=model, interval=interval, displacement=path)


def run_generator(seed: int, run: int) -> np.random.Generator:
    """The source of all that is random in one run."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(run,))))


def starts(model: MeanField, generators: list[np.random.Generator]) -> Floats:
    """The components of u, p and v in six rows, with a column for each generator."""
    states = np.zeros((len(generators), 3), complex)
    if cycle := model.limit_cycle:
        for state, generator in zip(states, generators, strict=True):
            u = cmath.rect(cycle.radius, generator.uniform(-math.pi, math.pi))
            turn = 1j * math.copysign(cycle.frequency, generator.uniform(-1, 1))
            state[:] = u, (model.stiffness + turn + model.inertial * turn**2) * u, turn * u
    return states.view(float).T.copy()


def _steps_per_sample(model: MeanField) -> int:
    """Ten samples a second, or more if the crowd's own frequency √(k γ_p) needs them."""
    interval = min(0.1, 0.25 / math.sqrt(model.stiffness * model.relaxation_rate))
    return max(round(interval / model.time_step), 1)


def _require_sensible(
    runs: int, seed: int, duration: float, warm_up: float, interval: float
) -> None:
    shortest, longest = _FEWEST_SAMPLES * interval, _MOST_SAMPLES * interval
    if runs < 1:
        raise InputError(f"The number of runs must be 1 or more, not {runs}.")
    if seed < 0:
        raise InputError(f"The seed must be 0 or more, not {seed}.")
    if not duration >= shortest:
        raise InputError(f"The duration must be at least {shortest:g} s, not {duration:g}.")
    if not 0 <= warm_up <= longest:
        raise InputError(f"The warm-up must be from 0 to {longest:g} s, not {warm_up:g}.")
    if runs > longest / duration:
        raise InputError(
            f"{runs} runs of {duration:g} s are too much to hold in memory. "
            f"Keep runs × duration below {longest:g} s."
        )
