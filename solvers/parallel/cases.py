"""Maps a function over independent cases: on the MPI ranks, or without mpirun on the cores."""

import os
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any, NamedTuple

from mpi4py import MPI

from geometry.support.child_process import ONE_BLAS_THREAD
from solvers.parallel.interrupts import OrderlyStop
from solvers.parallel.ranks import MpiRanks, alone, lead, receive, send

type Listener = Callable[[int, "Attempt"], None]


class Attempt(NamedTuple):
    """What became of a case: its result, or the exception that ended it."""

    result: Any
    error: Exception | None


def run_cases[Case, Result](work: Callable[[Case], Result], cases: Iterable[Case]) -> list[Result]:
    """`[work(case) for case in cases]`, in parallel. Each free rank or core takes the next case.

    Under MPI, every rank calls this and gets the same list. Rank 0's arguments count. Within
    `work`, `run_evacuation` uses one core.

    Raises:
        Exception: that of the first case that failed, once all have been tried.
    """

    def run(mpi_ranks: MpiRanks) -> list[Result]:
        attempts = attempt_cases(work, list(cases), mpi_ranks)
        for attempt in attempts:
            if attempt.error:
                raise attempt.error
        return [attempt.result for attempt in attempts]

    return lead(run)


def attempt_cases(
    work: Callable[[Any], Any],
    cases: list[Any],
    mpi_ranks: MpiRanks,
    *,
    listener: Listener | None = None,
) -> list[Attempt]:
    """Try every case, and tell the listener of each as it ends, by its index."""
    attempts: dict[int, Attempt] = {}

    def keep(index: int, attempt: Attempt) -> None:
        attempts[index] = attempt
        if listener:
            listener(index, attempt)

    if mpi_ranks.is_launched or min(mpi_ranks.cores, len(cases)) < 2:
        ranks = max(min(mpi_ranks.with_own_core, len(cases)), 1)
        mpi_ranks.run(_on_ranks, ranks=ranks, work=work, cases=enumerate(cases), keep=keep)
    else:
        _on_cores(work, cases, keep, workers=min(mpi_ranks.cores, len(cases)))
    return [attempts[index] for index in range(len(cases))]


def _attempt(work: Callable[[Any], Any], case: Any) -> Attempt:
    try:
        with alone():
            return Attempt(work(case), None)
    except OrderlyStop:  # the other cases know nothing of it
        raise KeyboardInterrupt from None
    except Exception as error:
        # A traceback does not survive the way to another process.
        error.add_note("".join(traceback.format_tb(error.__traceback__)))
        return Attempt(None, error)


def _on_cores(work: Callable[[Any], Any], cases: list[Any], keep: Listener, workers: int) -> None:
    # Unlike multiprocessing, loky does not run the user's script again in each worker.
    import loky

    pool = loky.get_reusable_executor(
        workers,
        timeout=60,
        env=ONE_BLAS_THREAD,
        initializer=_end_with,
        initargs=(os.getpid(),),
    )
    futures = {pool.submit(_attempt, work, case): index for index, case in enumerate(cases)}
    try:
        for future in as_completed(futures):
            keep(futures[future], future.result())
    except BaseException:
        pool.shutdown(wait=False, kill_workers=True)
        raise


def _end_with(parent: int) -> None:
    """A worker that outlived a killed study would go on writing beside its resumption."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _on_ranks(
    comm: MPI.Intracomm,
    *,
    work: Callable[[Any], Any] | None = None,
    cases: Iterator[tuple[int, Any]] | None = None,
    keep: Listener | None = None,
) -> None:
    import cloudpickle

    if work is None or cases is None or keep is None:
        while order := receive(comm, 0):
            send(comm, cloudpickle.dumps(_attempt(*cloudpickle.loads(order))), 0)
        return

    def supply(rank: int) -> None:
        for index, case in cases:
            send(comm, cloudpickle.dumps((work, case)), rank)
            keep(index, cloudpickle.loads(receive(comm, rank)))
        send(comm, None, rank)

    # Rank 0 takes cases too, while a sleeping thread looks after each of the others.
    suppliers = ThreadPoolExecutor(comm.size)
    supplies = [suppliers.submit(supply, rank) for rank in range(1, comm.size)]
    for index, case in cases:
        keep(index, _attempt(work, case))
    for finished in supplies:
        finished.result()
