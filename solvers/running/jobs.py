"""How a model's work is shared: the continuum splits its mesh, and agent models their seeds."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

from mpi4py import MPI

from analysis.results.checkpoint import Checkpoints
from analysis.results.findings import Outcome
from analysis.results.folder import SAMPLE_INTERVAL
from analysis.results.writer import RunWriter
from solvers.models.protocol import Problem
from solvers.models.registry import Model
from solvers.parallel.interrupts import OrderlyStop, request_stop, stop_requested
from solvers.parallel.ranks import MpiRanks
from solvers.running.loop import Observer
from solvers.running.recording import Figures, record_run
from solvers.running.schedule import Schedule

_NODES_PER_RANK = 4000
"""The fewest mesh nodes that repay a rank's start-up and messages."""


class Job(NamedTuple):
    """Work for `MpiRanks.run`. Rank 0 adds `problem`, `writer` and `observers`."""

    work: Callable[..., list[Figures]]
    ranks: int
    description: str
    why_few_ranks: str
    notices: tuple[str, ...] = ()


def plan_job(
    model: Model,
    parameters: Any,
    problem: Problem,
    schedule: Schedule,
    mpi_ranks: MpiRanks,
    *,
    seeds: range,
    threads: int | None,
    all_ranks: bool,
) -> Job:
    """Choose the ranks and threads."""
    available = mpi_ranks.size if all_ranks else mpi_ranks.with_own_core
    if model.has_agents:
        ranks = min(available, len(seeds))
        threads = threads or (mpi_ranks.cores if ranks == 1 else 1)
        description = f"seed {seeds[0]}"
        if len(seeds) > 1:
            description = f"seeds {seeds[0]} to {seeds[-1]}; the bar follows the first run"
        work = partial(_run_agents, model, schedule, seeds, threads)
        return Job(work, ranks, description, "each takes whole runs; see --runs")
    nodes = len(problem.mesh.points)
    return Job(
        partial(_run_continuum, parameters, schedule),
        available if all_ranks else min(available, max(nodes // _NODES_PER_RANK, 1)),
        f"{nodes:,} nodes {problem.mesh.size:g} m apart",
        "the mesh is small; see --all-ranks",
        ("The continuum model is not random, so it ran once.",) * (len(seeds) > 1),
    )


def _run_continuum(
    parameters: Any,
    schedule: Schedule,
    comm: MPI.Intracomm,
    *,
    problem: Problem | None = None,
    **output: Any,
) -> list[Figures]:
    from solvers.continuum.model import ContinuumModel

    return [record_run(ContinuumModel(comm, parameters, problem), schedule, comm=comm, **output)]


def _run_agents(
    model: Model,
    schedule: Schedule,
    seeds: range,
    threads: int,
    comm: MPI.Intracomm,
    *,
    problem: Problem | None = None,
    writer: RunWriter | None = None,
    observers: Sequence[Observer] = (),
) -> list[Figures]:
    from analysis.measures.crowd_fields import FieldMaker
    from solvers.models.agent_model import AgentModel

    shared: Problem = comm.bcast(problem) if comm.size > 1 else problem  # type: ignore[assignment]
    field_maker, ours = FieldMaker(shared.mesh), seeds[comm.rank :: comm.size]
    finished = Checkpoints(comm.bcast(writer and writer.folder))

    def run(seed: int, threads: int = 1) -> Figures | None:
        if figures := finished.load(f"seed-{seed}"):
            return figures
        if stop_requested() and seed != seeds[0]:
            return None
        crowd = model.crowd.start(shared.layout, seed=seed, threads=threads)
        output: dict[str, Any] = (
            {"writer": writer, "observers": observers} if seed == seeds[0] else {}
        )
        simulation = AgentModel(
            crowd,
            shared,
            field_maker,
            seed=seed,
            sample_interval=schedule.samples_per_density * SAMPLE_INTERVAL,
        )
        try:
            figures = {"seed": seed, **record_run(simulation, schedule, **output)}
        except OrderlyStop:
            return None
        if len(seeds) > 1 and figures["outcome"] != Outcome.TIME_LIMIT:
            finished.save(f"seed-{seed}", figures)
        return figures

    if len(ours) == 1:
        results = [run(ours[0], threads)]
    else:
        # The kernels release the interpreter's lock, so threads can take a run each.
        with ThreadPoolExecutor(threads) as pool:
            try:
                results = list(pool.map(run, ours))
            except BaseException:
                request_stop()
                raise
    if None in results:
        raise KeyboardInterrupt
    return sorted(comm.allreduce(results), key=lambda figures: figures["seed"])
