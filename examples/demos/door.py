"""A steward opens a second exit when the queue at the first one grows.

Strong form. An exit passes at most its capacity, which is q while it is open and 0 while it is
shut: ∫ ρ v·n ds ≤ q. If the second exit opens at t0, and both stay busy, N people are out after

    T = (N + q t0) / 2q.

Weak form. The mass equation's term on that exit, −∫ θ ρ v·n φ ds, has θ = 0 until t0.
"""

from matplotlib.figure import Figure

from geometry import Closure, Room, Scenario
from solvers import Model, build_model, simulate

PEOPLE, CAPACITY = 100, 1.3 * (1.0 - 0.3)


class Steward:
    """Looks at the queue once a second."""

    interval = 1.0

    def __init__(self, longest_queue: float) -> None:
        self.longest_queue = longest_queue
        self.opened_at: float | None = None

    def __call__(self, model: Model) -> None:
        if self.opened_at is None and model.queue("exit main") > self.longest_queue:
            model.open("exit spare")
            self.opened_at = model.time


def solve(*, model: str = "continuum", picture: str | None = None) -> tuple[float, float]:
    """The time to empty, and that of the formula."""
    room = Room(10, 8).with_exit("east", at=3, width=1, name="main")
    plan = room.with_exit("east", at=5, width=1, name="spare").plan()
    scenario = Scenario(
        plan, people=PEOPLE, closures=[Closure(opening="exit spare")], route_choice="quickest"
    )
    crowd, steward = build_model(scenario, model=model), Steward(longest_queue=50)
    result = simulate(crowd, callbacks=[steward])
    assert result.evacuation_time and steward.opened_at

    if picture and crowd.comm.rank == 0:
        samples, axes = (
            crowd.history.samples,
            (figure := Figure(figsize=(7, 3), layout="constrained")).subplots(),
        )
        labels = [f"out through {name}" for name in crowd.places.exits]
        axes.plot(
            [each.time for each in samples], [each.evacuated for each in samples], label=labels
        )
        axes.plot(
            [each.time for each in samples],
            [each.queues.sum() for each in samples],
            "k",
            label="queueing",
        )
        axes.axvline(steward.opened_at, color="grey", linestyle=":")
        axes.set(xlabel="Time (s)", ylabel="People")
        axes.legend()
        figure.savefig(picture)
    return result.evacuation_time, (PEOPLE + CAPACITY * steward.opened_at) / (2 * CAPACITY)


def main() -> None:
    """Print the result, and draw it."""
    print("The room is empty after {:.1f} s, against {:.1f} s.".format(*solve(picture="door.png")))


if __name__ == "__main__":
    main()
