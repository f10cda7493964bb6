"""Runs one of our modules in a process of its own, for work that may crash or hang."""

import os
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path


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
    return subprocess.run(
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=time_limit,
        check=False,
    )
