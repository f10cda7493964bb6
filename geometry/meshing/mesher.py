"""Has Gmsh fill outlines with triangles, under a time limit.

Gmsh cannot be interrupted, so it works in a process of its own, which is kept for the next mesh.
"""

import atexit
import contextlib
import os
import pickle
import select
import signal
import subprocess
import sys
import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from geometry.support.arrays import Floats, Indices
from geometry.support.child_process import ONE_BLAS_THREAD
from geometry.support.spare_time import fill_wait


@dataclass
class Model:
    """What Gmsh is to mesh. Each thing is known by its place in its list, counted from 1."""

    points: list[tuple[float, float]] = field(default_factory=list)
    lines: list[tuple[int, int]] = field(default_factory=list)
    loops: list[list[int]] = field(default_factory=list)
    surfaces: list[list[int]] = field(default_factory=list)
    exits: list[list[int]] = field(default_factory=list)
    fine_places: list[list[float]] = field(default_factory=list)
    grading: dict[str, float] = field(default_factory=dict)
    """The settings of Gmsh's `Threshold` field, over the distance from the nearest fine place."""


class Elements(NamedTuple):
    """The nodes' `tags` and places, and the tags of each surface's corners and each exit's ends."""

    tags: Indices
    points: Floats
    corners: list[Indices]
    exit_ends: list[Indices]


class MeshingError(Exception):
    """Why Gmsh gave no mesh."""


_workers: dict[int, subprocess.Popen[bytes]] = {}
"""By the process that started it, since a forked copy must not share it."""
_one_at_a_time = threading.Lock()


def add(things: list[Any], thing: Any) -> int:
    """Put something into a list of a `Model`, and return its number."""
    things.append(thing)
    return len(things)


def triangulate(model: Model, options: dict[str, float], *, seconds: float) -> Elements:
    """Mesh the model within so many seconds of processor time."""
    with _one_at_a_time:
        worker = start_worker()
        answers = worker.stdout
        assert worker.stdin and answers
        try:
            pickle.dump((vars(model), options, seconds), worker.stdin)
            worker.stdin.flush()
            fill_wait(lambda: bool(select.select([answers], [], [], 0)[0]))
            answer = pickle.load(answers)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            status = worker.wait()
            end_worker()
            if status > 0:
                raise OSError(
                    "Gmsh did not start. See its message above, or reinstall it."
                ) from None
            is_late = status == -signal.SIGXCPU
            raise MeshingError(
                f"it was still at work after {seconds:.0f} s, which is the limit"
                if is_late
                else "it crashed"
            ) from None
        except BaseException:
            end_worker()
            raise
    if isinstance(answer, str):
        raise MeshingError(answer)
    return Elements(*answer)


@atexit.register
def end_worker() -> None:
    """Give back its memory. The next mesh starts another."""
    if worker := _workers.pop(os.getpid(), None):
        worker.kill()
        with contextlib.suppress(OSError, ValueError):
            worker.communicate()


def start_worker() -> subprocess.Popen[bytes]:
    """Unless there is one. A command can call this early, to have it ready."""
    worker = _workers.get(os.getpid())
    if worker is None or worker.poll() is not None:
        worker = _workers[os.getpid()] = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("gmsh_worker.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | ONE_BLAS_THREAD,
        )
    return worker
