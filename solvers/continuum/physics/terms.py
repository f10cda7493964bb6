"""What a user writes to add a term to one of the equations."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, Protocol

import ufl
from ufl.core.expr import Expr

if TYPE_CHECKING:
    import dolfinx

type Equation = Literal["mass", "momentum", "propulsion"]

UNKNOWN_OF = {"mass": "density", "momentum": "velocity", "propulsion": "propulsion"}


@dataclass(frozen=True, kw_only=True, eq=False)
class Unknowns:
    """What a term's form is made from. The fields are continuous, piecewise linear functions.

    Attributes:
        density: ρ of the whole crowd, in persons/m². In the mass equation, it leaves out those
            who still wait to start.
        velocity: v, in m/s. On empty floor it is that of a lone walker.
        propulsion: p, in m/s².
        heading: e, the unit vector along the route.
        x: the position, in metres.
        time: in seconds.
        mesh: for constants and functions of your own.
        ds: the measure of the outline. `ds(0)` is the walls, and `ds(n)` the plan's nth exit.
    """

    density: "dolfinx.fem.Function"
    velocity: "dolfinx.fem.Function"
    propulsion: "dolfinx.fem.Function"
    heading: "dolfinx.fem.Function"
    x: Expr
    time: "dolfinx.fem.Constant"
    mesh: "dolfinx.mesh.Mesh"
    ds: ufl.Measure


class Term(Protocol):
    """A term f that is added to ∂ρ/∂t, ∂v/∂t or ∂p/∂t. Any class like this is one.

    Attributes:
        equation: "mass", in persons/(m²·s); "momentum", as an acceleration in m/s²; or
            "propulsion", in m/s³.
        implicit: whether PETSc solves for it, which suits a stiff term such as diffusion.
    """

    equation: Equation
    implicit: bool

    def form(self, unknowns: Unknowns, test: ufl.Argument) -> ufl.Form:
        """The weak form, such as `ufl.inner(f, test) * ufl.dx`. It is compiled once."""
