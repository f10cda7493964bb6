"""The mean field in space, as a function: from a plan to a folder of results."""

import math
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.results.study_folder import Findings, Results
from geometry.support.errors import InputError, require_positive
from solvers.parallel.ranks import MpiRanks, lead

if TYPE_CHECKING:
    from agents.mean_field.parameters import MeanField
    from geometry.building.plan import FloorPlan
    from geometry.meshing.mesh import FloorMesh
    from solvers.plaza.motion import Motion, Timing

_EDGES_ACROSS = 25
_TURNS_DROPPED, _TURNS_KEPT, _FEWEST_TURNS, _LONGEST = 20, 50, 8, 500.0
_TURNS_IN_FRAMES, _FRAMES_IN_A_TURN = 6, 16
_MOST_SAMPLES = 10**7
_NODES_PER_RANK = 300
_OUR_OWN = (
    "This model is our own extension of the mean field of Gu et al. (2025). It has been checked "
    "against that theory, and against no real crowd."
)


def simulate_plaza(
    plan: "FloorPlan",
    *,
    parameters: Mapping[str, object] | None = None,
    mesh_size: float | None = None,
    duration: float | None = None,
    warm_up: float | None = None,
    seed: int = 0,
    out: str | Path | None = None,
    overwrite: bool = False,
    pictures: bool = True,
    progress: bool = False,
) -> Findings:
    """Find how a crowd that fills a plan circles. Its exits count as walls.

    Under MPI, every rank calls this and gets the same result.

    Args:
        plan: the floor.
        parameters: values for beta, E, gamma_p, eta, sigma and sigma_p.
        mesh_size: in metres; by default a 25th of the plaza's width.
        duration: the seconds that are kept; by default 50 turns, but at most 500 s.
        warm_up: the seconds that are dropped before them; by default 40% of the default duration.
        seed: for the noise and the start.
        out: the folder; by default a new one under `runs`.
        overwrite: whether earlier results in `out` may be replaced.
        pictures: whether to draw them.
        progress: print how far the run is.

    Returns:
        The folder and its summary, in which `peak_frequency` is in rad/s, or None with no peak.
    """

    def run(mpi_ranks: MpiRanks) -> Findings:
        from geometry.building.plan import require_one_floor
        from geometry.meshing.mesh import mesh_plan
        from solvers.plaza.parameters import PlazaParameters

        require_one_floor(plan, "The mean field")
        model = PlazaParameters().changed(parameters or {})
        require_positive("The duration", duration)
        require_positive("The mesh size", mesh_size)
        if seed < 0 or not 0 <= (warm_up or 0) < math.inf:
            raise InputError("The seed and the warm-up must be 0 or more.")
        results = Results(out, name="plaza", overwrite=overwrite)
        floor = plan.walkable
        width = max(4 * floor.area / floor.length, math.sqrt(floor.area) / 2)
        mesh = mesh_plan(plan, size=mesh_size or float(f"{width / _EDGES_ACROSS:.2g}"))
        if len(mesh.points) - len(mesh.wall_edges) - sum(map(len, mesh.exit_edges)) < 9:
            raise InputError(
                f"A mesh of {mesh.size:g} m has next to no inner nodes. Lower --mesh-size."
            )

        from solvers.plaza.motion import follow, lowest_eigenvalue

        one_body = model.mean_field(eigenvalue := lowest_eigenvalue(mesh))
        timing = _timing(one_body, duration, warm_up)
        ranks = min(mpi_ranks.with_own_core, max(len(mesh.points) // _NODES_PER_RANK, 1))
        motion = mpi_ranks.run(
            partial(follow, model, timing, seed), ranks=ranks, mesh=mesh, progress=progress
        )
        if motion is None:
            raise InputError(
                "The motion grew without bound. Weaken the noise or the windsock, or raise "
                f"saturation (now {model.saturation:g})."
            )
        summary = _write(results, mesh, motion, timing, one_body, pictures=pictures) | {
            "lowest_eigenvalue": eigenvalue,
            "parameters": model.model_dump(),
            "input": {"name": plan.name, "sha256": plan.sha256},
            "floor_area_m2": floor.area,
            "mesh_size_m": mesh.size,
            "nodes": len(mesh.points),
            "ranks": ranks,
            "seed": seed,
            "notices": [_OUR_OWN, *_doubts(plan, mesh.size, model.shortest_wave, timing)],
        }
        results.add_summary(summary)
        return Findings(results.folder, summary)

    return lead(run)


def _timing(one_body: "MeanField", duration: float | None, warm_up: float | None) -> "Timing":
    from solvers.plaza.motion import Timing

    at_rest = math.sqrt(one_body.stiffness * one_body.relaxation_rate)
    turn = math.tau / (cycle.frequency if (cycle := one_body.limit_cycle) else at_rest)
    interval, usual = min(0.1, float(f"{0.25 / at_rest:.1g}")), min(_TURNS_KEPT * turn, _LONGEST)
    warm_up = usual * _TURNS_DROPPED / _TURNS_KEPT if warm_up is None else warm_up
    dropped, kept, in_turn = (round(x / interval) for x in (warm_up, duration or usual, turn))
    if not 100 <= kept <= _MOST_SAMPLES - dropped:
        raise InputError(
            f"Keep {100 * interval:g} s or more, and run for under {_MOST_SAMPLES * interval:g} s."
        )
    first = max(dropped + kept - _TURNS_IN_FRAMES * in_turn, dropped)
    frames = range(dropped + kept, first, -max(in_turn // _FRAMES_IN_A_TURN, 1))
    return Timing(interval, dropped, kept, in_turn, frames)


def _write(
    results: Results,
    mesh: "FloorMesh",
    motion: "Motion",
    timing: "Timing",
    one_body: "MeanField",
    *,
    pictures: bool,
) -> dict[str, Any]:
    """Write all but the summary, and return the figures for that."""
    import numpy as np

    from agents.mean_field.peaks import find_peak, smoothed
    from analysis.measures.spectra import power_spectrum
    from analysis.results.folder import ANIMATION, FIELDS
    from analysis.results.vtk_series import Piece, SeriesWriter

    velocity = np.diff(motion.centre, axis=0) / timing.interval
    spectrum = power_spectrum(velocity.T, interval=timing.interval)
    power, speed = spectrum.power.sum(axis=0), float(np.hypot(*velocity.T).mean())
    found = find_peak(smoothed(spectrum._replace(power=power[None]))) if speed > 1e-6 else None
    peak, expected = found and found.mean, one_body.limit_cycle and one_body.limit_cycle.frequency
    results.add_table("spectra", {"frequency_rad_s": spectrum.frequency, "velocity": power})
    time = (timing.interval * (timing.warm_up + 1 + np.arange(timing.kept))).round(6)
    results.add_table("orbit", {"time_s": time, "x": motion.centre[:, 0], "y": motion.centre[:, 1]})

    series = SeriesWriter(results.folder / FIELDS, prefix="frame")
    series.rewind(-1.0)
    piece = Piece(mesh.points, mesh.triangles, np.arange(len(mesh.points)))
    for moment, fields in motion.frames:
        piece.write(series.next_file(), fields | {"mean_spin": motion.spin}, rank=0, ranks=1)
        series.add(moment)
    for name in ("spectra.png", "spin.png", ANIMATION):
        (results.folder / name).unlink(missing_ok=True)
    if pictures:
        from solvers.plaza import figures

        results.add_figure("spectra", figures.spectra(spectrum, motion.centre, peak, expected))
        results.add_figure("spin", figures.spin_map(mesh, motion))
        figures.write_animation(results.folder / ANIMATION, mesh, motion)
    areas = [mesh.node_areas[sense * motion.frames[-1][1]["spin"] > 0].sum() for sense in (1, -1)]
    return {
        "peak_frequency": peak,
        "frequency_step": float(spectrum.frequency[1]),
        "mean_field": {
            "stiffness": one_body.stiffness,
            "threshold": one_body.threshold,
            "frequency": expected,
        },
        "mean_speed": speed,
        "anticlockwise_share": float(areas[0] / (sum(areas) or 1)),
        "duration_s": round(timing.kept * timing.interval, 6),
        "warm_up_s": round(timing.warm_up * timing.interval, 6),
        "steps": motion.steps,
    }


def _doubts(
    plan: "FloorPlan", mesh_size: float, shortest_wave: float, timing: "Timing"
) -> list[str]:
    doubts = []
    if plan.sealed.area > 1e-3 * plan.area:
        doubts.append(
            f"{plan.sealed.area:.1f} m² of floor are cut off from the rest, and left out."
        )
    if mesh_size > shortest_wave / 3:
        doubts.append(
            f"Waves as short as {shortest_wave:.2g} m grow, which a mesh of {mesh_size:g} m cannot "
            "follow. Check the frequency with a smaller --mesh-size."
        )
    if timing.kept < _FEWEST_TURNS * timing.turn:
        enough = _FEWEST_TURNS * timing.turn * timing.interval
        doubts.append(
            f"The run is short for a spectrum of this cycle. Use --duration {enough:.0f}."
        )
    return doubts
