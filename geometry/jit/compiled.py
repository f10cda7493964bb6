"""The numba decorators that every kernel in the project uses."""

import inspect
from collections.abc import Callable
from functools import cached_property, partial, update_wrapper
from pathlib import Path
from types import FunctionType
from typing import Any, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from geometry.jit.source_digest import source_digest

# No fastmath: with it, fresh, cached and threaded code round differently, and a resumed crowd
# would take another course.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def inlined[Function: Callable[..., Any]](function: Function) -> Function:
    """Compile a helper into the kernels that call it, so that their loops can vectorise."""
    return cast(Function, _Helper(function, forceinline=True))


def helper[Function: Callable[..., Any]](function: Function) -> Function:
    """Compile a function that kernels call, and that is too long to copy into each.

    Like an inlined one, it cannot allocate, which spares it counting references to its arrays.
    """
    return cast(Function, _Helper(function))


def kernel[Function: Callable[..., Any]](function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk.

    numba notices edits only to the kernel's own file. Naming the cache after all that the file
    imports keeps an edited equation from running as stale code.
    """
    return cast(Function, _cached(function, parallel=False))


class threaded[Function: Callable[..., Any]]:
    """A kernel whose `numba.prange` loops can be shared among threads."""

    def __init__(self, function: Function) -> None:
        self._alone = _cached(function, parallel=False)
        self._shared = _cached(function, parallel=True)

    def on(self, threads: int) -> Function:
        """The kernel for this many threads. See `typed_once`."""
        if threads == 1:
            return cast(Function, typed_once(self._alone))
        shared = typed_once(self._shared)

        def call(*arguments: Any) -> Any:
            numba.set_num_threads(min(threads, numba.config.NUMBA_NUM_THREADS))
            return shared(*arguments)

        return cast(Function, call)


def typed_once[Function: Callable[..., Any]](compiled: Function) -> Function:
    """A kernel whose calls must all pass the same types, as only the first call's are checked.

    Working out the types can take numba as long as a step of a small crowd.
    """
    dispatcher: Any = compiled
    entry = None

    def call(*arguments: Any) -> Any:
        nonlocal entry
        entry = entry or dispatcher.compile(tuple(map(numba.typeof, arguments)))
        return entry(*arguments)

    return cast(Function, call)


class _Helper:
    """Kernels get a version that Python cannot call, which takes far less time to compile."""

    def __init__(self, function: Any, **options: bool) -> None:
        self.py_func = function
        self._compiled = partial(numba.njit, function, _nrt=False, **options, **_OPTIONS)
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        return self._for_python(*arguments)

    @cached_property
    def _for_python(self) -> Any:
        return self._compiled()

    @cached_property
    def _for_kernels(self) -> Any:
        return self._compiled(no_cpython_wrapper=True)

    @property
    def _numba_type_(self) -> Any:
        return numba.typeof(self._for_kernels)


def _cached(function: Any, *, parallel: bool) -> Any:
    copy = FunctionType(function.__code__, function.__globals__)
    digest = source_digest(Path(inspect.getfile(function)), function.__module__)
    copy.__qualname__ += f"_{digest}" + "_threaded" * parallel
    dispatcher = numba.njit(nogil=True, _nrt=True, parallel=parallel, **_OPTIONS)(copy)
    dispatcher._cache = _QuickCache(copy)
    return dispatcher


class _QuickCache(FunctionCache):
    """Loads machine code without first setting up the compiler, which takes half a second."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)
