"""The sweeps that advance the state at each node, and say how long a step may be."""

import math

import numpy as np

from geometry.jit.compiled import helper, inlined
from geometry.jit.fast_math import dot, greater, lesser, scaled, set_vector, unsigned, vector_at
from geometry.jit.kernel_memory import on_stack, with_width
from geometry.jit.simd import lane, put, quad
from geometry.support.arrays import Floats, Indices
from solvers.continuum.kernels.activity import LONGEST_RUN, Activity, wake_around
from solvers.continuum.kernels.arrays import (
    DENSITY,
    DRIVE,
    EMPTY,
    ENTHALPY,
    MOMENTUM,
    PROPULSION,
    SOUND,
    SPACE,
    STATE_ROWS,
    TOTAL,
    Mixture,
    Nodes,
    Work,
    medium_at,
    total_at,
)
from solvers.continuum.physics import law_table
from solvers.continuum.physics.coefficients import Coefficients
from solvers.continuum.physics.equations import acceleration, felt_density, propulsion_change
from solvers.continuum.physics.law_table import laws_at


@helper
def euler_step(
    state: Floats,
    nodes: Nodes,
    work: Work,
    mixture: Mixture,
    model: Coefficients,
    dt: float,
    result: Floats,
    runs: Indices,
) -> None:
    """Set `result` to the state after a forward Euler step. No force acts on empty floor."""
    area, heading, speed_factor = nodes.area, nodes.heading, nodes.speed_factor
    change, inflow = on_stack((STATE_ROWS, LONGEST_RUN), np.float64), with_width(work.inflow, 4)
    speed, drive = on_stack(LONGEST_RUN, np.float64), nodes.resolve[DRIVE]
    for run in range(len(runs)):
        first, count = _span(runs, run)
        for slot in range(count):  # apart, so that the next loop vectorises
            i = first + slot
            speed[slot] = _speed_at(nodes, i, total_at(mixture, i, state[DENSITY, i]), model)
        for slot in range(count):
            i = first + slot
            density, inertia = total_at(mixture, i, state[DENSITY, i]), state[DENSITY, i] + EMPTY
            v, p, e = _velocity(state, i), vector_at(state, PROPULSION, i), vector_at(heading, 0, i)
            force = acceleration(
                speed_factor[i] * speed[slot],
                drive,
                v,
                p,
                e,
                vector_at(work.laplacian, 0, i),
                model,
            )
            is_occupied = 1.0 * (state[DENSITY, i] > EMPTY)
            transported = scaled(1 / area[i], complex(inflow[i, 1], inflow[i, 2]))
            propelled = propulsion_change(density, v, p, e, model)
            change[DENSITY, slot] = inflow[i, 0] / area[i]
            set_vector(change, MOMENTUM, slot, transported + scaled(is_occupied * inertia, force))
            set_vector(change, PROPULSION, slot, scaled(is_occupied, propelled))
        for row in range(STATE_ROWS):
            for slot in range(count):
                result[row, first + slot] = state[row, first + slot] + dt * change[row, slot]


@helper
def update_vacuum(
    state: Floats,
    nodes: Nodes,
    mixture: Mixture,
    model: Coefficients,
    dt: float,
    steps: int,
    runs: Indices,
) -> None:
    """Let v and p on empty floor go on as those of a lone walker, by Heun's method."""
    after = on_stack((STATE_ROWS, LONGEST_RUN), np.float64)
    speed, alone = on_stack(LONGEST_RUN, np.float64), _speed(EMPTY, model)
    drive = nodes.resolve[DRIVE]
    for run in range(len(runs)):
        first, count = _span(runs, run)
        for slot in range(count):
            i = first + slot
            speed[slot] = (
                alone if mixture is None else _speed_at(nodes, i, mixture[i, TOTAL], model)
            )
        for _ in range(steps):
            for slot in range(count):
                i = first + slot
                own, momentum = state[DENSITY, i], vector_at(state, MOMENTUM, i)
                v, p = _velocity(state, i), vector_at(state, PROPULSION, i)
                place = (
                    total_at(mixture, i, EMPTY),
                    vector_at(nodes.heading, 0, i),
                    nodes.speed_factor[i],
                    speed[slot],
                    drive,
                )
                v_1, p_1 = _vacuum_step(v, p, place, dt, model)
                v_2, p_2 = _vacuum_step(v_1, p_1, place, dt, model)
                is_empty = own <= EMPTY
                walked = scaled((own + EMPTY) / 2, v + v_2)
                set_vector(after, MOMENTUM, slot, walked if is_empty else momentum)
                set_vector(after, PROPULSION, slot, scaled(0.5, p + p_2) if is_empty else p)
            for row in range(MOMENTUM, STATE_ROWS):
                for slot in range(count):
                    state[row, first + slot] = after[row, slot]


@helper
def blend(start: Floats, share: float, result: Floats, runs: Indices) -> None:
    """Move `result` back by this share of the way to `start`."""
    for run in range(len(runs)):
        first, count = _span(runs, run)
        for row in range(len(start)):
            for i in range(first, first + count):
                result[row, i] += share * (start[row, i] - result[row, i])


