"""The run loop. Whatever stops, records or shows a run attaches to it as a callback."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from analysis.results.folder import SAMPLE_INTERVAL, Outcome
from analysis.results.result import EvacuationResult
from geometry.support.errors import InputError
from solvers.models.protocol import DivergedError, Model


class Callback(Protocol):
    """It is called at the start, at each multiple of its `interval`, and at the end.

    A plain function of the model will do too. That is called four times a second.

    Attributes:
        interval: in seconds; a multiple of 0.25.
    """

    interval: float

    def __call__(self, model: Model) -> Outcome | None:
        """Return `Outcome.STOPPED` or True to stop the run. Under MPI, one rank's word counts."""


def run_loop(model: Model, *, until: float, callbacks: Sequence[Callback]) -> EvacuationResult:
    """Step a model until a callback stops it, or the time is up."""

    def notify(*, those_due: bool) -> Outcome | None:
        model.sample()  # after which one rank may ask for it alone
        chosen = [each for each in callbacks if (model.time % each.interval == 0) == those_due]
        return next(filter(None, [callback(model) for callback in chosen]), None)

    try:
        while not (outcome := notify(those_due=True)) and until - model.time > 1e-9:
            model.step(min(SAMPLE_INTERVAL - model.time % SAMPLE_INTERVAL, until - model.time))
    except DivergedError:
        outcome = Outcome.DIVERGED
    last_word = notify(those_due=False)
    return model.history.result(model, outcome or last_word or Outcome.TIME_LIMIT)


class UserCallback:
    """Checks a user's callback, and has all the ranks hear its outcome."""

    def __init__(self, callback: Callable[[Any], Any]) -> None:
        self._callback, self.interval = callback, getattr(callback, "interval", SAMPLE_INTERVAL)
        if not callable(callback) or isinstance(callback, type):
            raise InputError(f"A callback is a function of the model, and {callback!r:.60} is not.")
        if not (
            isinstance(self.interval, int | float)
            and self.interval > 0
            and self.interval % SAMPLE_INTERVAL == 0
        ):
            raise InputError(
                f"A callback's interval must be a multiple of {SAMPLE_INTERVAL} s, "
                f"not {self.interval}."
            )

    def __call__(self, model: Model) -> Outcome | None:
        answer = self._callback(model)
        if not isinstance(answer, Outcome):
            is_true = type(answer).__name__ == "bool" and answer  # NumPy has one of its own
            answer = Outcome.STOPPED if is_true else None
        outcome = next(filter(None, model.comm.allgather(answer)), None)
        # Only the head count may say that the floor is empty.
        return Outcome.STOPPED if outcome in (Outcome.EMPTY, Outcome.UNFINISHED) else outcome
