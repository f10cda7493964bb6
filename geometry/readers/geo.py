"""Reads a Gmsh script, in a child process.

A script can loop for ever, and one syntax error spoils Gmsh for the rest of its process.
"""

import json
import re
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from geometry.child_process import run_module
from geometry.errors import InputError
from geometry.readers.drawing import Drawing
from geometry.readers.elements import Block, drawing_from_elements
from geometry.readers.geo_script import copy_script
from geometry.wording import printable

TIME_LIMIT = 30.0
"""Seconds that a script may run."""


def read_geo(path: Path) -> Drawing:
    """Run a `.geo` file in a scratch folder, and collect the shapes that it defines."""
    return read_with_gmsh(path, copy_script)


def read_with_gmsh(path: Path, copy: Callable[[Path, Path], dict[str, Path]]) -> Drawing:
    """Open what `copy` puts into a scratch folder. It works as `copy_script` does."""
    with tempfile.TemporaryDirectory(prefix="crowdfem-") as scratch:
        folder = Path(scratch)
        originals = copy(path, folder)
        try:
            child = run_module(
                "geometry.readers.geo_child",
                next(iter(originals)),
                "result.json",
                folder=folder,
                time_limit=TIME_LIMIT,
            )
        except subprocess.TimeoutExpired:
            raise InputError(
                f"{path} was still running after {TIME_LIMIT:g} s. Look for a loop with no end, "
                "or for walls that cross each other."
            ) from None
        if child.returncode < 0:
            raise InputError(f"{path} made Gmsh crash. Open it in Gmsh to find the faulty line.")
        if child.returncode:
            raise RuntimeError(f"Gmsh did not start:\n{child.stderr}")
        result = json.loads((folder / "result.json").read_text())
    if "error" in result:
        raise InputError(_explain(printable(result["error"]), path, originals))
    return drawing_from_elements(
        file=str(path),
        points=np.reshape(result["points"], (-1, 3)),
        blocks=[Block(np.array(corners), groups) for corners, groups in result["blocks"]],
        names={(dimension, number): name for dimension, number, name in result["names"]},
    )


def _explain(error: str, path: Path, originals: dict[str, Path]) -> str:
    located = re.match(r"'.*?(\d+\.geo)', line (\d+) ?: (.*)", error)
    if not located:
        return f"{path}: {error.rstrip('.')}. Correct that; `gmsh {path.name}` shows the drawing."
    copy, line, cause = located.groups()
    remedy = "Correct that line."
    if "syntax error" in cause:
        remedy = "Check that line, and that the statement before it ends with a semicolon."
    return f"{originals[copy]}, line {line}: {cause}. {remedy}"
