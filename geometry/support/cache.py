"""Finds a place for compiled code when the user's home cannot be written."""

import os
import stat
import tempfile
from functools import cache
from pathlib import Path


@cache
def cache_folder() -> Path:
    """The user's cache, or else a private temporary folder, which other libraries then use too."""
    usual = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    if usual.is_absolute() and _is_writable(usual):
        return usual
    folder = Path(tempfile.gettempdir(), f"crowdfem-cache-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    # What is kept there is run, so nobody else may have put it there.
    if status.st_uid != os.getuid() or stat.S_IMODE(status.st_mode) != 0o700:
        folder = Path(tempfile.mkdtemp(prefix="crowdfem-cache-"))
    os.environ["XDG_CACHE_HOME"] = str(folder)
    os.environ.setdefault("MPLCONFIGDIR", str(folder / "matplotlib"))
    return folder


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
