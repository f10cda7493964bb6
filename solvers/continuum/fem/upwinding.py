"""The fluxes through one face, in UFL. `kernels/fluxes.py` has the same for the kernels."""

from typing import NamedTuple

from ufl import as_vector, conditional, dot, gt, max_value, min_value, sign, sqrt
from ufl.core.expr import Expr


class Side(NamedTuple):
    """The crowd on one side of a face. `pressure` is the part that goes with the flux."""

    density: Expr
    velocity: Expr
    sound: Expr
    pressure: Expr


def reconstructed(near: Expr, far: Expr, along: Expr) -> Expr:
    """ρ, v_x and v_y, carried from an edge's end to its middle. `along` is their slope there."""
    jump = far - near
    change = [monotonised_central(2 * along[k] - jump[k], jump[k]) / 2 for k in range(3)]
    # Beside empty floor, velocity is not carried, and no node offers over twice its density.
    evenness = 4 * near[0] * far[0] / max_value((near[0] + far[0]) ** 2, 1e-300)
    density = near[0] + min_value(change[0], near[0])
    return as_vector([density, *(near[k] + evenness * change[k] for k in (1, 2))])


def monotonised_central(upwind: Expr, downwind: Expr) -> Expr:
    """The limited slope, from those on both sides."""
    least = min_value(2 * min_value(abs(upwind), abs(downwind)), abs(upwind + downwind) / 2)
    return conditional(gt(upwind * downwind, 0), sign(downwind) * least, 0)


def hll(left: Side, right: Side, n: Expr) -> Expr:
    """The flux of Harten, Lax and van Leer (1983), in which each side gives only what it has."""
    u_left, u_right = dot(left.velocity, n), dot(right.velocity, n)
    slow = min_value(min_value(u_left - left.sound, u_right - right.sound), -1e-12)
    fast = max_value(max_value(u_left + left.sound, u_right + right.sound), 1e-12)
    from_left = fast * (u_left - slow) * left.density * as_vector([1, *left.velocity])
    from_right = slow * (u_right - fast) * right.density * as_vector([1, *right.velocity])
    push = (fast * left.pressure - slow * right.pressure) * as_vector([0, *n])
    return (from_left - from_right + push) / (fast - slow)


def piston(side: Side, n: Expr, speed: Expr | float) -> Expr:
    """The flux through a boundary that gives way at this speed. It can push, but never pull."""
    excess = dot(side.velocity, n) - speed
    push = max_value(side.pressure + side.density * (side.sound + max_value(excess, 0)) * excess, 0)
    return side.density * speed * as_vector([1, *side.velocity]) + push * as_vector([0, *n])


def norm(vector: Expr) -> Expr:
    """Its length."""
    return sqrt(dot(vector, vector))


def unit(vector: Expr) -> Expr:
    """Its direction, or zero."""
    return vector / max_value(norm(vector), 1e-100)
