"""Keeps the memory of a large run down."""

import ctypes
import sys


def return_freed_memory() -> None:
    """Hand back the scraps that Gmsh and DOLFINx free. glibc would keep them, unused."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
