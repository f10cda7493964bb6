"""Times rivals in turn, so that a busy machine slows them alike."""

import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple


class Usage(NamedTuple):
    """What a whole process cost."""

    seconds: float
    processor_seconds: float
    megabytes: float


def medians(*rivals: Callable[[], float], rounds: int) -> list[float]:
    """The median of what each rival returns."""
    results = [[rival() for rival in rivals] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*results, strict=True)]


def timed(work: Callable[[], object]) -> Callable[[], float]:
    """A function that does the work and returns the seconds that it took."""

    def seconds() -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    return seconds


def python(*arguments: object, ranks: int | None = None) -> list[str]:
    """The command for this interpreter, under mpirun if there are `ranks`."""
    mpirun = [Path(sys.executable).with_name("mpirun"), "-n", ranks] if ranks else []
    return list(map(str, [*mpirun, sys.executable, *arguments]))


def evacuate(
    plan: Path, *flags: object, out: Path, ranks: int | None = None, pictures: bool = False
) -> tuple[Usage, dict[str, Any]]:
    """Run the command, in place of any earlier run. Returns its cost and its summary."""
    shutil.rmtree(out, ignore_errors=True)
    flags += ("--no-pictures",) * (not pictures) + ("--quiet", "--out", out)
    command = python("-m", "solvers.evacuate", plan, *flags, ranks=ranks)
    usage = run_process(command, status=3 if "--max-time" in flags else 0)
    return usage, json.loads((out / "summary.json").read_text())


def run_process(command: Sequence[str], *, status: int = 0) -> Usage:
    """Run a command to its end. The memory is the peak of its largest process."""
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, ending, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(ending) != status:
        raise RuntimeError(f"{' '.join(command)} failed")
    return Usage(
        time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6
    )
