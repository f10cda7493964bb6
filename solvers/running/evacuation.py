"""The main job, as a function."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.results import folder as run_folder
from analysis.results.run import Run, open_run
from geometry.support.errors import InputError, require_positive
from solvers.models.registry import PRESET_NOTICES, find_model
from solvers.parallel.ranks import MpiRanks, lead
from solvers.running.mesh_error import REFINEMENT, add_mesh_error
from solvers.running.preconditions import require_runnable

if TYPE_CHECKING:
    from mpi4py import MPI

    from geometry.scenario import Scenario

METHOD_VERSION = 2
"""Under 1, only doors had a capacity, any body passed any gap, and exposure began at a step."""


def run_evacuation(
    scenario: "Scenario",
    *,
    model: str = "continuum",
    preset: str = "design",
    parameters: Mapping[str, object] | None = None,
    mesh_size: float | None = None,
    max_time: float | None = None,
    seed: int = 0,
    runs: int = 1,
    threads: int | None = None,
    probes: Sequence[tuple[float, float]] = (),
    frame_interval: float | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    resume: bool = False,
    checkpoint_interval: float | None = None,
    error_estimate: bool = False,
    trajectories: bool = True,
    all_ranks: bool = False,
    progress: bool = False,
    comm: "MPI.Intracomm | None" = None,
) -> Run:
    """Empty a room, and write a run folder. `analysis.write_report` adds the pictures.

    Under MPI, every rank calls this and gets the same result. Rank 0's arguments count.

    Args:
        scenario: the plan and the crowd.
        model: continuum, social-force or grid.
        preset: design, lab, panic or paper.
        parameters: changes to the preset, by name.
        mesh_size: in metres; by default chosen from the plan.
        max_time: the simulated seconds after which to give up; by default far more than needed.
        seed: for the agent models. The runs of an ensemble take `seed`, `seed` + 1 and so on.
        runs: the size of the ensemble. The folder holds the first run, and the figures of all.
        threads: for the agent models, on each rank; by default all cores, unless under MPI.
        probes: points (x, y) at which to record density and velocity.
        frame_interval: seconds between written fields, rounded to quarters.
        out: the run folder; by default a new one under `runs`.
        overwrite: whether an earlier run in `out` may be replaced.
        resume: go on with the run in `out`, which was cut short or met its time limit. The
            arguments that affect the result must be those that it was started with.
        checkpoint_interval: seconds on the clock between checkpoints; by default 10.
        error_estimate: run the continuum again on a finer mesh, for `discretisation_error_s`.
        trajectories: whether an agent model writes them. They are large for a large crowd.
        all_ranks: use every rank, even where that is slower.
        progress: print what is being run, and a progress bar.
        comm: the ranks to use; by default all.

    Returns:
        The run. If people remain, its `evacuation_time` is None and `result.outcome` says why.

    Raises:
        InputError: before anything is written.
        KeyboardInterrupt: after Ctrl-C or SIGTERM, once a checkpoint is written.
    """

    def evacuate(mpi_ranks: MpiRanks, context: ExitStack) -> Run:
        require_positive("The time limit", max_time)
        require_positive("The frame interval", frame_interval)
        require_positive("The checkpoint interval", checkpoint_interval)
        require_positive("The number of runs", runs)
        require_positive("The number of threads", threads)
        if seed < 0:
            raise InputError(f"The seed must be 0 or more, not {seed}.")
        chosen = find_model(model)
        values = chosen.parameters(preset, parameters or {})
        if error_estimate and chosen.has_agents:
            raise InputError("--error-estimate is for the continuum. For agents, use --runs 20.")
        folder = None if out is None else Path(out)
        if resume and overwrite:
            raise InputError("Give --resume or --overwrite, not both.")
        if folder and not resume:
            run_folder.require_usable(folder, overwrite=overwrite)

        # Only rank 0 comes here, and only with good input, so nobody else waits for the imports.
        from geometry.meshing.mesh_size import choose_mesh_size
        from geometry.scenario.bodies import fit_bodies

        require_runnable(scenario, chosen, values, probes=probes)
        size, method = choose_mesh_size(scenario.plan, mesh_size), METHOD_VERSION
        if resume:
            run_folder.require_resumable(folder)
            method = open_run(str(folder)).summary.get("method_version", 1)
        fitted = scenario.with_whole_people() if chosen.has_agents else scenario
        if method == 1:
            fitted = fitted.as_in_first_release()
        else:
            fitted = fit_bodies(fitted, radius=chosen.widened_radius(preset, values))

        from analysis.results.writer import RunWriter
        from geometry.meshing.mesh import mesh_plan
        from solvers.hand_calculation.calculation import calculate_by_hand
        from solvers.running import console, resuming, summary
        from solvers.running.jobs import plan_job
        from solvers.running.schedule import plan_schedule

        earlier, mesh = resuming.find_unfinished(folder) if resume and folder else (None, None)
        if progress:
            context.enter_context(console.telling_of_compilation())
        layout = chosen.prepare(fitted, values, mesh or mesh_plan(scenario.plan, size=size), probes)
        problem, seeds = layout.problem, range(seed, seed + runs)
        schedule = plan_schedule(problem, max_time, frame_interval, checkpoint_interval)
        job = plan_job(chosen, layout, schedule, mpi_ranks, seeds, threads, all_ranks=all_ranks)
        hand = calculate_by_hand(fitted, speed=values.free_speed)
        notices = fitted.notices + PRESET_NOTICES[preset] + layout.notices + job.notices
        settings = {"model": model, "preset": preset, "method_version": method}
        settings |= summary.describe_input(fitted, problem, values)
        settings |= {"seeds": [seeds[0], seeds[-1]] if chosen.has_agents else None}
        settings |= {"max_time_s": schedule.max_time, "ranks": job.ranks}
        settings |= {"hand_calculation": hand.stored()}
        if earlier:
            resuming.require_same(earlier, settings, mesh_size)
            if resuming.has_ended(earlier):
                return earlier
            run_folder.reopen(folder := earlier.folder)
        else:
            folder = run_folder.claim(folder, plan_name=scenario.plan.name, overwrite=overwrite)
        if progress:
            console.announce(problem, f"{model} model, {preset} preset", job, mpi_ranks)
        with resuming.resumable(folder, problem, settings | {"notices": notices}):
            with (
                RunWriter(folder, problem, trajectories=trajectories) as writer,
                console.showing_progress(problem.people, is_shown=progress) as callbacks,
            ):
                output = {"layout": layout, "writer": writer, "callbacks": callbacks}
                results = mpi_ranks.run(job.work, ranks=job.ranks, **output)
            is_capped = values.exit_law == "capacity"
            result = summary.conclude(results, fitted, hand, notices, is_capped=is_capped)
            run_folder.write_summary(
                folder, result.stored() | {"versions": summary.versions()} | settings
            )
        if resuming.has_ended(run := open_run(folder)):
            writer.checkpoints.clear()
        return run

    def with_error(mpi_ranks: MpiRanks) -> Run:
        with ExitStack() as context:
            run = evacuate(mpi_ranks, context)
        if not error_estimate or run.evacuation_time is None:
            return run
        same: dict[str, Any] = {"preset": preset, "parameters": parameters, "max_time": max_time}
        finer = float(f"{run.summary['mesh_size_m'] / REFINEMENT:.3g}")
        with scratch_run(
            scenario, mesh_size=finer, all_ranks=all_ranks, progress=progress, **same
        ) as second:
            add_mesh_error(run, second)
        return open_run(run.folder)

    return lead(with_error, comm)


@contextmanager
def scratch_run(scenario: "Scenario", **options: Any) -> Iterator[Run]:
    """A run that is removed afterwards. It writes few frames, unless asked for more."""
    with tempfile.TemporaryDirectory(prefix="crowdfem-") as folder:
        options.setdefault("frame_interval", 1000)
        yield run_evacuation(scenario, out=folder, **options)
