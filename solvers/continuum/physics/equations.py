"""The crowd's equations, point by point: density ρ, velocity v and propulsion p.

    ∂ρ/∂t + ∇·(ρv) = 0
    ∂v/∂t + (v·∇)v + ∇P/ρ = −γ v + p + k_a max(v_max − v·e, 0) e + μ ∇²v
    ∂p/∂t = −γ_p p + γ_p v − α² (p×v)×p + λ Θ(ρ − ρ_c) e

e is the heading to the nearest exit. The right-hand sides are here, and `fluxes.py` has the
transport on the left. Complex numbers serve as plane vectors.

People who differ in speed or exits are separate classes, each with its own ρ, v, p and e. They meet
through their total density, which takes the place of ρ in P, v_max and Θ.

After Li, Guan, Zhang and Zhu (2025), equations 8 to 13, with Weidmann's speed and a soft pressure.
"""

import math

from geometry.jit.compiled import inlined
from geometry.jit.fast_math import decay, dot, greater, scaled, whole_power
from solvers.continuum.physics.coefficients import Coefficients


@inlined
def pressure(density: float, model: Coefficients) -> float:
    """P = a ρ² + P0 (ρ/ρ_max)^β, per unit of body mass."""
    contact = _packing(density, model) * _contact(density, model)
    return model.soft_pressure * density**2 + model.stiff_pressure * contact


@inlined
def sound_speed(density: float, model: Coefficients) -> float:
    """c = √(dP/dρ)."""
    stiffness = model.stiff_pressure * model.pressure_exponent / model.max_density
    return math.sqrt(2 * model.soft_pressure * density + stiffness * _contact(density, model))


@inlined
def enthalpy(density: float, model: Coefficients) -> float:
    """h, with ∇h = ∇P/ρ."""
    beta = model.pressure_exponent
    contact = _contact(density, model) * beta / (beta - 1)
    return 2 * model.soft_pressure * density + model.stiff_pressure / model.max_density * contact


@inlined
def _contact(density: float, model: Coefficients) -> float:
    return whole_power(_packing(density, model), model.pressure_exponent - 1)


@inlined
def _packing(density: float, model: Coefficients) -> float:
    return density * (1 / model.max_density)  # leaves the division outside the loop


@inlined
def walking_speed(density: float, model: Coefficients) -> float:
    """V = max(V_push, V0 (1 − exp(−g (1/ρ − 1/ρ_max))))."""
    room = greater(1 / density - 1 / model.max_density, 0.0)
    return greater(model.push_speed, model.free_speed * (1 - decay(model.speed_decay * room)))


@inlined
def target_speed(density: float, model: Coefficients) -> float:
    """v_max. Steady walking has p = v, so this factor makes the steady speed V."""
    factor = (model.drive_rate + model.friction - 1) / model.drive_rate
    return model.free_speed if model.is_speed_constant else factor * walking_speed(density, model)


@inlined
def acceleration(
    density: float,
    v: complex,
    p: complex,
    e: complex,
    laplacian: complex,
    speed_factor: float,
    model: Coefficients,
) -> complex:
    """The right-hand side of the momentum equation. The free speed is `speed_factor` × V0."""
    friction = scaled(-model.friction, v)
    drive = scaled(
        model.drive_rate * greater(speed_factor * target_speed(density, model) - dot(v, e), 0.0), e
    )
    viscosity = scaled(model.viscosity, laplacian)
    return friction + p + drive + viscosity


@inlined
def propulsion_change(
    density: float, v: complex, p: complex, e: complex, model: Coefficients
) -> complex:
    """The right-hand side of the propulsion equation."""
    relaxation = scaled(model.propulsion_rate, v - p)
    chirality = scaled(-(model.chirality**2), scaled(dot(p, p), v) - scaled(dot(p, v), p))
    panic = scaled(model.panic_strength * (density > model.critical_density), e)
    return relaxation + chirality + panic


@inlined
def outflow_speed(density: float, sound: float, arriving: float, model: Coefficients) -> float:
    """v·n at an exit, before any cap on its flow. `arriving` is v·n just inside."""
    if model.is_exit_tanh:
        return model.exit_speed * math.tanh(density / model.critical_density)
    # Whatever arrives leaves, and a standing crowd expands onto the empty floor outside.
    return max(arriving, (arriving + sound) / 2, 0.0)
