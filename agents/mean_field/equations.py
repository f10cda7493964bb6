"""The motion of a confined crowd's centre, after Gu et al. (2025) and Li et al. (2025).

    du/dt   = v
    m dv/dt = −v + p − k u + σ ζ
    dp/dt   = −γ_p p + β (γ_p − η |p|²) v − (p × v) × p + σ_p ζ_p

u is the displacement and p the propulsion, both plane vectors held as complex numbers. ζ and ζ_p
are unit white noises. m is 0 in Li's equation 7, and 1 in the inertial equations 2 and 4.
"""

from typing import NamedTuple

from geometry.jit.compiled import inlined
from geometry.jit.fast_math import cross, dot, scaled


class Coefficients(NamedTuple):
    """The parameters that the equations need, in a form that numba takes."""

    stiffness: float
    relaxation_rate: float
    windsock: float
    saturation: float


type State = tuple[complex, complex, complex]
"""u, p and v. Without inertia, v follows from the others and its place is idle."""

type Forcing = tuple[complex, complex]
"""σ ζ and σ_p ζ_p, averaged over a step."""


@inlined
def propulsion_rate(p: complex, v: complex, model: Coefficients) -> complex:
    """dp/dt without its noise."""
    gain = model.windsock * model.relaxation_rate - model.windsock * model.saturation * dot(p, p)
    relaxation = scaled(model.relaxation_rate, p)
    windsock = scaled(gain, v)
    weathercock = scaled(cross(p, v), complex(-p.imag, p.real))
    return windsock - relaxation - weathercock


@inlined
def rates(state: State, forcing: Forcing, model: Coefficients, inertial: bool) -> State:
    """The time derivative of the state."""
    u, p, v = state
    force = p - scaled(model.stiffness, u) + forcing[0]
    velocity = v if inertial else force
    acceleration = force - v if inertial else 0j
    return velocity, propulsion_rate(p, velocity, model) + forcing[1], acceleration
