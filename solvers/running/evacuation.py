"""The main job, as a function."""

import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.results import folder as run_folder
from analysis.results.run import Run, open_run
from geometry.support.errors import InputError, require_positive
from solvers.models.registry import find_model
from solvers.parallel.ranks import MpiRanks, is_leading, lead
from solvers.running.extensions import Extensions, offered, offering
from solvers.running.mesh_error import add_mesh_error, finer_mesh
from solvers.running.method import METHOD_VERSION, parameters_to_go_on_with
from solvers.running.preconditions import require_few_runs, require_runnable

if TYPE_CHECKING:
    from mpi4py import MPI

    from geometry.meshing.mesh_size import MeshSize
    from geometry.scenario import Scenario
    from solvers.continuum.physics.laws import Laws
    from solvers.continuum.physics.terms import Term
    from solvers.running.loop import Callback


def run_evacuation(
    scenario: "Scenario",
    *,
    model: str = "continuum",
    preset: str = "design",
    parameters: Mapping[str, object] | None = None,
    mesh_size: "MeshSize | None" = None,
    max_time: float | None = None,
    seed: int = 0,
    runs: int = 1,
    threads: int | None = None,
    probes: Sequence[tuple[float, ...]] = (),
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
    laws: "Laws | None" = None,
    terms: "Sequence[Term]" = (),
    backend: str = "kernels",
    callbacks: "Sequence[Callback | Callable[[Any], Any]]" = (),
) -> Run:
    """Empty a room, and write a run folder. `analysis.write_report` adds the pictures.

    Under MPI, every rank calls this and gets the same result. Rank 0's arguments count, but
    each rank uses its own laws, terms and callbacks, which must be alike.

    Args:
        scenario: the plan and the crowd.
        model: continuum, social-force or grid.
        preset: design, lab, panic or paper.
        parameters: changes to the preset, by name.
        mesh_size: in metres, for the whole floor. The continuum also takes a pair: the size at
            openings and corners, and that on open floor. By default it is chosen from the plan.
        max_time: the simulated seconds after which to give up; by default far more than needed.
        seed: for the agent models. The runs of an ensemble take `seed`, `seed` + 1 and so on.
        runs: the size of the ensemble. The folder holds the first run, and the figures of all.
        threads: for the agent models, on each rank; by default all cores, unless under MPI.
        probes: points (x, y) at which to record density and velocity; in a building (x, y, z).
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
        laws, terms, backend: for the continuum, as in `build_model`. The run records them.
        callbacks: as in `simulate`. They follow the first run of an ensemble, and a checkpoint
            does not keep their own state.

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
        require_few_runs(runs)
        require_positive("The number of threads", threads)
        if seed < 0:
            raise InputError(f"The seed must be 0 or more, not {seed}.")
        chosen = find_model(model)
        values = chosen.parameters(preset, parameters or {})
        extensions.require_usable(chosen)
        if error_estimate and chosen.has_agents:
            raise InputError("--error-estimate is for the continuum. For agents, use --runs 20.")
        folder = None if out is None else Path(out)
        if resume and overwrite:
            raise InputError("Give --resume or --overwrite, not both.")
        is_held = bool(folder and folder.is_dir())
        if folder and is_held:
            context.enter_context(run_folder.held(folder))
        if folder and not resume:
            run_folder.require_usable(folder, overwrite=overwrite)
        require_runnable(scenario, chosen, values, probes=probes, mesh_size=mesh_size)

        # Only rank 0 comes here, and only with good input, so nobody else waits for the imports.
        from analysis.results.writer import RunWriter
        from solvers.running import console, resuming, summary
        from solvers.running.jobs import plan_job
        from solvers.running.loop import UserCallback
        from solvers.running.preparation import prepare
        from solvers.running.schedule import plan_schedule

        for callback in callbacks:
            UserCallback(callback)
        parcel = None
        if is_alone_here and mpi_ranks.size > 1 and extensions != offered_before:
            import cloudpickle

            parcel = cloudpickle.dumps(extensions)
        if resume:
            run_folder.require_resumable(folder)
        earlier, mesh = (
            resuming.find_unfinished(folder, scenario.plan) if resume and folder else (None, None)
        )
        method = earlier.summary.get("method_version", 1) if earlier else METHOD_VERSION
        changes = parameters or {}
        if earlier and (earlier.summary["model"], earlier.summary["preset"]) == (model, preset):
            changes = parameters_to_go_on_with(earlier, changes)
        if progress:
            context.enter_context(console.telling_of_compilation())
        ready = prepare(
            scenario,
            extensions,
            model=model,
            preset=preset,
            parameters=changes,
            mesh_size=mesh_size,
            probes=probes,
            is_scripted=bool(callbacks),
            mesh=mesh,
            is_of_first_release=method == 1,
        )
        layout, problem, seeds = ready.layout, ready.layout.problem, range(seed, seed + runs)
        schedule = plan_schedule(problem, max_time, frame_interval, checkpoint_interval)
        job = plan_job(
            chosen,
            layout,
            schedule,
            mpi_ranks,
            seeds,
            threads,
            all_ranks=all_ranks,
            extensions=extensions,
            parcel=parcel,
        )
        settings = {"model": model, "preset": preset, "method_version": method} | ready.record
        settings |= summary.describe_input(ready.scenario, problem, layout.parameters)
        settings |= {"seeds": [seeds[0], seeds[-1]] if chosen.has_agents else None}
        settings |= {"max_time_s": schedule.max_time, "ranks": job.ranks}
        settings |= {"hand_calculation": ready.hand.stored()}
        if earlier:
            resuming.require_same(earlier, settings, mesh_size)
            if resuming.has_ended(earlier):
                return earlier
            run_folder.reopen(folder := earlier.folder)
        else:
            folder = run_folder.make_folder(folder, name=scenario.plan.name)
            if not is_held:
                context.enter_context(run_folder.held(folder))
            run_folder.clear(folder, overwrite=overwrite)
        if progress:
            console.announce(problem, f"{model} model, {preset} preset", job, mpi_ranks)
        with resuming.resumable(
            folder, problem, settings | {"notices": ready.notices + job.notices}
        ):
            with (
                RunWriter(folder, problem, trajectories=trajectories) as writer,
                console.showing_progress(problem.people, is_shown=progress) as bar,
            ):
                output = {"layout": layout, "writer": writer, "callbacks": bar}
                results = mpi_ranks.run(job.work, ranks=job.ranks, **output)
            result = ready.conclude(results, job.notices)
            settings |= {"people": result.people if result.added else problem.people}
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
        same |= extensions._asdict()
        finer = finer_mesh(run)
        with scratch_run(
            scenario, mesh_size=finer, all_ranks=all_ranks, progress=progress, **same
        ) as second:
            add_mesh_error(run, second)
        return open_run(run.folder)

    extensions, is_alone_here = Extensions(laws, terms, backend, callbacks), is_leading()
    offered_before = offered()
    with offering(extensions):
        return lead(with_error, comm)


@contextmanager
def scratch_run(scenario: "Scenario", **options: Any) -> Iterator[Run]:
    """A run that is removed afterwards. It writes few frames, unless asked for more."""
    with tempfile.TemporaryDirectory(prefix="crowdfem-") as folder:
        options.setdefault("frame_interval", 1000)
        yield run_evacuation(scenario, out=folder, **options)
