"""Turns Ctrl-C and SIGTERM into a request that a run answers at its next sample."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_request = threading.Event()


class OrderlyStop(KeyboardInterrupt):
    """Raised on all the ranks of a job together, so none is left waiting."""


def stop_requested() -> bool:
    """Whether a signal has come."""
    return _request.is_set()


def request_stop() -> None:
    """Stop the runs of this process, as a signal would."""
    _request.set()


def forget_stop() -> None:
    """Withdraw that request."""
    _request.clear()


@contextmanager
def deferring_signals() -> Iterator[None]:
    """Within this, a first signal asks for a stop, and a second one interrupts at once."""

    def note(*_: object) -> None:
        if stop_requested():
            raise KeyboardInterrupt
        request_stop()

    try:
        with _handling(note):
            yield
    finally:
        forget_stop()


def ignoring_signals() -> Any:
    """For the ranks that rank 0 answers for."""
    return _handling(signal.SIG_IGN)


@contextmanager
def _handling(handler: Any) -> Iterator[None]:
    is_allowed = threading.current_thread() is threading.main_thread()
    earlier = {number: signal.signal(number, handler) for number in _SIGNALS if is_allowed}
    try:
        yield
    finally:
        for number, old in earlier.items():
            signal.signal(number, old or signal.SIG_DFL)
