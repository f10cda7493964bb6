"""The mean-field model's cost per step beside plain NumPy, and the memory of its full study."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

import agents
from benchmarks.harness.figure import Figure
from benchmarks.harness.timing import medians, python, run_process, timed

if TYPE_CHECKING:
    from geometry.support.arrays import Floats

_STUDY = Path(__file__).parents[1] / "examples/papers/mean_field.py"
_PLAIN_STEPS = 10_000
_RUNS, _SECONDS = 100, 300


def plain_step(state: "Floats", noise: "Floats", model: "agents.MeanField") -> "Floats":
    """One Runge–Kutta step of (u, p), or (u, p, v) with inertia, given four normal numbers."""
    k, gamma_p, beta, eta = model.coefficients
    dt, inertial = model.time_step, model.inertial
    fx, fy = noise[:2] * (model.force_noise / math.sqrt(dt))
    gx, gy = noise[2:] * (model.propulsion_noise / math.sqrt(dt))

    def rates(y: "Floats") -> "Floats":
        px, py = y[2], y[3]
        force_x, force_y = px - k * y[0] + fx, py - k * y[1] + fy
        vx, vy = (y[4], y[5]) if inertial else (force_x, force_y)
        gain, turning = beta * (gamma_p - eta * (px * px + py * py)), px * vy - py * vx
        px_rate = -gamma_p * px + gain * vx + turning * py + gx
        py_rate = -gamma_p * py + gain * vy - turning * px + gy
        if inertial:
            return np.array([vx, vy, px_rate, py_rate, force_x - vx, force_y - vy])
        return np.array([vx, vy, px_rate, py_rate])

    first = rates(state)
    second = rates(state + dt / 2 * first)
    third = rates(state + dt / 2 * second)
    fourth = rates(state + dt * third)
    return state + dt / 6 * (first + 2 * second + 2 * third + fourth)


def step_costs(*, rounds: int = 9) -> tuple[float, float]:
    """Nanoseconds for a step of one run on one core: ours, and plain NumPy's.

    Ours includes drawing the noise, keeping the path, and the lanes that 100 runs leave idle.
    """
    model = agents.MeanField()
    noises = np.random.default_rng(0).standard_normal((_PLAIN_STEPS, 4))

    def plain() -> None:
        state = np.ones(4)
        for noise in noises:
            state = plain_step(state, noise, model)

    def ours() -> None:
        agents.simulate_oscillation(model=model, runs=_RUNS, duration=_SECONDS, warm_up=0)

    fast, slow = medians(timed(ours), timed(plain), rounds=rounds)
    return fast * model.time_step / (_RUNS * _SECONDS) * 1e9, slow / _PLAIN_STEPS * 1e9


def figures(scratch: Path) -> Iterator[Figure]:
    """On one rank, the whole study is in one process."""
    usage = run_process(python(_STUDY, "--full", "--out", scratch, ranks=1))
    yield Figure(
        "Mean field, MB for the full study", f"{usage.seconds:.0f} s", usage.megabytes, at_most=500
    )
    ours, plain = step_costs()
    yield Figure(
        "Mean field, speed-up on NumPy's RK4", f"{ours:.1f} ns; {plain:,.0f} ns", plain / ours, 2000
    )
