"""Does a run's slower writing on another thread, while the model goes on."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

_MOST_WAITING = 8


class Background:
    """Does tasks in order. After one fails, no other is done, and the caller gets its error."""

    def __init__(self) -> None:
        self._thread, self._has_failed = ThreadPoolExecutor(1), False
        self._waiting: deque[Future[None]] = deque()

    def add(self, task: Callable[[], object]) -> None:
        """What the task reads must not change afterwards."""
        while self._waiting and (self._waiting[0].done() or len(self._waiting) >= _MOST_WAITING):
            self._waiting.popleft().result()
        self._waiting.append(self._thread.submit(self._do, task))

    def finish(self) -> None:
        """Wait for all the tasks so far."""
        while self._waiting:
            self._waiting.popleft().result()

    def close(self) -> None:
        """The same, for the last time."""
        self._thread.shutdown()
        self.finish()

    def _do(self, task: Callable[[], object]) -> None:
        if not self._has_failed:
            self._has_failed = True
            task()
            self._has_failed = False
