"""A sloping floor, as a term in the momentum equation.

Strong form. On a floor of height z(x, y), gravity adds an acceleration:

    ∂v/∂t + (v·∇)v = … − g ∇z.

In steady walking p = v, and friction and drive together resist a change of speed at the rate
k_a + γ − 1, which is 2/s. So a grade s slows a walker by g s / (k_a + γ − 1).

Weak form. For each test function w, the right-hand side gains −∫ g ∇z·w dx.
"""

from dataclasses import dataclass
from typing import Literal

from mpi4py import MPI

import dolfinx
import ufl
from matplotlib.figure import Figure

from geometry import Room, Scenario
from solvers import Unknowns, build_model

GRAVITY = 9.81


@dataclass
class Slope:
    """A floor that rises towards the east."""

    grade: float
    equation: Literal["mass", "momentum", "propulsion"] = "momentum"
    implicit: bool = False

    def form(self, unknowns: Unknowns, test: ufl.Argument) -> ufl.Form:
        """With a constant for the grade, one compiled form serves them all."""
        height = dolfinx.fem.Constant(unknowns.mesh, float(self.grade)) * unknowns.x[0]
        return -GRAVITY * ufl.dot(ufl.grad(height), test) * ufl.dx


def walk(grade: float) -> dict[float, float]:
    """The mean speed of a thin crowd, by the time."""
    ramp = Room(40, 3).with_exit("east", at=1.5, width=3).plan()
    model = build_model(
        Scenario(ramp, people=1, start=(0, 0, 20, 3)), terms=[Slope(grade)], mesh_size=0.5
    )
    density, velocity = model.function("density"), model.function("velocity")
    momentum, speeds = dolfinx.fem.form(density * velocity[0] * ufl.dx), {0.0: 0.0}
    while model.time < 10:
        model.step()
        total = model.comm.allreduce(dolfinx.fem.assemble_scalar(momentum))
        speeds[model.time] = total / model.sample().remaining
    return speeds


def main() -> None:
    """Print the result, and draw it."""
    axes = (figure := Figure(figsize=(7, 3), layout="constrained")).subplots()
    for grade in (0.0, 0.05, 0.1):
        speeds, exact = walk(grade), 1.34 - GRAVITY * grade / 2
        axes.plot(list(speeds), list(speeds.values()), label=f"grade {grade:.0%}")
        axes.axhline(exact, color="black", linestyle=":", linewidth=1)
        print(f"Up a grade of {grade:.0%}: {speeds[10]:.3f} m/s, against {exact:.3f}.")
    axes.set(xlabel="Time (s)", ylabel="Mean speed (m/s)")
    axes.legend(loc="lower right")
    if MPI.COMM_WORLD.rank == 0:
        figure.savefig("slope.png")


if __name__ == "__main__":
    main()
