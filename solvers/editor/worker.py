"""A process that stays ready to run jobs, so that none waits for the libraries to load."""

import contextlib
import gc
import os
import queue
import signal
import subprocess
import sys
import threading
import traceback
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any

from geometry.support.child_process import ONE_BLAS_THREAD, module_command
from geometry.support.errors import InputError
from solvers.parallel.interrupts import forget_stop, request_stop


class CancelledError(Exception):
    """A newer job has taken this one's place."""


class Worker:
    """Runs one of `Jobs` at a time. It starts when it is first needed, and again if it dies."""

    def __init__(self, root: Path, scratch: Path) -> None:
        self._root, self._scratch = root, scratch
        self._process: subprocess.Popen[bytes] | None = None
        self._turn, self._sending, self._newest = threading.Lock(), threading.Lock(), 0

    def run(self, job: str, *arguments: Any, cancels: bool = True) -> Any:
        """Wait for a job's result. It `cancels` the job that runs, and those that wait."""
        with self._sending:
            self._newest += cancels
            number = self._newest
            if cancels and self._process:
                with contextlib.suppress(OSError):
                    self._pipe.send(None)
        with self._turn:
            try:
                with self._sending:
                    if number != self._newest:
                        raise CancelledError
                    self._start()
                    self._pipe.send((job, arguments))
                kind, value = self._pipe.recv()
            except (EOFError, OSError):
                kind, value = "failed", "its process ended. Change the drawing to try again"
                if self._process:
                    self._process.wait()
        if number != self._newest or kind == "cancelled":
            raise CancelledError
        if kind == "done":
            return value
        raise InputError(value) if kind == "refused" else RuntimeError(f"The run failed: {value}.")

    def stop(self) -> None:
        """End the process, with whatever it has started."""
        with self._sending:
            self._newest += 1
            if self._process and self._process.poll() is None:
                os.killpg(self._process.pid, signal.SIGKILL)
                self._process.wait()

    def _start(self) -> None:
        if self._process and self._process.poll() is None:
            return
        self._scratch.mkdir(parents=True, exist_ok=True)
        self._pipe, theirs = Pipe()
        variables = {"TMPDIR": str(self._scratch)} | ONE_BLAS_THREAD
        command, environment = module_command(
            __name__, str(theirs.fileno()), self._scratch, variables=variables
        )
        with theirs:
            self._process = subprocess.Popen(
                command,
                env=environment,
                cwd=self._root,
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )


def _serve(pipe: Connection, scratch: Path) -> None:
    orders: queue.SimpleQueue[tuple[str, tuple[Any, ...]]] = queue.SimpleQueue()

    def listen() -> None:
        with contextlib.suppress(EOFError, OSError):
            while True:
                if (order := pipe.recv()) is None:
                    request_stop()
                else:
                    forget_stop()
                    orders.put(order)
        os.killpg(0, signal.SIGKILL)  # the server has gone

    gc.set_threshold(100_000)  # searching the libraries' objects for cycles would delay each answer
    from solvers.editor.jobs import Jobs

    threading.Thread(target=listen, daemon=True).start()
    jobs = Jobs(Path.cwd(), scratch)
    while True:
        job, arguments = orders.get()
        try:
            pipe.send(("done", getattr(jobs, job)(*arguments)))
        except KeyboardInterrupt:
            pipe.send(("cancelled", None))
        except InputError as error:
            pipe.send(("refused", str(error)))
        except Exception as error:
            traceback.print_exc()
            pipe.send(("failed", traceback.format_exception_only(error)[0].strip()))


if __name__ == "__main__":
    _serve(Connection(int(sys.argv[1])), Path(sys.argv[2]))
