"""Helbing, Farkas and Vicsek (2000): hurrying slows a crowd at a door, and then injures it."""

import sys
import tempfile
from itertools import product
from typing import Any

import numpy as np
import shapely

import analysis
import geometry
import solvers
from analysis import Claim, estimate

ROOM = (-15, -7.5, 0, 7.5)
PLAN = geometry.FloorPlan(
    floor=shapely.box(*ROOM) | shapely.box(0, -0.5, 1, 0.5) | shapely.box(1, -7.5, 2.5, 7.5),
    exits=(geometry.Exit("outside", shapely.LineString([(2.5, -7.5), (2.5, 7.5)])),),
)
"""The wall is 1 m thick, as in the authors' program."""
PUBLISHED = {1.0: 156, 1.5: 118, 3.0: 154, 4.9: 188}
"""Leaving times in seconds by desired speed, read second-hand from figure 1c to ±5 s."""
INJURY = {"printed": 1600.0, "programmed": 16000.0}
"""In N/m. The authors' program has 200 per kilogram of a body of 80 kg."""


def _measure(case: tuple[float, int]) -> tuple[float, ...]:
    """The leaving time and flow if nobody falls, and the casualties at each limit."""
    speed, seed = case

    def run(**changes: object) -> analysis.Run:
        return solvers.run_evacuation(
            geometry.Scenario(PLAN, people=200, start=ROOM),
            model="social-force",
            preset="panic",
            parameters={"free_speed": speed, "exit_law": "free", **changes},
            seed=seed,
            frame_interval=1000,
            trajectories=False,
            out=folder,
            overwrite=True,
        )

    with tempfile.TemporaryDirectory() as folder:
        unhurt = run(casualties="never")
        time = (unhurt.evacuation_time or np.nan) - 2.5 / speed  # less the walk beyond the door
        flow = analysis.steady_flow(unhurt)
        fallen = [
            run(casualties="obstacle", casualty_pressure=limit, injury_time=0).result.casualties
            for limit in INJURY.values()
        ]
        return time, flow, *fallen


@solvers.study(quick_runs=2, full_runs=20)
def faster_is_slower(results: analysis.Results, *, full: bool, runs: int) -> list[Claim]:
    """Rerun figure 1c: 200 people leave a room of 15 × 15 m through a 1 m door."""
    speeds = sorted({0.8, *PUBLISHED, *((1.2, 2.0, 4.0, 6.0) if full else ())})
    rows = np.reshape(solvers.run_cases(_measure, product(speeds, range(runs))), (-1, runs, 4))
    time, flow, printed, fallen = (
        {speed: estimate(row[:, k]) for speed, row in zip(speeds, rows, strict=True)}
        for k in range(4)
    )
    stalls = np.isnan(rows[..., 0]).sum(axis=1)

    figure, axes = analysis.panels(1, 2)
    table: dict[str, Any] = {"speed": speeds, "stalled_runs": stalls}
    for panel, label, values in zip(
        axes, ("Leaving time (s)", "Casualties at 16,000 N/m"), (time, fallen), strict=True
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
    onsets = [
        min((speed for speed in speeds if hurt[speed].mean >= 0.5), default=np.inf)
        for hurt in (printed, fallen)
    ]
    ours = ", ".join(str(time[speed]) for speed in PUBLISHED) + " s"
    ours += f"; {stalls.sum()} of {rows[..., 0].size} runs clogged for good" * bool(stalls.sum())
    is_close = all(
        abs(time[speed].mean / seconds - 1) < 0.1 for speed, seconds in PUBLISHED.items()
    )
    return [
        Claim(
            "A calm crowd's flow through 1 m",
            "0.73 persons/s at 0.8 m/s",
            f"{flow[0.8]} persons/s, or {200 / time[0.8].mean:.2f} over the whole run",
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
        *(
            Claim(
                f"Injuries set in, at the {name} limit",
                f"at {limit:,.0f} N/m, from about 5 m/s",
                f"from {onset:g} m/s; at 4.9 m/s, {hurt[4.9]} fall",
                4 <= onset <= 6,
            )
            for (name, limit), onset, hurt in zip(
                INJURY.items(), onsets, (printed, fallen), strict=True
            )
        ),
    ]


if __name__ == "__main__":
    sys.exit(faster_is_slower.main())
