"""Shares work among MPI ranks: rank 0 leads, and the others sleep until it calls on them.

A rank that waits inside MPI spins, and takes a core from one that works. So the helpers poll and
sleep, and this module imports nothing heavy.
"""

import os
import socket
import sys
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

from mpi4py import MPI

from geometry.support.child_process import use_one_blas_thread
from geometry.support.command import RANK_VARIABLES, Parser
from solvers.parallel.interrupts import OrderlyStop, ignoring_signals
from solvers.parallel.launcher import refuse, unconnected_copies

_TAG = 0x0CF0
_NAP = 0.02
_leading: ContextVar["MpiRanks | None"] = ContextVar("leading", default=None)
_last_words: ContextVar[str] = ContextVar("last words", default="")


class _Job(NamedTuple):
    work: Callable[[MPI.Intracomm], Any]
    ranks: list[int]
    last_words: str


class _Dismissal(NamedTuple):
    result: Any
    error: BaseException | None


class MpiRanks:
    """The ranks of a communicator, as rank 0 sees them.

    Attributes:
        size: how many there are.
        with_own_core: how many can work at once.
        cores: how many cores rank 0 may use.
        is_launched: whether mpirun has chosen the number of processes.
    """

    def __init__(self, comm: MPI.Intracomm) -> None:
        self._comm = comm
        seats = [_seat(), *(receive(comm, rank) for rank in range(1, comm.size))]
        hosts = [host for host, _ in seats]
        cores = {host: set().union(*(c for h, c in seats if h == host)) for host in set(hosts)}
        shares = [hosts[:rank].count(host) >= len(cores[host]) for rank, host in enumerate(hosts)]
        self._best_first = sorted(range(comm.size), key=shares.__getitem__)
        self.size, self.cores = comm.size, len(seats[0][1])
        self.with_own_core = shares.count(False)
        self.is_launched = comm.size > 1 or any(name in os.environ for name in RANK_VARIABLES)

    def run[Result](
        self, work: Callable[..., Result], /, *, ranks: int, **leader_only: Any
    ) -> Result:
        """Call `work(comm)` on this many ranks, and on rank 0 with the further keywords."""
        job = _Job(work, self._best_first[:ranks], _last_words.get())
        for rank in job.ranks[1:]:
            send(self._comm, job, rank)
        with _working(self._comm, job) as comm:
            return work(comm, **leader_only)


def lead[Result](action: Callable[[MpiRanks], Result], comm: MPI.Intracomm | None = None) -> Result:
    """Call `action` on rank 0. Every rank calls this, and gets its result or its exception."""
    if mpi_ranks := _leading.get():
        return action(mpi_ranks)
    comm = MPI.COMM_WORLD if comm is None else comm
    if comm.rank > 0:
        return _serve(comm)
    mpi_ranks = MpiRanks(comm)
    token = _leading.set(mpi_ranks)
    dismissal = _Dismissal(None, RuntimeError("Rank 0 has failed."))
    try:
        result = action(mpi_ranks)
        dismissal = _Dismissal(result, None)
        return result
    except (ValueError, OSError, KeyboardInterrupt) as error:
        # These can be sent, and callers catch them.
        dismissal = _Dismissal(None, error)
        raise
    finally:
        _leading.reset(token)
        for rank in range(1, comm.size):
            send(comm, dismissal, rank)


def is_leading() -> bool:
    """Whether this is within `lead`, so that the other ranks do not make the same calls."""
    return _leading.get() is not None


def lead_command(
    parser: Parser, action: Callable[[Any], int | None], arguments: Sequence[str] | None
) -> int:
    """Run a command on rank 0, and give every rank its exit status."""
    use_one_blas_thread()
    if problem := unconnected_copies(MPI.COMM_WORLD.size):
        refuse(problem)
    return lead(lambda _: parser.run(action, arguments))


@contextmanager
def alone() -> Iterator[None]:
    """Within this, `lead` finds one rank with one core, as the others have work of their own."""
    mpi_ranks = MpiRanks(MPI.COMM_SELF)
    mpi_ranks.cores = 1
    token = _leading.set(mpi_ranks)
    try:
        yield
    finally:
        _leading.reset(token)


@contextmanager
def saying_on_abort(words: str) -> Iterator[None]:
    """Within this, a rank that must abort all the others prints these words first."""
    token = _last_words.set(words)
    try:
        yield
    finally:
        _last_words.reset(token)


def _serve(comm: MPI.Intracomm) -> Any:
    # Ctrl-C reaches every rank, and rank 0 answers it for all.
    with ignoring_signals():
        send(comm, _seat(), 0)
        while isinstance(order := receive(comm, 0), _Job):
            with _working(comm, order) as members:
                order.work(members)
    if order.error is not None:
        raise order.error
    return order.result


@contextmanager
def _working(comm: MPI.Intracomm, job: _Job) -> Iterator[MPI.Intracomm]:
    if len(job.ranks) == 1:
        yield MPI.COMM_SELF
        return
    members = comm.Create_group(comm.group.Incl(job.ranks))
    try:
        yield members
    except OrderlyStop:
        if members.rank == 0:
            raise
    except BaseException as error:
        # The others are waiting for this rank inside MPI, where only an abort reaches them.
        if isinstance(error, OSError | KeyboardInterrupt):
            print(f"\nerror: {str(error) or 'interrupted'}", file=sys.stderr, flush=True)
        else:
            traceback.print_exc()
        print(job.last_words, file=sys.stderr, flush=True)
        time.sleep(0.2)  # lets mpirun pass the message on
        comm.Abort(1)
    members.Free()


def send(comm: MPI.Intracomm, message: Any, rank: int) -> None:
    """Send what `receive` takes."""
    comm.send(message, rank, _TAG)


def receive(comm: MPI.Intracomm, rank: int) -> Any:
    """Sleep until that rank sends something."""
    # MPICH moves a message in during one probe, and reports it to the next.
    while not (comm.iprobe(rank, _TAG) or comm.iprobe(rank, _TAG)):
        time.sleep(_NAP)
    return comm.recv(source=rank, tag=_TAG)


def _seat() -> tuple[str, set[int]]:
    """This rank's machine, and the cores that it may use there."""
    if sys.platform == "linux":
        return socket.gethostname(), os.sched_getaffinity(0)
    return socket.gethostname(), set(range(os.cpu_count() or 1))
