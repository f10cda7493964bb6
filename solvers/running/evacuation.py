"""The main job, as a function."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.results import folder as run_folder
from analysis.results.findings import Outcome
from analysis.results.run import Run, open_run
from geometry.support.errors import InputError, require_positive
from solvers.models.registry import PRESET_NOTICES, find_model
from solvers.parallel.interrupts import deferring_signals
from solvers.parallel.ranks import MpiRanks, lead
from solvers.running.mesh_error import REFINEMENT, mesh_error
from solvers.running.preconditions import require_runnable

if TYPE_CHECKING:
    from mpi4py import MPI

    from geometry.scenario import Scenario
    from solvers.models.protocol import Problem
    from solvers.running.jobs import Job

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
        The run. If people remain, its `evacuation_time` is None and `summary["outcome"]` says why.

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
        choose_mesh_size(scenario.plan, mesh_size)
        if resume:
            run_folder.require_resumable(folder)
        method = (
            open_run(folder).summary.get("method_version", 1)
            if resume and folder
            else METHOD_VERSION
        )
        if method == 1:
            fitted = scenario.as_in_first_release()
        else:
            fitted = fit_bodies(scenario, radius=chosen.widened_radius(preset, values))

        from solvers.running import resuming
        from solvers.running.console import announce, telling_of_compilation
        from solvers.running.jobs import plan_job
        from solvers.running.preparation import prepare_problem
        from solvers.running.schedule import plan_schedule
        from solvers.running.summary import describe_input

        earlier, mesh = resuming.find_unfinished(folder) if resume and folder else (None, None)
        if progress:
            context.enter_context(telling_of_compilation())
        problem = prepare_problem(
            fitted, values, model=chosen, mesh_size=mesh_size, probes=probes, mesh=mesh
        )
        schedule = plan_schedule(
            problem,
            values,
            max_time=max_time,
            frame_interval=frame_interval,
            checkpoint_interval=checkpoint_interval,
        )
        seeds = range(seed, seed + runs)
        job = plan_job(
            chosen,
            values,
            problem,
            schedule,
            mpi_ranks,
            seeds=seeds,
            threads=threads,
            all_ranks=all_ranks,
        )
        settings = {"model": model, "preset": preset, "method_version": method}
        settings |= describe_input(problem, values)
        settings |= {"seeds": [seeds[0], seeds[-1]] if chosen.has_agents else None}
        settings |= {"max_time_s": schedule.max_time, "ranks": job.ranks}
        notices = fitted.notices + PRESET_NOTICES[preset] + problem.layout.notices + job.notices
        settings |= {"notices": notices}
        if earlier:
            resuming.require_same(earlier, settings, mesh_size)
            if resuming.has_ended(earlier):
                return earlier
            run_folder.reopen(folder := earlier.folder)
        else:
            folder = run_folder.claim(folder, plan_name=scenario.plan.name, overwrite=overwrite)
        if progress:
            announce(problem, settings, job=job, mpi_ranks=mpi_ranks)
        return _carry_out(
            job, mpi_ranks, problem, settings, folder, progress=progress, trajectories=trajectories
        )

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
            run_folder.write_summary(
                run.folder, {**run.summary, **mesh_error(run.summary, second.summary)}
            )
        return open_run(run.folder)

    return lead(with_error, comm)


@contextmanager
def scratch_run(scenario: "Scenario", **options: Any) -> Iterator[Run]:
    """A run that is removed afterwards. It writes few frames, unless asked for more."""
    with tempfile.TemporaryDirectory(prefix="crowdfem-") as folder:
        options.setdefault("frame_interval", 1000)
        yield run_evacuation(scenario, out=folder, **options)


def _carry_out(
    job: "Job",
    mpi_ranks: MpiRanks,
    problem: "Problem",
    settings: dict[str, Any],
    folder: Path,
    *,
    progress: bool,
    trajectories: bool,
) -> Run:
    from analysis.results.writer import RunWriter
    from solvers.running import resuming
    from solvers.running.console import showing_progress
    from solvers.running.summary import summarise

    scenario = problem.scenario
    unfinished: dict[str, Any] = {"outcome": Outcome.UNFINISHED, "evacuation_time_s": None}
    unfinished |= {"exits": {exit.name: {"width_m": exit.width} for exit in scenario.plan.exits}}
    try:
        with deferring_signals():
            run_folder.write_summary(folder, unfinished | settings, run_folder.SETTINGS)
            resuming.keep_mesh(folder, problem.mesh)
            with (
                RunWriter(
                    folder,
                    scenario=scenario,
                    probe_count=len(problem.probes),
                    trajectories=trajectories,
                ) as writer,
                showing_progress(scenario.people, is_shown=progress) as observers,
            ):
                results = mpi_ranks.run(
                    job.work, ranks=job.ranks, problem=problem, writer=writer, observers=observers
                )
            run_folder.write_summary(folder, summarise(problem, results, settings))
    except (KeyboardInterrupt, OSError) as error:
        error.add_note(f"What was written is kept. To go on, repeat with: --out {folder} --resume")
        raise
    if resuming.has_ended(run := open_run(folder)):
        writer.checkpoints.clear()
    return run
