"""Helbing, Farkas and Vicsek (2000): hurrying slows a crowd at a door, and then injures it."""

import sys
import tempfile
from itertools import product
from typing import Any

import numpy as np

import analysis
import geometry
import solvers
from analysis import Claim, estimate

PLAN = geometry.Room(15, 15).with_exit("east", at=7.5, width=1).plan()
PUBLISHED = {1.0: 156, 1.5: 118, 3.0: 154, 4.9: 188}
"""Leaving times in seconds by desired speed, read second-hand from figure 1c to ±5 s."""
INJURY = 1600.0
"""In N/m."""


def _measure(case: tuple[float, int]) -> tuple[float, float, float, float]:
    """The leaving time, flow and peak pressure if nobody falls, and the casualties otherwise."""
    speed, seed = case

    def run(**changes: object) -> analysis.Run:
        return solvers.run_evacuation(
            geometry.Scenario(PLAN, people=200),
            model="social-force",
            preset="panic",
            parameters={"free_speed": speed, "exit_law": "free", **changes},
            seed=seed,
            frame_interval=5,
            out=folder,
            overwrite=True,
        )

    with tempfile.TemporaryDirectory() as folder:
        unhurt = run(casualties="never")
        time, flow = unhurt.evacuation_time or np.nan, analysis.steady_flow(unhurt)
        peak = max(unhurt.people(t).pressure.max(initial=0) for t in unhurt.frame_times)
        hurt = run(casualties="obstacle", casualty_pressure=INJURY, injury_time=0)
        return time, flow, peak, hurt.result.casualties


@solvers.study(quick_runs=2, full_runs=20)
def faster_is_slower(results: analysis.Results, *, full: bool, runs: int) -> list[Claim]:
    """Rerun figure 1c: 200 people leave a room of 15 × 15 m through a 1 m door."""
    speeds = sorted({0.8, *PUBLISHED, *((1.2, 2.0, 2.5, 4.0, 6.0) if full else ())})
    rows = np.reshape(solvers.run_cases(_measure, product(speeds, range(runs))), (-1, runs, 4))
    time, flow, peak, fallen = (
        {speed: estimate(row[:, k]) for speed, row in zip(speeds, rows, strict=True)}
        for k in range(4)
    )
    stalls = np.isnan(rows[..., 0]).sum(axis=1)

    figure, axes = analysis.panels(1, 2)
    table: dict[str, Any] = {"speed": speeds, "stalled_runs": stalls}
    for panel, label, values in zip(
        axes, ("Leaving time (s)", "Casualties"), (time, fallen), strict=True
    ):
        table[label], table[f"{label}, margin"] = np.array(list(values.values())).T
        panel.errorbar(speeds, table[label], table[f"{label}, margin"], marker="o", label="ours")
        panel.set(xlabel="Desired speed (m/s)", ylabel=label, ylim=(0, None))
    axes[0].errorbar(list(PUBLISHED), list(PUBLISHED.values()), 5, fmt="ks", label="published")
    axes[1].axvline(5, color="black", linestyle=":", label="published onset")
    for panel in axes:
        panel.legend()
    results.add_figure("faster-is-slower", figure)
    results.add_table("by-speed", table)

    best = min(speeds, key=time.__getitem__)
    onset = min((speed for speed in speeds if fallen[speed].mean >= 0.5), default=np.inf)
    ours = ", ".join(str(time[speed]) for speed in PUBLISHED) + " s"
    ours += f"; {stalls.sum()} of {rows[..., 0].size} runs clogged for good" * bool(stalls.sum())
    is_close = all(
        abs(time[speed].mean / seconds - 1) < 0.1 for speed, seconds in PUBLISHED.items()
    )
    return [
        Claim(
            "A calm crowd's flow through 1 m",
            "0.73 persons/s at 0.8 m/s",
            f"{flow[0.8]} persons/s",
            abs(flow[0.8].mean / 0.73 - 1) < 0.1,
        ),
        Claim(
            "Faster is slower",
            "quickest near 1.5 m/s",
            f"quickest at {best:g} m/s: {time[best]} s, against {time[4.9]} s at 4.9 m/s",
            time[best].is_below(time[4.9]) and time[best].is_below(time[0.8]),
        ),
        Claim(
            "Leaving times at 1, 1.5, 3 and 4.9 m/s, to 10%", "156, 118, 154, 188 s", ours, is_close
        ),
        Claim(
            "Injuries set in",
            "at 1600 N/m, from about 5 m/s",
            f"from {onset:g} m/s; unhurt, people bear up to {peak[4.9]} N/m at 4.9 m/s",
            4 <= onset <= 6,
        ),
    ]


if __name__ == "__main__":
    sys.exit(faster_is_slower.main())
