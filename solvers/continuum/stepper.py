"""The discretisation in time: a second-order Runge–Kutta method, with a step that adapts.

To take n steps, it takes n + 1 Euler stages, and then goes back 1/(n + 1) of the way to the start.
For n = 1 that is Heun's method. Like that, it keeps density positive wherever an Euler step does
(Spiteri and Ruuth 2002), but it needs fewer than two stages for each step.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from geometry.support.arrays import Floats
from solvers.continuum.added_terms import AddedTerms
from solvers.continuum.fem.term_solvers import TermError
from solvers.continuum.kernels.arrays import DENSITY, STATE_ROWS
from solvers.continuum.scheme import Scheme
from solvers.models.protocol import DivergedError

_SHORTEST_STEP = 1e-5
_MOST_STEPS_AT_ONCE = 6
"""The error in time grows in proportion to this."""
_MOST_SPEED_UP = 1.5
"""A step is taken again if the fastest process has grown so much faster than it allowed for."""
_LONGEST_LEG = 0.25
"""In seconds. Empty floor moves on by half of a leg before its steps, and by half after."""


class Stepper:
    """Advances a state. All methods are collective.

    Nothing is ever clipped: a step that goes wrong is thrown away, and tried at half the length.
    Several at once are first tried again one by one.

    Attributes:
        state: the rows of `layout` for each class in turn, with a column for each owned node.
        time: in seconds.
        steps: the number of accepted steps.
        passed: each class's persons through each exit, door and line, less those who came back.
            Each rank has its own part of these.
        added: this rank's part of the persons whom the terms have added, less those taken away.
        distress: once it has diverged, a nodal field that is highest at the cause.
    """

    def __init__(
        self,
        scheme: Scheme,
        state: Floats,
        *,
        courant_number: float,
        terms: AddedTerms | None = None,
    ) -> None:
        self.scheme = scheme
        self.state = state
        self.time = 0.0
        self.steps = 0
        self.passed = np.zeros((len(scheme.class_nodes), scheme.counted))
        self.added = 0.0
        self.distress: Floats | None = None
        self._courant_number = courant_number
        self._terms, self._is_split = terms, scheme.has_implicit_part or terms is not None
        self._flow = np.zeros_like(self.passed)
        self._halfway, self._trial = np.zeros_like(state), np.zeros_like(state)
        self._rate = self.survey()
        # Work that leads nowhere loads the kernels, so that the time loop is timed alone.
        self._halfway[:] = self._trial[:] = state
        scheme.take_steps(state, 0.0, 1, halfway=self._halfway, result=self._trial, flow=self._flow)
        scheme.update_vacuum(self._trial, 0.0)

    def survey(self) -> float:
        """Take note of a change to the state. What is split off reaches all of the floor."""
        return self.scheme.survey(self.state, is_all_awake=self._is_split)

    def advance(self, until: float) -> None:
        """Take steps that end exactly at time `until`.

        Raises:
            DivergedError: with the last good state left in place.
        """
        scheme = self.scheme
        while (leg := min(until - self.time, _LONGEST_LEG)) > 0:
            self._require_possible(scheme.vacuum_rate)
            if not self._terms:
                scheme.update_vacuum(self.state, leg / 2)
            self._rate = scheme.largest(self.survey())
            self._halfway[:] = self._trial[:] = self.state
            try:
                self._step_to(until if leg == until - self.time else self.time + leg)
            except TermError as error:
                self.distress = error.distress
                raise DivergedError(str(error)) from None
            if not self._terms:
                scheme.update_vacuum(self.state, leg / 2)

    def _step_to(self, until: float) -> None:
        most = 1 if self._is_split else _MOST_STEPS_AT_ONCE
        while (left := until - self.time) > 0:
            self._require_possible(self._rate)
            steps = math.ceil(left * self._rate / self._courant_number)
            dt, count = left / steps, math.ceil(steps / math.ceil(steps / most))
            if self._try_steps(dt, count):
                self.time = until if count == steps else self.time + count * dt
                continue
            if count == 1:
                self._rate = 2 * self._courant_number / dt
            most = 1
            self.scheme.settle(self.state)

    def _require_possible(self, rate: float) -> None:
        if self._courant_number / rate < _SHORTEST_STEP:
            self.distress = self._measure_distress()
            raise DivergedError

    def _try_steps(self, dt: float, count: int) -> bool:
        scheme, start, added = self.scheme, self.state, 0.0
        fastest = _MOST_SPEED_UP * self._courant_number / dt
        if self._is_split:  # Strang splitting: half before, and half after
            added += self._apply_split(start := start.copy(), self.time, dt / 2, is_after=False)
            scheme.settle(start)
        self._flow[:] = 0.0
        buffers = {"halfway": self._halfway, "result": self._trial, "flow": self._flow}
        rate = scheme.largest(scheme.take_steps(start, dt, count, **buffers))
        if self._is_split and rate <= fastest:
            added += self._apply_split(self._trial, self.time + dt / 2, dt / 2, is_after=True)
            settled = scheme.settle(self._trial)
            rate = scheme.largest(max(rate, settled)) if self._terms else rate
        if rate > fastest:
            return False
        self.state, self._trial = self._trial, self.state
        self.passed += dt * count / (count + 1) * self._flow
        self.added += added
        self.steps += count
        self._rate = rate
        return True

    def _apply_split(self, state: Floats, time: float, duration: float, *, is_after: bool) -> float:
        """Returns the persons added. Terms act on empty floor too, so that moves on with them."""
        scheme = self.scheme
        parts: list[Callable[[], float | None]] = [
            partial(scheme.apply_implicit_part, state, duration)
        ]
        if self._terms:
            parts.append(partial(scheme.update_vacuum, state, duration))
            parts.append(partial(self._terms.apply, state, time, duration, is_reversed=is_after))
        return sum(part() or 0.0 for part in (parts if is_after else parts[::-1]))

    def _measure_distress(self) -> Floats:
        with np.errstate(all="ignore"):
            change = np.abs(self._halfway - self.state).max(axis=0)
            excess = self.state[DENSITY::STATE_ROWS].sum(axis=0) / self.scheme.model.max_density
        return np.nan_to_num(change + excess, nan=np.inf)
