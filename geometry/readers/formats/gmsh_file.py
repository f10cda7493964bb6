"""Has Gmsh open a copy of a script or mesh. This spoils Gmsh for the rest of the process."""

import contextlib
import re
from pathlib import Path

from geometry.readers.drawings.drawing import Drawing
from geometry.readers.drawings.text import read_text
from geometry.support.errors import InputError
from geometry.support.wording import printable


def read_with_gmsh(folder: Path, originals: dict[str, Path]) -> Drawing:
    """Open the first of the copies in `folder`. `originals` has the original of each, by name."""
    from geometry.readers.formats.gmsh_model import GmshError, open_model

    name, path = next(iter(originals.items()))
    try:
        with contextlib.chdir(folder):
            return open_model(name, file=str(path))
    except GmshError as error:
        raise InputError(_explain(printable(str(error)), path, originals)) from None


def copy_mesh(path: Path, copy: Path) -> None:
    """Copy a mesh, and nothing else: Gmsh would run any other file as a script."""
    data = path.read_bytes()
    if not data.startswith(b"$MeshFormat") or b"\0" not in data:
        data = read_text(path).lstrip().encode() + b"\n"
    if not data.startswith(b"$MeshFormat") or b"$EndElements" not in data:
        raise InputError(
            f"{path} is not a Gmsh mesh, or is cut short. Save it again, or give the .geo file."
        )
    copy.write_bytes(data)


def _explain(error: str, path: Path, originals: dict[str, Path]) -> str:
    located = re.match(r"'.*?(\d+\.geo)', line (\d+) ?: (.*)", error)
    if not located:
        return f"{path}: {error.rstrip('.')}. Correct that; `gmsh {path.name}` shows the drawing."
    copy, line, cause = located.groups()
    remedy = "Correct that line."
    if "syntax error" in cause:
        remedy = "Check that line, and that the statement before it ends with a semicolon."
    return f"{originals[copy]}, line {line}: {cause}. {remedy}"
