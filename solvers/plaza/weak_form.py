"""The mean field of Gu et al. (2025) and Li et al. (2025), at every point of a floor.

This extension is our own. The crowd's elasticity takes the place of the spring −k u:

    ∂u/∂t = v = p + E ∇²u + σ ζ,   with u = 0 on the whole outline
    ∂p/∂t = −γ_p p + β (γ_p − η |p|²) v − (p × v) × p + σ_p ζ_p

u is the displacement and p the propulsion. Each person has white noises ζ and ζ_p of their own.
The elements are linear, and their mass is lumped.
"""

import ufl
from ufl import dot, grad, inner, perp
from ufl.core.expr import Expr

from solvers.continuum.fem.assembly import AT_VERTICES
from solvers.plaza.parameters import PlazaParameters

lumped = ufl.dx(metadata=AT_VERTICES)


def velocity(u: Expr, p: Expr, noise: Expr, test: ufl.Argument, elasticity: Expr) -> ufl.Form:
    """∫ v·φ, for a test function that is zero on the outline."""
    return dot(p + noise, test) * lumped - elasticity * inner(grad(u), grad(test)) * ufl.dx


def propulsion_change(p: Expr, v: Expr, noise: Expr, test: ufl.Argument, model: Expr) -> ufl.Form:
    """∫ ∂p/∂t·φ. `model` holds the `constants`."""
    gamma_p, beta, eta = model
    relaxation = gamma_p * p
    windsock = beta * (gamma_p - eta * dot(p, p)) * v
    weathercock = dot(perp(p), v) * perp(p)
    return dot(windsock - relaxation - weathercock + noise, test) * lumped


def constants(model: PlazaParameters) -> tuple[float, float, float]:
    """As constants of the forms, so that other values need no compiling."""
    return model.relaxation_rate, model.windsock, model.saturation
