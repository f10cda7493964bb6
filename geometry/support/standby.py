"""A child process that loads its libraries now, and is told later which folder to work on."""

import atexit
import gc
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from geometry.support.child_process import module_command

_NICENESS = 5


class Standby:
    """Runs `python -m module`, which must call `await_order`."""

    def __init__(self, module: str) -> None:
        command, environment = module_command(module)
        self._child = subprocess.Popen(
            command,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
        )

    def give_way(self) -> None:
        """Let the parent keep its core, if there are too few for all."""
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, self._child.pid, os.nice(0) + _NICENESS)

    def work_on(self, folder: Path, *, time_limit: float) -> str | None:
        """Wait until the child has done so. Returns the reason for a failure."""
        try:
            _, complaints = self._child.communicate(os.fsencode(folder), time_limit)
        except subprocess.TimeoutExpired:
            return "it took too long"
        if self._child.returncode < 0:
            return "it crashed"
        lines = complaints.decode(errors="replace").strip().splitlines() or ["it failed"]
        return lines[-1] if self._child.returncode else None

    def close(self) -> None:
        """End the child, if it is still there."""
        with self._child:
            self._child.kill()


def await_order() -> Path:
    """In the child: the folder. If the parent ends without naming one, so does the child."""
    atexit.register(gc.freeze)  # or else leaving would search every object for cycles
    return Path(os.fsdecode(sys.stdin.buffer.read()) or sys.exit())
