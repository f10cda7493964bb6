"""The forces on a person, after Helbing, Farkas and Vicsek (2000).

    m dv/dt = m (v_desired − v)/τ + Σ f + noise
    f = (w A exp(δ/B) + k δ₊) n + κ δ₊ Δv_t t

δ is the overlap with another body or a wall, and negative for a gap. n points away from the other,
and Δv_t is the other's relative speed along the tangent t. w is `attention` × shyness, and
1 in the textbook model.
"""

import math

from agents.social_force.records import Coefficients
from geometry.compiled import inlined
from geometry.fast_math import decay, dot, greater, lesser, scaled

_STEEPEST = 2.0
"""Repulsion stops growing at an overlap of this many B, so coincident people stay finite."""

_NOISE_STEP = 0.001
_LONGEST_STRIDE = 0.04


@inlined
def repulsion(overlap: float, model: Coefficients) -> float:
    """A exp(δ/B)."""
    below_steepest = greater(_STEEPEST - overlap / model.repulsion_range, 0.0)
    return model.repulsion * math.exp(_STEEPEST) * decay(below_steepest)


@inlined
def attention(lead: float, model: Coefficients) -> float:
    """w, for a person who is `lead` metres nearer the exit than the other: followers give way."""
    behind = greater(lesser(0.5 + lead / model.lead_range, 1.0), 0.0)
    return 1 - (1 - model.rear_weight) * behind


@inlined
def shyness_after(duration: float, shyness: float, is_held_up: bool, model: Coefficients) -> float:
    """Someone who is held up with nobody ahead stops heeding repulsion, and later heeds it again.

    So repulsion alone never stops the first in a queue, nor therefore anyone, for good.
    """
    change = duration / model.patience
    return max(shyness - change, 0.0) if is_held_up else min(shyness + change, 1.0)


@inlined
def contact(overlap: float, normal: complex, relative: complex, model: Coefficients) -> complex:
    """The body force and the sliding friction, given the other's velocity less one's own."""
    sliding = relative - scaled(dot(relative, normal), normal)
    per_overlap = scaled(model.body_stiffness, normal) + scaled(model.sliding_friction, sliding)
    return scaled(greater(overlap, 0.0), per_overlap)


@inlined
def drive(desired: complex, velocity: complex, model: Coefficients) -> complex:
    """The acceleration towards the desired velocity."""
    return scaled(1 / model.relaxation_time, desired - velocity)


@inlined
def noise_kick(speed: float, dt: float, model: Coefficients) -> float:
    """The deviation of a step's change in velocity, from a force c m V0/τ drawn every 1 ms."""
    return model.noise * speed / model.relaxation_time * math.sqrt(_NOISE_STEP * dt)


@inlined
def pressure(overlap: float, radius: float, model: Coefficients) -> float:
    """The summed body forces over the circumference, in N/m."""
    return model.body_stiffness * overlap / (2 * math.pi * radius)


@inlined
def stable_step(overlap: float, speed: float, model: Coefficients) -> float:
    """The longest step for a crowd in which nobody has more summed overlap or speed than this."""
    stiffness = model.body_stiffness + repulsion(overlap, model) / model.repulsion_range
    ringing = math.sqrt(6 * stiffness / model.least_mass)  # of a close-packed crowd
    rubbing = model.sliding_friction * overlap / model.least_mass
    rate = max(ringing / 1.3, rubbing, speed / _LONGEST_STRIDE, 4 / model.relaxation_time)
    return min(model.time_step, 1 / rate)
