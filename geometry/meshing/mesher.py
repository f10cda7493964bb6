"""Has Gmsh fill outlines with triangles, under a time limit.

Gmsh cannot be interrupted, so it works in a process of its own, which is kept for the next mesh.
"""

import atexit
import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from geometry.support.arrays import Floats, Indices


@dataclass
class Model:
    """What Gmsh is to mesh. Each thing is known by its place in its list, counted from 1."""

    points: list[tuple[float, float]] = field(default_factory=list)
    lines: list[tuple[int, int]] = field(default_factory=list)
    loops: list[list[int]] = field(default_factory=list)
    surfaces: list[list[int]] = field(default_factory=list)
    exits: list[list[int]] = field(default_factory=list)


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
        worker = _worker()
        assert worker.stdin and worker.stdout
        try:
            pickle.dump((vars(model), options, seconds), worker.stdin)
            worker.stdin.flush()
            answer = pickle.load(worker.stdout)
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


def _worker() -> subprocess.Popen[bytes]:
    worker = _workers.get(os.getpid())
    if worker is None or worker.poll() is not None:
        worker = _workers[os.getpid()] = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("gmsh_worker.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
    return worker
