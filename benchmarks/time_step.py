"""The social-force model's mean evacuation time at its own time step, beside that at 1 ms."""

import tempfile

from geometry import Room, Scenario
from solvers import run_evacuation

_CASES = {
    "design": {},
    "lab": {},
    "paper": {},
    "panic": {"casualties": "never", "exit_law": "free"},
}


def mean_time(preset: str, *, runs: int, people: int, **changes: object) -> tuple[float, float]:
    """The mean, and the half-width of its 95% interval, for 15 × 15 m with a 1.2 m exit."""
    plan = Room(15, 15).with_exit("east", at=7.5, width=1.2).plan()
    with tempfile.TemporaryDirectory() as out:
        ensemble = run_evacuation(
            Scenario(plan, people=people),
            model="social-force",
            preset=preset,
            parameters=_CASES[preset] | changes,
            runs=runs,
            frame_interval=1000,
            out=out,
        ).summary["ensemble"]
    return ensemble["mean_s"], ensemble["confidence_interval_s"][1] - ensemble["mean_s"]


if __name__ == "__main__":
    print("| Preset | Own step, s | 1 ms, s | Difference |\n|---|---|---|---|")
    for name in _CASES:
        own = mean_time(name, runs=40, people=200)
        fine = mean_time(name, runs=40, people=200, time_step=0.001)
        cells = (f"{mean:.1f} ± {margin:.1f}" for mean, margin in (own, fine))
        print(f"| `{name}` | {' | '.join(cells)} | {own[0] / fine[0] - 1:+.1%} |", flush=True)
