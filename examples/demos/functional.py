"""A functional of the fields: the time that all the people together spend in a room.

Strong form. J = ∫∫ ρ dx dt, in person-seconds. While one exit works at its capacity q, the number
of people falls as N − q t, so J = N² / 2q.

Weak form. With the test function φ = 1, the mass equation reads d/dt ∫ ρ dx = −∫ ρ v·n ds. So the
integral that DOLFINx assembles here is the solver's own head count, to rounding.
"""

import dolfinx
import numpy as np
import ufl
from matplotlib.figure import Figure

from geometry import Room, Scenario
from solvers import build_model, simulate

PEOPLE, CAPACITY = 60, 1.3 * (1.2 - 0.3)


def solve(*, picture: str | None = None) -> tuple[float, float]:
    """J, and the largest difference between ∫ ρ dx and the head count."""
    model = build_model(
        Scenario(Room(8, 5).with_exit("east", at=2.5, width=1.2).plan(), people=PEOPLE)
    )
    density = model.function("density")
    # The function follows the model, so each form is compiled once.
    forms = dolfinx.fem.form([density * ufl.dx, ufl.conditional(density > 3, density, 0) * ufl.dx])
    rows = []

    def measure(_: object) -> None:
        integrals = [model.comm.allreduce(dolfinx.fem.assemble_scalar(form)) for form in forms]
        rows.append([model.time, model.sample().remaining, *integrals])

    simulate(model, callbacks=[measure])
    time, counted, people, packed = np.array(rows).T

    if picture and model.comm.rank == 0:
        axes = (figure := Figure(figsize=(7, 3), layout="constrained")).subplots()
        axes.fill_between(time, people, alpha=0.3, label="∫ ρ dx, whose area is J")
        axes.plot(time, packed, "C3", label="of those, above 3 persons/m²")
        axes.plot([0, PEOPLE / CAPACITY], [PEOPLE, 0], "k:", label="N − q t")
        axes.set(xlabel="Time (s)", ylabel="People")
        axes.legend()
        figure.savefig(picture)
    return float(np.trapezoid(people, time)), float(np.abs(people - counted).max())


def main() -> None:
    """Print the result, and draw it."""
    total, _ = solve(picture="functional.png")
    print(f"J is {total:.0f} person-seconds, against {PEOPLE**2 / (2 * CAPACITY):.0f}.")


if __name__ == "__main__":
    main()
