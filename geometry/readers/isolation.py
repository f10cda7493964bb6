"""Reads a plan in a child process, under limits of time and memory.

A script can loop for ever, a small drawing can unfold into a huge one, and one syntax error spoils
Gmsh for the rest of its process.
"""

import pickle
import signal
import subprocess
import tempfile
from pathlib import Path

from geometry.building.plan import FloorPlan
from geometry.readers.drawings.tracing import PlanError, Tracing
from geometry.readers.request import Request
from geometry.support import limits
from geometry.support.child_process import ONE_BLAS_THREAD, run_module
from geometry.support.errors import InputError

_BUSIEST = 8
"""How many times its processor time the child may take by the clock."""


def read_in_child(request: Request) -> tuple[FloorPlan, Tracing]:
    """The plan and what its file holds, as `geometry.readers.child` reads it."""
    path, seconds, memory = request.path, limits.PARSE_SECONDS, limits.PARSE_BYTES
    if_slow = (
        "Look for a loop with no end or for walls that cross each other, and leave out detail."
    )
    if_large = "Look for a list or loop that is too long, and leave out detail."
    if request.is_ifc:
        seconds, memory = limits.IFC_SECONDS, limits.IFC_BYTES
        if_slow = if_large = "Export fewer storeys, or less detail."
    too_slow = InputError(
        f"Reading {path} was still running after {seconds:g} s, which is the limit. {if_slow}"
    )
    with tempfile.TemporaryDirectory(prefix="crowdfem-") as scratch:
        (Path(scratch) / "request").write_bytes(pickle.dumps((request, seconds, memory)))
        try:
            child = run_module(
                "geometry.readers.child",
                scratch,
                time_limit=_BUSIEST * seconds,
                variables=ONE_BLAS_THREAD,
            )
        except subprocess.TimeoutExpired:
            raise too_slow from None
        if child.returncode == -signal.SIGXCPU:
            raise too_slow
        if child.returncode and any(word in child.stderr for word in ("bad_alloc", "MemoryError")):
            raise InputError(
                f"Reading {path} needs over {memory / 1e9:g} GB of memory, which is the limit. "
                + if_large
            )
        if child.returncode < 0:
            raise InputError(
                f"{path} made its reader crash. Open it in the program that it came from, to find "
                "the faulty part."
            )
        if child.returncode:
            raise RuntimeError(f"The reader of {path} failed:\n{child.stderr}")
        answer, tracing = pickle.loads((Path(scratch) / "answer").read_bytes())
    if type(answer) is InputError and (tracing.layers or tracing.floor):
        answer = PlanError(*answer.args)
        answer.tracing = tracing
    if isinstance(answer, InputError):
        raise answer
    return answer, tracing
