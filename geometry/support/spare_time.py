"""Fills the wait for a child process with work that is needed later anyway, such as imports."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

type Task = Callable[[], object]

_tasks: ContextVar[list[Task] | None] = ContextVar("tasks for spare time", default=None)


@contextmanager
def in_spare_time(*tasks: Task) -> Iterator[None]:
    """Within this, waits are filled with these tasks, in order. Some may never be done."""
    token = _tasks.set(list(tasks))
    try:
        yield
    finally:
        _tasks.reset(token)


def fill_wait(is_over: Callable[[], bool]) -> None:
    """Do tasks until the wait is over, or there are none left."""
    tasks = _tasks.get()
    while tasks and not is_over():
        tasks.pop(0)()
