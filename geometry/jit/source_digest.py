"""A hash of a module together with all that it imports, directly or not, from its own project."""

import hashlib
import re
from functools import cache
from pathlib import Path

# Parsing every module would add a tenth of a second to each start. Kernels see only what is
# imported at the top level, which is what these match.
_FROM_IMPORT = re.compile(rb"^from (\.*)([\w.]*) import (\([^)]*|.*)", re.MULTILINE)
_PLAIN_IMPORT = re.compile(rb"^import ([\w.]+)", re.MULTILINE)


@cache
def source_digest(file: Path, module: str) -> str:
    """Twelve hexadecimal digits. `module` is the name under which the file is imported."""
    root = file.parents[module.count(".") + (file.stem == "__init__")]
    found, waiting = {file}, [file]
    while waiting:
        new = _read(waiting.pop(), root)[1] - found
        found |= new
        waiting += new
    return hashlib.sha256(b"".join(_read(path, root)[0] for path in sorted(found))).hexdigest()[:12]


@cache
def _read(file: Path, root: Path) -> tuple[bytes, set[Path]]:
    """A file's own hash, and the files under `root` that it imports."""
    text = file.read_bytes()
    stems = [root.joinpath(*name.decode().split(".")) for name in _PLAIN_IMPORT.findall(text)]
    for dots, name, members in _FROM_IMPORT.findall(text):
        stem = (file.parents[len(dots) - 1] if dots else root).joinpath(*name.decode().split("."))
        stems.append(stem)
        if stem.is_dir():
            stems += [stem / member for member in re.findall(r"\w+", members.decode())]
    files = (path for stem in stems for path in (stem.with_suffix(".py"), stem / "__init__.py"))
    return hashlib.sha256(text).digest(), set(filter(Path.is_file, files))
