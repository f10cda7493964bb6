"""Times rivals in turn, so that a busy machine slows them alike."""

import os
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple


class Usage(NamedTuple):
    """What a whole process cost."""

    seconds: float
    megabytes: float


def median_seconds(*rivals: Callable[[], object], rounds: int) -> list[float]:
    """The median time of each rival, after one call to warm it up."""
    times: list[list[float]] = [[] for _ in rivals]
    for _ in range(rounds + 1):
        for rival, samples in zip(rivals, times, strict=True):
            started = time.perf_counter()
            rival()
            samples.append(time.perf_counter() - started)
    return [statistics.median(samples[1:]) for samples in times]


def run_process(command: Sequence[str], *, status: int = 0) -> Usage:
    """Run a command to its end. The memory is the peak of its largest process."""
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, ending, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(ending) != status:
        raise RuntimeError(f"{' '.join(command)} failed")
    return Usage(time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e6)
