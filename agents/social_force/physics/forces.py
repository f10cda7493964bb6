"""The forces on a person, after Helbing, Farkas and Vicsek (2000).

    m dv/dt = m (v_desired − v)/τ + Σ f + noise
    f = (w A exp(δ/B) + k δ₊) n + κ δ₊ Δv_t t

δ is the overlap with another body or a wall, and negative for a gap. n points away from the other,
and Δv_t is the other's relative speed along the tangent t. w is `attention` × shyness, and
1 in the textbook model. Where contact is a switch, after Gasparian et al. (2023), δ₊ is 1 m or 0.
"""

import math

from agents.social_force.physics.records import Coefficients
from geometry.jit.compiled import inlined
from geometry.jit.fast_math import cross, decay, dot, fused, greater, lesser, scaled

_MOST_CONTACTS = 6
_ELBOW_ROOM = 0.1
_SIDEWAYS_SHARE = 0.5
_NOISE_STEP = 0.001
_LONGEST_STRIDE = 0.04


@inlined
def repulsion(overlap: float, model: Coefficients) -> float:
    """A exp(δ/B), up to a top that keeps people who coincide from flying apart."""
    below_top = fused(overlap, -1 / model.repulsion_range, model.steepest_overlap)
    return model.top_repulsion * decay(greater(below_top, 0.0))


@inlined
def attention(lead: float, model: Coefficients) -> float:
    """w, for a person who is `lead` metres nearer the exit than the other: followers give way."""
    behind = greater(lesser(0.5 + lead * (1 / model.lead_range), 1.0), 0.0)
    return 1 - (1 - model.rear_weight) * behind


@inlined
def shyness_after(duration: float, shyness: float, is_queueing: bool, model: Coefficients) -> float:
    """Someone who is queueing with nobody ahead stops heeding repulsion, and later heeds it again.

    So repulsion alone never stops the first in a queue, nor therefore anyone, for good.
    """
    change = duration / model.patience
    return max(shyness - change, 0.0) if is_queueing else min(shyness + change, 1.0)


@inlined
def gap_speed(
    offset: complex, heading: complex, distance: float, gap_cut: float, model: Coefficients
) -> float:
    """The speed that keeps the time gap to someone at this offset: max(V_push, gap / T).

    The gap is what lies beyond the `distance` between their centres at a standstill.
    """
    ahead, aside = dot(offset, heading), model.sideways_weight * cross(heading, offset)
    gap = math.sqrt(ahead**2 + aside**2) - distance
    return max(gap / (model.time_gap * (1 - gap_cut)), model.push_speed) if ahead > 0 else math.inf


@inlined
def will_meet(offset: complex, closing: complex, radii: float) -> bool:
    """Whether someone at this offset comes nearer, and would not pass clear on the left."""
    clear = (radii + _ELBOW_ROOM) * math.sqrt(dot(closing, closing))
    return dot(offset, closing) > 0 and cross(closing, offset) < clear


@inlined
def wish(desired: complex, restraint: float, is_opposed: bool, model: Coefficients) -> complex:
    """The velocity that a person drives towards. Those who meet others head-on keep right."""
    return scaled(restraint, desired * model.turn if is_opposed else desired)


@inlined
def unpushed(velocity: complex, before: complex, wished: complex) -> complex:
    """The new velocity, less any gain in forward speed beyond the wished one."""
    speed = math.sqrt(dot(wished, wished))
    forwards = scaled(1 / (speed + 1e-12), wished)
    excess = dot(velocity, forwards) - greater(speed, dot(before, forwards))
    return velocity - scaled(greater(excess, 0.0), forwards)


@inlined
def passing_radii(radii: float, shyness: float) -> float:
    """Two who are queueing face to face turn sideways, and so need less room to pass."""
    return radii * (_SIDEWAYS_SHARE + (1 - _SIDEWAYS_SHARE) * shyness)


@inlined
def contact(overlap: float, normal: complex, relative: complex, model: Coefficients) -> complex:
    """The body force and the sliding friction, given the other's velocity less one's own."""
    sliding = relative - scaled(dot(relative, normal), normal)
    per_overlap = scaled(model.body_stiffness, normal) + scaled(model.sliding_friction, sliding)
    return scaled(
        1.0 * (overlap > 0) if model.is_contact_switch else greater(overlap, 0.0), per_overlap
    )


@inlined
def load(force: complex, normal: complex, model: Coefficients) -> float:
    """What a contact adds to the pressure, in N: the body force, and a switch's friction."""
    return abs(force) if model.is_contact_switch else dot(force, normal)


@inlined
def drive(desired: complex, velocity: complex, model: Coefficients) -> complex:
    """The acceleration towards the desired velocity."""
    return scaled(1 / model.relaxation_time, desired - velocity)


@inlined
def noise_kick(speed: float, dt: float, model: Coefficients) -> float:
    """The deviation of a step's change in velocity, from a force c m V0/τ drawn every 1 ms."""
    return model.noise * speed / model.relaxation_time * math.sqrt(_NOISE_STEP * dt)


@inlined
def pressure(summed_load: float, radius: float) -> float:
    """The load over the circumference, in N/m."""
    return summed_load / (2 * math.pi * radius)


@inlined
def stable_step(summed_load: float, speed: float, model: Coefficients) -> float:
    """The longest step for a crowd in which nobody has more load or speed than this."""
    overlap = _MOST_CONTACTS if model.is_contact_switch else summed_load / model.body_stiffness
    stiffness = model.body_stiffness + repulsion(overlap, model) / model.repulsion_range
    ringing = math.sqrt(6 * stiffness / model.least_mass)  # of a close-packed crowd
    rubbing = model.sliding_friction * overlap / model.least_mass
    rate = max(ringing / 1.3, rubbing, speed / _LONGEST_STRIDE, 4 / model.relaxation_time)
    return min(model.time_step, 1 / rate)
