"""How a model's work is shared: the continuum splits its mesh, and agent models their seeds."""

import pickle
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

from mpi4py import MPI

from analysis.results.checkpoint import Checkpoints
from analysis.results.folder import Outcome
from analysis.results.result import EvacuationResult
from analysis.results.writer import RunWriter
from solvers.models.history import by_name
from solvers.models.protocol import places_of
from solvers.models.registry import ModelKind
from solvers.parallel.interrupts import OrderlyStop, request_stop, stop_requested
from solvers.parallel.ranks import MpiRanks
from solvers.running.callbacks import record_run
from solvers.running.extensions import Extensions, offered
from solvers.running.loop import Callback, UserCallback
from solvers.running.schedule import Schedule

_NODES_PER_RANK = 4000
"""The fewest mesh nodes that repay a rank's start-up and messages."""
_UFL_COST = 10
"""Roughly that of a node in the `ufl` back end, beside the kernels."""


class Job(NamedTuple):
    """Work for `MpiRanks.run`. Rank 0 adds `layout`, `writer` and `callbacks`."""

    work: Callable[..., list[EvacuationResult]]
    ranks: int
    description: str
    why_few_ranks: str
    notices: tuple[str, ...] = ()


def plan_job(
    model: ModelKind,
    layout: Any,
    schedule: Schedule,
    mpi_ranks: MpiRanks,
    seeds: range,
    threads: int | None,
    *,
    all_ranks: bool,
    extensions: Extensions,
    parcel: bytes | None,
) -> Job:
    """Choose the ranks and threads. Ranks that lack the `extensions` find them in the `parcel`."""
    # A script's own code may talk to every rank.
    all_ranks |= bool(extensions.terms or extensions.callbacks) and not model.has_agents
    available = mpi_ranks.size if all_ranks else mpi_ranks.with_own_core
    if model.has_agents:
        ranks = min(available, len(seeds))
        threads = threads or (mpi_ranks.cores if ranks == 1 else 1)
        description = f"seed {seeds[0]}"
        if len(seeds) > 1:
            description = f"seeds {seeds[0]} to {seeds[-1]}; the bar follows the first run"
        work = partial(_run_agents, model, schedule, seeds, threads)
        return Job(work, ranks, description, "each takes whole runs; see --runs")
    nodes, is_ufl = len(layout.problem.mesh.points), extensions.backend == "ufl"
    fewest = _NODES_PER_RANK // (_UFL_COST if is_ufl else 1)
    return Job(
        partial(_run_continuum, schedule, parcel),
        available if all_ranks else min(available, max(nodes // fewest, 1)),
        f"{nodes:,} nodes {layout.problem.mesh.sizes} apart" + ", from the UFL forms" * is_ufl,
        "the mesh is small; see --all-ranks",
        ("The continuum model is not random, so it ran once.",) * (len(seeds) > 1),
    )


def _run_continuum(
    schedule: Schedule,
    parcel: bytes | None,
    comm: MPI.Intracomm,
    *,
    layout: Any = None,
    writer: RunWriter | None = None,
    callbacks: Sequence[Callback] = (),
) -> list[EvacuationResult]:
    from solvers.continuum.model import Continuum

    laws, terms, backend, own = pickle.loads(parcel) if parcel and comm.rank else offered()
    model = Continuum(comm, layout, laws=laws, terms=terms, backend=backend, keeps_mesh=bool(own))
    return [
        record_run(model, schedule, writer=writer, callbacks=[*map(UserCallback, own), *callbacks])
    ]


def _run_agents(
    kind: ModelKind,
    schedule: Schedule,
    seeds: range,
    threads: int,
    comm: MPI.Intracomm,
    *,
    layout: Any = None,
    writer: RunWriter | None = None,
    callbacks: Sequence[Callback] = (),
) -> list[EvacuationResult]:
    from analysis.measures.crowd_fields import FieldMaker
    from solvers.models.agent_model import AgentModel

    layout = comm.bcast(layout) if comm.size > 1 else layout
    field_maker, ours = FieldMaker(layout.problem.mesh), seeds[comm.rank :: comm.size]
    callbacks = [*map(UserCallback, offered().callbacks), *callbacks]
    finished = Checkpoints(comm.bcast(writer and writer.folder))

    def run(seed: int, threads: int = 1) -> EvacuationResult | None:
        if stored := finished.load(f"seed-{seed}"):
            if lists := stored.pop("by_place", None):  # as version 1 has them
                stored |= by_name(places_of(layout.problem), *lists.values())
            return EvacuationResult.model_validate(stored)
        if stop_requested() and seed != seeds[0]:
            return None
        crowd = kind.crowd.start(layout, seed=seed, threads=threads)
        model = AgentModel(crowd, layout, field_maker, seed=seed)
        output: dict[str, Any] = {"writer": writer, "callbacks": callbacks}
        try:
            result = record_run(model, schedule, **output if seed == seeds[0] else {})
        except OrderlyStop:
            return None
        result = result.changed(seed=seed)
        if len(seeds) > 1 and result.outcome != Outcome.TIME_LIMIT:
            finished.save(f"seed-{seed}", result.stored())
        return result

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
    return sorted(comm.allreduce(results), key=lambda result: result.seed)
