"""The crowd's equations, point by point: density ρ, velocity v and propulsion p.

    ∂ρ/∂t + ∇·(ρv) = 0
    ∂v/∂t + (v·∇)v + ∇P/ρ = −γ v + p + k_a max(v_max − v·e, 0) e + μ ∇²v
    ∂p/∂t = −γ_p p + γ_p v − α² (p×v)×p + λ Θ(ρ − ρ_c) e

e is the heading to the nearest exit. The right-hand sides are here. `laws.py` has P and the speed
V behind v_max, and `fluxes.py` has the transport on the left. Complex numbers are plane vectors.

People who differ in speed or exits are separate classes, each with its own ρ, v, p and e. They meet
through their total density, which takes the place of ρ in P, v_max and Θ.

After Li, Guan, Zhang and Zhu (2025), equations 8 to 13, with Weidmann's speed and a soft pressure.
"""

import math

from geometry.jit.compiled import inlined
from geometry.jit.fast_math import dot, greater, scaled
from solvers.continuum.physics.coefficients import Coefficients

LEAST_ROOM = 0.1
"""Keeps ρ' finite in a crush, where V no longer changes."""


@inlined
def felt_density(density: float, gap_factor: float, space: float, model: Coefficients) -> float:
    """ρ', at which V is read: 1/ρ' − 1/ρ_max = (1/ρ − 1/ρ_max − s) / η.

    People keep the space s free, and their time gap is η times the usual one.
    """
    rest = density * ((gap_factor - 1) / model.max_density - space)
    return gap_factor * density / greater(1 + rest, LEAST_ROOM)


@inlined
def acceleration(
    speed: float,
    rate: float,
    v: complex,
    p: complex,
    e: complex,
    laplacian: complex,
    model: Coefficients,
) -> complex:
    """The right-hand side of the momentum equation. `speed` and `rate` are their V and k_a."""
    friction = scaled(-model.friction, v)
    drive = scaled(greater((rate + model.net_friction) * speed - rate * dot(v, e), 0.0), e)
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
