"""The crowd's two laws, each written once, as a function of a density in UFL."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import ufl
from ufl.core.expr import Expr

from solvers.continuum.physics.parameters import ContinuumParameters

type Law = Callable[[Expr], Expr | float]

THINNEST = 1e-12
"""In persons/m². A law is read here in place of zero, where it may be 0/0."""

_PARAMETERS = {
    "speed": ("free_speed", "speed_decay", "push_speed"),
    "pressure": ("soft_pressure", "stiff_pressure", "pressure_exponent"),
}


@dataclass(frozen=True, kw_only=True)
class Laws:
    """How a continuum's speed and pressure follow from its density ρ, in persons/m².

    Each is a Python function of a UFL expression, so it uses `ufl.exp`, `ufl.max_value` and the
    like. One that is left out is the preset's.

    Attributes:
        speed: V(ρ), at which a steady crowd walks, in m/s. V(0) takes the place of `free_speed`.
            It may be negative only above `max_density`, where that counts as standing still.
        pressure: P(ρ), per unit of body mass, in 1/s². It must not fall as ρ rises. The speed of
            sound and the enthalpy are derived from it.
    """

    speed: Law | None = None
    pressure: Law | None = None

    @classmethod
    def of(cls, parameters: ContinuumParameters, own: "Laws | None" = None) -> "Laws":
        """The built-in laws for these parameters, wherever `own` has none."""
        own, speed = own or cls(), weidmann if parameters.speed_law == "weidmann" else constant
        return cls(
            speed=partial(speed, model=parameters) if own.speed is None else own.speed,
            pressure=partial(contact, model=parameters) if own.pressure is None else own.pressure,
        )


def weidmann(density: Expr, model: ContinuumParameters) -> Expr:
    """V = max(V_push, V0 (1 − exp(−g (1/ρ − 1/ρ_max)))), after Weidmann (1993)."""
    room = 1 / density - 1 / model.max_density
    walking = model.free_speed * (1 - ufl.exp(-model.speed_decay * room))
    return ufl.max_value(model.push_speed, walking)


def constant(density: Expr, model: ContinuumParameters) -> float:
    """V = V0, as in Li, Guan, Zhang and Zhu (2025)."""
    return model.free_speed


def contact(density: Expr, model: ContinuumParameters) -> Expr:
    """P = a ρ² + P0 (ρ/ρ_max)^β: people keep a distance, and then they touch."""
    touching = (density / model.max_density) ** model.pressure_exponent
    return model.soft_pressure * density**2 + model.stiff_pressure * touching


def slope(law: Law | None, density: Expr) -> Expr:
    """A law's derivative by the density. That of the pressure is the speed of sound, squared."""
    variable = ufl.variable(density)
    return ufl.diff(applied(law, variable), variable)


def applied(law: Law | None, density: Expr) -> Expr:
    """A law's value, as an expression even if it is a plain number."""
    assert law is not None  # see `Laws.of`
    return ufl.as_ufl(law(density))


def replaced_parameters(own: Laws) -> list[str]:
    """Those that only the built-in laws use, of the laws that the user has replaced."""
    return [name for law, names in _PARAMETERS.items() if getattr(own, law) for name in names]
