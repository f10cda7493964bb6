"""How a model's work is shared: the continuum splits its mesh, and agent models their seeds."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

from mpi4py import MPI

from analysis.checkpoint import Checkpoints
from analysis.findings import Outcome
from analysis.folder import CENSUS_INTERVAL
from analysis.writer import RunWriter
from solvers.interrupts import OrderlyStop, request_stop, stop_requested
from solvers.loop import Observer
from solvers.models import Model
from solvers.recording import Figures, record_run
from solvers.schedule import Schedule
from solvers.simulation import Site
from solvers.team import Team

_NODES_PER_RANK = 4000
"""The fewest mesh nodes that repay a rank's start-up and messages."""


class Job(NamedTuple):
    """Work for `Team.run`. Rank 0 adds `site`, `writer` and `observers`, and gets all the runs."""

    work: Callable[..., list[Figures]]
    ranks: int
    description: str
    why_few_ranks: str
    notices: tuple[str, ...] = ()


def plan_job(
    model: Model,
    parameters: Any,
    site: Site,
    schedule: Schedule,
    team: Team,
    *,
    seeds: range,
    threads: int | None,
    all_ranks: bool,
) -> Job:
    """Choose the ranks and threads."""
    available = team.size if all_ranks else team.with_own_core
    if model.has_agents:
        ranks = min(available, len(seeds))
        threads = threads or (team.cores if ranks == 1 else 1)
        description = f"seed {seeds[0]}"
        if len(seeds) > 1:
            description = f"seeds {seeds[0]} to {seeds[-1]}; the bar follows the first run"
        work = partial(_run_agents, model, schedule, seeds, threads)
        return Job(work, ranks, description, "each takes whole runs; see --runs")
    nodes = len(site.mesh.points)
    return Job(
        partial(_run_continuum, parameters, schedule),
        available if all_ranks else min(available, max(nodes // _NODES_PER_RANK, 1)),
        f"{nodes:,} nodes {site.mesh.size:g} m apart",
        "the mesh is small; see --all-ranks",
        ("The continuum model is not random, so it ran once.",) * (len(seeds) > 1),
    )


def _run_continuum(
    parameters: Any,
    schedule: Schedule,
    comm: MPI.Intracomm,
    *,
    site: Site | None = None,
    **output: Any,
) -> list[Figures]:
    from solvers.continuum.simulation import ContinuumSimulation

    return [record_run(ContinuumSimulation(comm, parameters, site), schedule, comm=comm, **output)]


def _run_agents(
    model: Model,
    schedule: Schedule,
    seeds: range,
    threads: int,
    comm: MPI.Intracomm,
    *,
    site: Site | None = None,
    writer: RunWriter | None = None,
    observers: Sequence[Observer] = (),
) -> list[Figures]:
    from analysis.crowd_fields import FieldMaker
    from solvers.agent_simulation import AgentSimulation

    shared: Site = comm.bcast(site) if comm.size > 1 else site  # type: ignore[assignment]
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
        simulation = AgentSimulation(
            crowd,
            shared,
            field_maker,
            seed=seed,
            sample_interval=schedule.censuses_per_sample * CENSUS_INTERVAL,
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
