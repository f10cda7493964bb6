"""Starts a real editor."""

import re
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple


class Editor(NamedTuple):
    address: str
    folder: Path
    process: subprocess.Popen


@contextmanager
def started(folder, *arguments):
    command = [sys.executable, "-m", "solvers.edit", "--no-browser", *arguments]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Editor(re.search(r"http\S+", process.stdout.readline())[0], folder, process)
        finally:
            process.terminate()
