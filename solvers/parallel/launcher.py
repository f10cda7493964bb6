"""Notices a launcher that does not connect its processes, such as another MPI's `mpirun`."""

import os
import sys
import time
from pathlib import Path
from typing import NoReturn

from geometry.support.command import Status

_REMEDY = (
    f"Use {Path(sys.executable).with_name('mpirun')}, which belongs to this installation. Under "
    "Slurm, call it in the job script in place of srun."
)


def start_mpi() -> None:
    """End with a message where MPI itself would abort. Nothing may have started it before."""
    if "PMIX_RANK" not in os.environ or "PMI_RANK" in os.environ or "mpi4py.MPI" in sys.modules:
        return
    import mpi4py

    mpi4py.rc(initialize=False, finalize=True)
    from mpi4py import MPI

    if MPI.get_vendor()[0] == "MPICH" and "pmix" not in MPI.Get_library_version().lower():
        launcher = (
            "Open MPI's mpirun" if "OMPI_COMM_WORLD_RANK" in os.environ else "a PMIx launcher"
        )
        refuse(f"This was started by {launcher}, but it uses MPICH. {_REMEDY}")
    MPI.Init_thread()


def unconnected_copies(ranks: int) -> str | None:
    """What is wrong, if more processes were started than the `ranks` that MPI has joined."""
    launcher, _, copies = _launch()
    if ranks > 1 or copies < 2:
        return None
    return (
        f"{launcher} started {copies} copies that MPI does not connect, so each would do all of "
        f"the work and write the same files. {_REMEDY} For a separate run in each, put "
        "`mpirun -n 1` before the command."
    )


def refuse(message: str) -> NoReturn:
    """End this copy. Only the first one speaks."""
    if _launch()[1] == 0:
        print(f"error: {message}", file=sys.stderr, flush=True)
    else:
        time.sleep(2)  # a launcher kills all the copies once one has failed
    raise SystemExit(Status.BAD_INPUT.value)


def _launch() -> tuple[str, int, int]:
    """The innermost launcher, this process's number, and how many it started."""

    def number(name: str) -> int:
        return int(text) if (text := os.environ.get(name, "")).isdecimal() else 0

    for prefix in ("PMI", "OMPI_COMM_WORLD"):
        if size := number(f"{prefix}_SIZE"):
            return "Another MPI's launcher", number(f"{prefix}_RANK"), size
    rank = number("SLURM_PROCID") or number("PMIX_RANK")
    # A job's script has the job's number of tasks too, but is no step.
    is_step = rank > 0 or "SLURM_STEP_ID" in os.environ
    return "srun", rank, number("SLURM_STEP_NUM_TASKS") or number("SLURM_NTASKS") * is_step