@helper
def settle(
    state: Floats,
    nodes: Nodes,
    crowd: Floats,
    mixture: Mixture,
    model: Coefficients,
    runs: Indices,
    activity: Activity,
) -> float:
    """Apply the speed limit to a state, copy it to `crowd`, and wake the floor round the people.

    Returns:
        The rate, in 1/s, of the fastest process; infinity if the state is negative or not finite.
    """
    batch, drive = on_stack((4, LONGEST_RUN), np.float64), nodes.resolve[DRIVE]
    fastest = _reaction_rate(0j, 0j, drive, model)
    for run in range(len(runs)):
        first, count = _span(runs, run)
        for slot in range(count):  # apart, so that the next loop vectorises
            i = first + slot
            batch[2, slot] = medium_at(mixture, i, state[DENSITY, i], model).sound
        for slot in range(count):
            i = first + slot
            density, p = state[DENSITY, i], vector_at(state, PROPULSION, i)
            unlimited = _velocity(state, i)
            v = _within_limit(unlimited, nodes.speed_factor[i], model)
            signal = math.sqrt(dot(v, v)) + batch[2, slot]
            waves, viscous = nodes.girth[i] * signal, nodes.stiffness[i] * model.viscosity
            # Where viscosity governs, only the Laplacian's whole row sum is a bound.
            spreading = greater(waves + viscous, waves / 2 + 2 * viscous)
            rate = _reaction_rate(v, p, drive, model) + spreading
            is_sound = (density >= 0) & (rate < math.inf)
            set_vector(batch, 0, slot, v)
            batch[2, slot] = (rate if density > EMPTY else 0.0) if is_sound else math.inf
            batch[3, slot] = 1.0 * ((v.real != unlimited.real) | (v.imag != unlimited.imag))
        for slot in range(count):
            i, v = first + slot, vector_at(batch, 0, slot)
            density = state[DENSITY, i]
            put(crowd, i, quad(density if density > EMPTY else 0.0, v.real, v.imag, 0.0))
            fastest = greater(fastest, batch[2, slot])
            if density > EMPTY:
                wake_around(activity, i)
                if batch[3, slot]:
                    set_vector(state, MOMENTUM, i, scaled(density + EMPTY, v))
    return fastest


@helper
def mix(
    state: Floats,
    body_areas: Floats,
    standing: Floats,
    model: Coefficients,
    mixture: Mixture,
    runs: Indices,
) -> None:
    """Fill in the owned nodes of a mixture: its classes, by body area, and those who stand."""
    if mixture is None:
        return
    for run in range(len(runs)):
        first, count = _span(runs, run)
        for i in range(first, first + count):
            total = standing[i]
            for pedestrians, body_area in enumerate(body_areas):
                total += body_area * state[pedestrians * STATE_ROWS + DENSITY, i]
            laws = laws_at(model.laws, total)
            mixture[i, TOTAL], mixture[i, SOUND] = total, lane(laws, law_table.SOUND_SPEED)
            mixture[i, ENTHALPY] = lane(laws, law_table.ENTHALPY)


@inlined
def _speed(density: float, model: Coefficients) -> float:
    return lane(laws_at(model.laws, density), law_table.SPEED)


@inlined
def _speed_at(nodes: Nodes, i: int, density: float, model: Coefficients) -> float:
    return _speed(felt_density(density, nodes.gap_factor[i], nodes.resolve[SPACE], model), model)


@inlined
def _reaction_rate(v: complex, p: complex, drive: float, model: Coefficients) -> float:
    """A bound on how fast the terms without derivatives act."""
    turning = model.chirality**2 * (2 * dot(p, p) + dot(v, v))
    return model.friction + drive + model.propulsion_rate + turning


@inlined
def _vacuum_step(
    v: complex,
    p: complex,
    place: tuple[float, complex, float, float, float],
    dt: float,
    model: Coefficients,
) -> tuple[complex, complex]:
    density, e, speed_factor, speed, drive = place
    propelled = propulsion_change(density, v, p, e, model)
    faster = v + scaled(dt, acceleration(speed_factor * speed, drive, v, p, e, 0j, model))
    return _within_limit(faster, speed_factor, model), p + scaled(dt, propelled)


@inlined
def _span(runs: Indices, run: int) -> tuple[int, int]:
    return unsigned(runs[run, 0]), unsigned(runs[run, 1]) - unsigned(runs[run, 0])


@inlined
def _velocity(state: Floats, node: int) -> complex:
    return scaled(1 / (state[DENSITY, node] + EMPTY), vector_at(state, MOMENTUM, node))


@inlined
def _within_limit(v: complex, speed_factor: float, model: Coefficients) -> complex:
    speed, top, most = math.sqrt(dot(v, v)), speed_factor * model.top_speed, model.speed_limit
    # With the margin, limiting a state twice changes no digit, so resuming is exact.
    v = scaled(top / speed if speed > (1 + 1e-12) * top else 1.0, v)
    return complex(greater(-most, lesser(most, v.real)), greater(-most, lesser(most, v.imag)))
