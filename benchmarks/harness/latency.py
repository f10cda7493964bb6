"""On two ranks: prints the seconds that an exchange takes, and those that each byte adds."""

from functools import partial

from mpi4py import MPI

import numpy as np

from benchmarks.harness.timing import medians, timed


def _exchange(sent: np.ndarray, received: np.ndarray) -> None:
    comm = MPI.COMM_WORLD
    MPI.Request.Waitall([comm.Irecv(received, 1 - comm.rank), comm.Isend(sent, 1 - comm.rank)])


if __name__ == "__main__":
    sizes = 8, 100_000
    rivals = [timed(partial(_exchange, *np.ones((2, size), np.uint8))) for size in sizes]
    short, long = medians(*rivals, rounds=2000)
    if MPI.COMM_WORLD.rank == 0:
        print(short, (long - short) / sizes[1])
