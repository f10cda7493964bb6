"""The run loop. Whatever stops, records or shows a run attaches to it as a callback."""

from collections.abc import Sequence
from typing import Protocol

from analysis.results.folder import SAMPLE_INTERVAL, Outcome
from analysis.results.result import EvacuationResult
from solvers.models.protocol import DivergedError, Model
from solvers.running.history import History


class Callback(Protocol):
    """It is called at the start, at each multiple of its `interval`, and at the end."""

    interval: float
    """In seconds; a multiple of `SAMPLE_INTERVAL`."""

    def __call__(self, model: Model) -> Outcome | None:
        """An outcome stops the run. Under MPI, every rank must get the same one."""


def simulate(
    model: Model, history: History, *, until: float, callbacks: Sequence[Callback]
) -> EvacuationResult:
    """Step a model until a callback stops it, or the time is up. `history` gains its samples."""

    def notify(*, those_due: bool) -> Outcome | None:
        history.record(model.sample())
        chosen = [each for each in callbacks if (model.time % each.interval == 0) == those_due]
        return next(filter(None, [callback(model) for callback in chosen]), None)

    try:
        while not (outcome := notify(those_due=True)) and model.time < until:
            model.step(min(SAMPLE_INTERVAL, until - model.time))
    except DivergedError:
        outcome = Outcome.DIVERGED
    last_word = notify(those_due=False)
    return history.result(model, outcome or last_word or Outcome.TIME_LIMIT)
