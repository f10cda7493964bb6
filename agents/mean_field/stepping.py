"""The compiled time loop: classical Runge–Kutta, with one run in each SIMD lane."""

import math

import numpy as np
from numpy.typing import NDArray

from agents.mean_field.equations import Coefficients, Forcing, State, rates
from agents.mean_field.noise import Streams, next_word, normal_pair
from geometry.jit.compiled import inlined, kernel
from geometry.jit.fast_math import scaled, set_vector, vector_at
from geometry.support.arrays import Floats

LANES = 32
"""Runs that advance together. A fixed number gives a run the same rounding in any ensemble."""


@inlined
def _moved(state: State, time: float, rate: State) -> State:
    return (
        state[0] + scaled(time, rate[0]),
        state[1] + scaled(time, rate[1]),
        state[2] + scaled(time, rate[2]),
    )


@inlined
def _step(state: State, forcing: Forcing, model: Coefficients, dt: float, inertial: bool) -> State:
    """The stages share one draw of the noise, which converges to Stratonovich's reading."""
    first = rates(state, forcing, model, inertial)
    second = rates(_moved(state, dt / 2, first), forcing, model, inertial)
    third = rates(_moved(state, dt / 2, second), forcing, model, inertial)
    fourth = rates(_moved(state, dt, third), forcing, model, inertial)
    ends, middle = _moved(first, 1.0, fourth), _moved(second, 1.0, third)
    return _moved(state, dt / 6, _moved(ends, 2.0, middle))


@inlined
def _step_lanes(
    rows: Floats, forcing: Floats, model: Coefficients, dt: float, inertial: bool
) -> None:
    for lane in range(LANES):
        state = vector_at(rows, 0, lane), vector_at(rows, 2, lane), vector_at(rows, 4, lane)
        pushes = vector_at(forcing, 0, lane), vector_at(forcing, 2, lane)
        u, p, v = _step(state, pushes, model, dt, inertial)
        set_vector(rows, 0, lane, u)
        set_vector(rows, 2, lane, p)
        if inertial:
            set_vector(rows, 4, lane, v)


@kernel
def advance(
    start: Floats,
    seeds: Streams,
    model: Coefficients,
    inertial: bool,
    noises: tuple[float, float],
    dt: float,
    stride: int,
    dropped: int,
    path: NDArray[np.complex128],
) -> None:
    """Fill `path` (runs, samples) with u at every `stride` steps, after `dropped` such samples.

    `start` has the components of u, p and v in six rows of `LANES` columns.
    """
    # With arrays of its own, the compiler knows their shapes and that they do not overlap.
    rows, forcing = np.empty((6, LANES)), np.zeros((4, LANES))
    streams = np.empty((4, LANES), np.uint64)
    for lane in range(LANES):
        for row in range(6):
            rows[row, lane] = start[row, lane]
        for row in range(4):
            streams[row, lane] = seeds[row, lane]

    for sample in range(-dropped, path.shape[1]):
        if sample >= 0:
            for lane in range(len(path)):
                path[lane, sample] = vector_at(rows, 0, lane)
        for _ in range(stride):
            for which in range(2):
                deviation = noises[which] / math.sqrt(dt)
                if deviation > 0:
                    for lane in range(LANES):
                        draw = normal_pair(next_word(streams, lane))
                        set_vector(forcing, 2 * which, lane, scaled(deviation, draw))
            # A constant flag gives each variant a loop without branches.
            if inertial:
                _step_lanes(rows, forcing, model, dt, True)
            else:
                _step_lanes(rows, forcing, model, dt, False)
