"""The transport of people and momentum through one face."""

from typing import NamedTuple

from geometry.jit.compiled import inlined
from geometry.jit.fast_math import dot, greater, lesser, scaled
from geometry.jit.simd import Lanes, lane, with_lane
from solvers.continuum.physics.coefficients import Coefficients
from solvers.continuum.physics.law_table import PRESSURE, SOUND_SPEED, laws_at


class Crowd(NamedTuple):
    """The state on one side of a face."""

    density: float
    velocity: complex


class Medium(NamedTuple):
    """What carries waves on one side of a face."""

    sound: float
    pressure: float
    """The part that goes with the flux."""


class Flux(NamedTuple):
    """What crosses a face, per metre and second."""

    mass: float
    momentum: complex


@inlined
def alone(density: float, model: Coefficients) -> Medium:
    """The medium of a class that has the floor to itself."""
    laws = laws_at(model.laws, density)
    return Medium(lane(laws, SOUND_SPEED), lane(laws, PRESSURE))


@inlined
def limited(half_slope: Lanes, jump: Lanes) -> Lanes:
    """The change from a node to the middle of an edge, by the monotonised central limiter.

    Args:
        half_slope: that change as the node's gradient predicts it.
        jump: the change along the whole edge.
    """
    upwind = 4.0 * half_slope - jump
    least = min(min(upwind, jump), half_slope)
    most = max(max(upwind, jump), half_slope)
    return max(least, min(most, 0.0))


@inlined
def at_face(tail: Lanes, tail_slope: Lanes, head: Lanes, head_slope: Lanes) -> tuple[Lanes, Lanes]:
    """ρ, v_x and v_y at both ends of an edge, carried to its middle. Slopes are over half of it."""
    near, far, jump = lane(tail, 0), lane(head, 0), head - tail
    # A node that runs dry keeps the opposite of its change in velocity, and would speed up without
    # bound. This factor is 1 − O(h²) in smooth flow, and 0 beside empty floor.
    evenness = 4 * near * far / ((near + far) ** 2 + 1e-300)
    return (
        _carried(tail, limited(tail_slope, jump), evenness),
        _carried(head, -1.0 * limited(head_slope, jump), evenness),
    )


@inlined
def _carried(state: Lanes, change: Lanes, evenness: float) -> Lanes:
    # A node may not offer over twice its density, or it could give away more than it has.
    return state + with_lane(evenness * change, 0, lesser(lane(change, 0), lane(state, 0)))


@inlined
def hll(left: Crowd, right: Crowd, normal: complex, on_left: Medium, on_right: Medium) -> Flux:
    """The flux of Harten, Lax and van Leer (1983), from left to right.

    It is arranged so that each side gives people in proportion to its own density, which keeps
    density non-negative even under rounding.
    """
    u_left, u_right = dot(left.velocity, normal), dot(right.velocity, normal)
    c_left, c_right = on_left.sound, on_right.sound
    slowest = lesser(lesser(u_left - c_left, u_right - c_right), -1e-12)
    fastest = greater(greater(u_left + c_left, u_right + c_right), 1e-12)
    per_spread = 1 / (fastest - slowest)
    left_share, right_share = fastest * per_spread, -slowest * per_spread
    from_left = left_share * (u_left - slowest) * left.density
    from_right = right_share * (fastest - u_right) * right.density
    push = left_share * on_left.pressure + right_share * on_right.pressure
    carried = scaled(from_left, left.velocity) - scaled(from_right, right.velocity)
    return Flux(from_left - from_right, carried + scaled(push, normal))


@inlined
def piston(crowd: Crowd, normal: complex, speed: float, medium: Medium) -> Flux:
    """The flux through a boundary that lets people out at `speed`. A wall has speed zero."""
    excess = dot(crowd.velocity, normal) - speed
    impedance = crowd.density * (medium.sound + greater(excess, 0.0))
    # A boundary can push, but never pull.
    push = greater(medium.pressure + impedance * excess, 0.0)
    mass = crowd.density * speed
    return Flux(mass, scaled(mass, crowd.velocity) + scaled(push, normal))
