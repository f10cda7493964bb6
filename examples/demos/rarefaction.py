"""Greenshields' law, against its exact rarefaction.

Strong form. A crowd that takes up its speed at once obeys

    ∂ρ/∂t + ∂(ρ V(ρ))/∂x = 0,    V(ρ) = V0 (1 − ρ/ρ_max).

A jam of density ρ0 that ends at x0 then dissolves in a fan:

    ρ = ρ_max/2 × (1 − (x − x0)/(V0 t)),    kept between 0 and ρ0.

Weak form. For each test function φ, ∫ ∂ρ/∂t φ dx = ∫ ρ v·∇φ dx − ∫ ρ v·n φ ds. Large rates of
relaxation keep v close to V(ρ). The error is ∫ |ρ − ρ_exact| dx / ∫ ρ_exact dx.
"""

import dolfinx
import numpy as np
import ufl
from matplotlib.figure import Figure

from geometry import Room, Scenario
from solvers import Laws, build_model

FREE_SPEED, MAX_DENSITY, JAM, EDGE, END = 1.34, 5.4, 4.0, 15.0, 8.0


def greenshields(density: ufl.core.expr.Expr) -> ufl.core.expr.Expr:
    """V(ρ)."""
    return FREE_SPEED * (1 - density / MAX_DENSITY)


def solve(*, mesh_size: float = 0.25, picture: str | None = None) -> float:
    """The relative error, away from the walls, which people keep clear of."""
    corridor = Room(30, 12).with_exit("east", at=6, width=12).plan()
    quick = {"friction": 50, "drive_rate": 50, "propulsion_rate": 50}
    model = build_model(
        Scenario(corridor, density=JAM, start=(0, 0, EDGE, 12)),
        laws=Laws(speed=greenshields),
        parameters={"exit_law": "free", "avoidance": 0, **quick},
        mesh_size=mesh_size,
    )
    model.step(END)

    density, (x, y) = model.function("density"), ufl.SpatialCoordinate(model.mesh)
    fan = MAX_DENSITY / 2 * (1 - (x - EDGE) / (FREE_SPEED * END))
    exact = ufl.max_value(0, ufl.min_value(JAM, fan))
    is_far = ufl.conditional(ufl.And(x > 6, abs(y - 6) < 2), 1, 0)
    error, people = (
        model.comm.allreduce(dolfinx.fem.assemble_scalar(dolfinx.fem.form(is_far * f * ufl.dx)))
        for f in (abs(density - exact), exact)
    )

    points = model.piece().points
    parts = model.comm.gather(
        np.array([points[:, 0], model.fields().density])[:, abs(points[:, 1] - 6) < 2]
    )
    if picture and parts:
        axes = (figure := Figure(figsize=(7, 3), layout="constrained")).subplots()
        axes.plot(*np.hstack(parts), ".", markersize=3, label=f"computed, after {END:g} s")
        corners = EDGE + FREE_SPEED * END * np.array([1 - 2 * JAM / MAX_DENSITY, 1])
        axes.plot([6, *corners, 30], [JAM, JAM, 0, 0], "k", linewidth=1, label="exact")
        axes.set(xlabel="x (m)", ylabel="Density (persons/m²)")
        axes.legend()
        figure.savefig(picture)
    return float(error / people)


def main() -> None:
    """Print the result, and draw it."""
    print(f"The density is off by {solve(picture='rarefaction.png'):.1%}.")


if __name__ == "__main__":
    main()
