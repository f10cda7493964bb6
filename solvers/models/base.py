"""What all the models do in the same way: keep to the samples' times, and switch openings."""

import copy
import math
from abc import ABC, abstractmethod

from mpi4py import MPI

from analysis.results.folder import SAMPLE_INTERVAL
from geometry.problem.problem import Problem
from geometry.support.errors import InputError
from geometry.support.wording import quoted
from solvers.models.history import History
from solvers.models.protocol import Places, Sample, State

_ROUNDING = 1e-9
"""In seconds. Ten steps of 0.1 s must end on the sample at 1 s."""


class ModelBase(ABC):
    """Implements a part of `solvers.models.protocol.Model`, which describes it."""

    def __init__(self, comm: MPI.Intracomm, places: Places, problem: Problem | None) -> None:
        self.comm, self.places, self.problem, self.history = comm, places, problem, History()
        self._switched: list[str] = []

    @property
    @abstractmethod
    def time(self) -> float:
        """In seconds."""

    @abstractmethod
    def sample(self) -> Sample:
        """Count the crowd."""

    def step(self, dt: float = SAMPLE_INTERVAL) -> None:
        """Go on by so many seconds. Routes, arrivals and peaks keep their own schedule."""
        if not 0 <= dt < math.inf:
            raise InputError(f"A step must be 0 s or more, and finite, not {dt}.")
        until = self.time + dt
        if abs(off := math.remainder(until, SAMPLE_INTERVAL)) < _ROUNDING:
            until -= off
        while self.time < until:
            next_sample = (self.time // SAMPLE_INTERVAL + 1) * SAMPLE_INTERVAL
            self._advance(min(next_sample, until))
            if self.time == next_sample:
                self.history.record(self.sample())

    def queue(self, opening: str) -> float:
        """The persons who are queueing there."""
        return float(self.sample().queues[self._indices_of(opening)].sum())

    def open(self, opening: str) -> None:
        """Open an exit or door."""
        self._switch(opening, is_open=True)

    def close(self, opening: str) -> None:
        """Shut an exit or door."""
        self._switch(opening, is_open=False)

    def will_add_people(self, until: float) -> bool:
        """Only terms can."""
        return False

    def state(self) -> State:
        """A copy, on rank 0."""
        own = {"simulation": self._state(), "switched": self._switched}
        return copy.deepcopy(own) | {"history": self.history.state()}

    def restore(self, state: State | None) -> None:
        """The reverse of `state`, on any number of ranks."""
        state = copy.deepcopy(state) if self.comm.rank == 0 else None
        history, self._switched = self.comm.bcast(
            state and (state["history"], state.get("switched", []))
        )
        self.history.restore(history)
        self._restore(state and state["simulation"])

    def _begin(self) -> None:
        """Call this once the model is built. What is due at the very start counts too."""
        self._advance(0.0)
        self.history.record(self.sample())

    def _notices(self) -> list[str]:
        changes = ", ".join(self._switched[:5]) + ", and more" * (len(self._switched) > 5)
        return [f"The script {changes}. The hand calculation knows nothing of that."] * bool(
            changes
        )

    def _switch(self, opening: str, *, is_open: bool) -> None:
        changes = [self._set_open(index, is_open) for index in self._indices_of(opening)]
        if any(changes):
            self._switched.append(
                f'{"opened" if is_open else "shut"} "{opening}" at {self.time:g} s'
            )

    def _indices_of(self, opening: str) -> list[int]:
        names = [*self.places.exits, *self.places.doors]
        meant = [x.entrance.name for x in self.places.stairs if opening in (x.name, x.stairwell)]
        if not (found := [names.index(name) for name in (opening, *meant) if name in names]):
            raise InputError(
                f'There is no exit or door "{opening}". There are {quoted(names[:20])}.'
            )
        return found

    @abstractmethod
    def _advance(self, until: float) -> None:
        """Go on to this time, which is no later than the next sample."""

    @abstractmethod
    def _set_open(self, opening: int, is_open: bool) -> bool:
        """Returns whether that changed anything."""

    @abstractmethod
    def _state(self) -> State: ...

    @abstractmethod
    def _restore(self, state: State | None) -> None: ...
