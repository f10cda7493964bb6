"""Li, Guan, Zhang and Zhu (2025): a crowd as a fluid, in a room with one exit and with two."""

import sys
import tempfile
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from matplotlib.tri import Triangulation

import analysis
import geometry
import solvers
from analysis import Claim

ROOMS = {"room": (20, 5), "two-exits": (20, 9.5)}
"""The example plans, and the centre of the exit in front of which the probes stand."""
DENSITIES = {"paper": (3, 15), "panic": (1, 5)}
"""In each room. Under `panic` nobody starts above 5.4/m², so only the factor of five is kept."""
DISTANCES = (0.5, 1.0, 1.5, 2.0)
MOMENTS = (1, 5, 25)


class Case(NamedTuple):
    """One run."""

    preset: str
    mesh_size: float
    room: str
    duration: float


def _measure(case: Case) -> dict[str, Any]:
    x, y = ROOMS[case.room]
    probes = [(x - distance, y) for distance in DISTANCES]
    plan = geometry.read_plan(geometry.example_path(case.room))
    with tempfile.TemporaryDirectory() as folder:
        run = solvers.run_evacuation(
            geometry.Scenario(plan, density=DENSITIES[case.preset][case.room != "room"]),
            preset=case.preset,
            mesh_size=case.mesh_size,
            max_time=case.duration,
            probes=probes,
            frame_interval=1,
            out=folder,
        )
        # Before the queue forms and after it has gone, a probe sees no crowding.
        start = run.egress.time_until(remaining=0.9 * run.result.people) or 0
        end = run.result.t90 or case.duration
        series = [analysis.probe_series(run, at=probe) for probe in probes]
        queueing = (series[0].time >= start) & (series[0].time <= end)
        velocity = np.array([each.velocity_x[queueing] for each in series])
        turns = np.diff(velocity, axis=1)
        busy = run.frame(min(25, (start + end) / 2))
        distance = np.linalg.norm(busy.points - (x, y), axis=1)
        rings = [np.abs(distance - radius) <= 0.26 for radius in np.arange(0.25, 4, 0.5)]
        return {
            "frames": [run.frame(time) for time in MOMENTS],
            "series": series,
            "spectra": [
                analysis.probe_spectrum(run, at=probe, start=start, end=end) for probe in probes
            ],
            "rings": [busy.fields["density"][ring].mean() for ring in rings],
            "slowest": velocity.min(axis=1),
            # A drift in one direction is no oscillation, so only the way back counts.
            "swing": (np.abs(turns).sum(axis=1) - np.abs(turns.sum(axis=1))) / 2 / (end - start),
            "peak": run.result.peak_density.value,
            "remaining": run.egress,
        }


@solvers.study(quick_runs=1, full_runs=1)
def continuum(results: analysis.Results, *, full: bool, runs: int) -> list[Claim]:
    """Rerun figures 9 to 34 under two presets, on two meshes. The model is not random."""
    sizes, duration = ((0.2, 0.1), 100) if full else ((0.5, 0.4), 30)
    cases = list(map(Case._make, product(DENSITIES, sizes, ROOMS, [duration])))
    found = dict(zip(cases, solvers.run_cases(_measure, cases), strict=True))
    claims = []
    for preset in DENSITIES:
        _draw(
            results, preset, {room: found[Case(preset, sizes[1], room, duration)] for room in ROOMS}
        )
        on_meshes = [
            _verdicts(*(found[Case(preset, h, room, duration)] for room in ROOMS)) for h in sizes
        ]
        for coarse, fine in zip(*on_meshes, strict=True):
            ours = f"{fine.ours}; on the coarser mesh {coarse.ours}"
            claims.append(
                Claim(f"{fine.claim} ({preset})", fine.published, ours, coarse.holds and fine.holds)
            )
    return claims


def _verdicts(one: dict[str, Any], two: dict[str, Any]) -> list[Claim]:
    rings, swing = np.array(one["rings"]), one["swing"]
    crest = rings.argmax()
    arch = f"{rings[crest]:.1f}/m² at {0.25 + crest / 2:g} m, {rings[0]:.1f}/m² at the exit"
    calm = f"peak {two['peak']:.1f} against {one['peak']:.1f}/m², "
    calm += f"swings {two['swing'].max():.3f} against {swing.max():.3f}"
    is_calmer = two["swing"].max() < swing.max() and two["peak"] < one["peak"]
    return [
        Claim(
            "An arch forms at one exit",
            "a dense ring round the exit",
            arch,
            rings[crest] > 1.1 * rings[0],
        ),
        Claim(
            "People are pushed back",
            "v_x < 0 at 0.5 to 1.5 m",
            f"least v_x {one['slowest'][:3].min():.2f} m/s",
            one["slowest"][:3].max() < 0,
        ),
        Claim(
            "Oscillation fades with distance",
            "strong at 0.5 to 1.5 m, weak at 2 m",
            f"swings of {swing[0]:.3f} m/s² at 0.5 m, {swing[3]:.3f} at 2 m",
            swing[0] > max(2 * swing[3], 0.01),
        ),
        Claim(
            "Two exits are calmer at five times the density",
            "no arch, no oscillation",
            calm,
            is_calmer,
        ),
    ]


def _draw(results: analysis.Results, preset: str, rooms: dict[str, dict[str, Any]]) -> None:
    maps, map_axes = analysis.panels(2, 3, size=(4.6, 2.6))
    probes, probe_axes = analysis.panels(2, 3)
    top = max(frame.fields["density"].max() for each in rooms.values() for frame in each["frames"])
    for row, (room, found) in enumerate(rooms.items()):
        for axes, frame in zip(map_axes[3 * row :], found["frames"], strict=False):
            shading = axes.tripcolor(
                Triangulation(frame.points[:, 0], frame.points[:, 1], frame.triangles),
                frame.fields["density"],
                shading="gouraud",
                cmap="YlOrRd",
                vmin=0,
                vmax=top,
            )
            axes.set(title=f"{room}, {frame.time:g} s", aspect="equal")
            axes.grid(False)
        inside, in_time, by_frequency = probe_axes[3 * row : 3 * row + 3]
        inside.plot(found["remaining"].time, found["remaining"].remaining, color="black")
        table = {"time_s": found["series"][0].time}
        for distance, series, spectrum in zip(
            DISTANCES, found["series"], found["spectra"], strict=True
        ):
            in_time.plot(series.time, series.velocity_x, label=f"{distance:g} m before the exit")
            by_frequency.semilogy(spectrum.frequency[1:], spectrum.power[1, 1:])
            table[f"velocity_x_{distance:g}_m"] = series.velocity_x
        inside.set(title=room, xlabel="Time (s)", ylabel="People inside", ylim=(0, None))
        in_time.set(title=room, xlabel="Time (s)", ylabel="v_x (m/s)")
        by_frequency.set(title=room, xlabel="ω (rad/s)", ylabel="Power of v_x (m²/s)")
        results.add_table(f"probes-{preset}-{room}", table)
    probe_axes[1].legend()
    maps.colorbar(shading, ax=map_axes, label="Density (persons/m²)")
    results.add_figure(f"density-{preset}", maps)
    results.add_figure(f"probes-{preset}", probes)


if __name__ == "__main__":
    sys.exit(continuum.main())
