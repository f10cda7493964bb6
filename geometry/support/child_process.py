"""Runs one of our modules in a process of its own, for work that may crash or hang."""

import os
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

from geometry.support.spare_time import fill_wait

ONE_BLAS_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
"""Idle BLAS threads spin, and reserve memory. Each build of OpenBLAS reads one of these."""


def use_one_blas_thread() -> None:
    """In this process and its children, unless the user has chosen. Call it before NumPy loads."""
    for name, value in ONE_BLAS_THREAD.items():
        os.environ.setdefault(name, value)


def module_command(
    module: str, *arguments: str | Path, variables: Mapping[str, str] | None = None
) -> tuple[list[str], dict[str, str]]:
    """The words of `python -m module`, and its environment, with more `variables`."""
    # The child must find these very packages, and none that happen to lie in the user's folder.
    search_path = [str(Path(__file__).resolve().parents[2]), os.environ.get("PYTHONPATH", "")]
    own = {"PYTHONPATH": os.pathsep.join(filter(None, search_path))}
    command = [sys.executable, "-P", "-m", module, *map(str, arguments)]
    return command, os.environ | dict(variables or {}) | own


def run_module(
    module: str,
    *arguments: str | Path,
    folder: Path | None = None,
    time_limit: float | None = None,
    variables: Mapping[str, str] | None = None,
) -> subprocess.CompletedProcess[str]:
    """Run `python -m module` in `folder`, with more environment `variables`; capture its output.

    Raises:
        subprocess.TimeoutExpired: after `time_limit` seconds; the child is killed.
    """
    command, environment = module_command(module, *arguments, variables=variables)
    with subprocess.Popen(
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    ) as child:
        try:
            fill_wait(lambda: child.poll() is not None)
            output = child.communicate(timeout=time_limit)
        except BaseException:
            child.kill()
            raise
    return subprocess.CompletedProcess(command, child.returncode, *output)
