"""The numba decorators that every kernel in the project uses."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, cast

import numba

# No flag here assumes away NaN or reorders sums: the NaN checks and positivity rely on both.
_OPTIONS = {"fastmath": {"contract", "arcp", "nsz"}, "error_model": "numpy"}


def inlined[Function: Callable[..., Any]](function: Function) -> Function:
    """Compile a helper into the kernels that call it, so that their loops can vectorise."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


def kernel[Function: Callable[..., Any]](function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk.

    numba notices edits only to the kernel's own file. Naming the cache after the whole folder
    keeps an edited equation from running as stale code.
    """
    function.__qualname__ += "_" + _folder_digest(Path(inspect.getfile(function)).parent)
    return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))


@cache
def _folder_digest(folder: Path) -> str:
    sources = [Path(__file__), *sorted(folder.glob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]
