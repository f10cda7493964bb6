"""The discretisation in time: Heun's method, with a step that adapts."""

import math

import numpy as np

from geometry.support.arrays import Floats
from solvers.continuum.kernels.arrays import DENSITY, STATE_ROWS
from solvers.continuum.scheme import Scheme
from solvers.models.protocol import DivergedError

_SHORTEST_STEP = 1e-5
_MOST_SPEED_UP = 1.5
"""A step is taken again if the fastest process has grown so much faster than it allowed for."""
_LONGEST_LEG = 0.25
"""In seconds. Empty floor moves on by half of a leg before its steps, and by half after."""


class Stepper:
    """Advances a state. All methods are collective.

    Nothing is ever clipped: a step that goes wrong is thrown away, and tried at half the length.

    Attributes:
        state: the rows of `layout` for each class in turn, with a column for each owned node.
        time: in seconds.
        steps: the number of accepted steps.
        passed: each class's persons through each exit, door and line, less those who came back.
            Each rank has its own part of these.
        distress: once it has diverged, a nodal field that is highest at the cause.
    """

    def __init__(self, scheme: Scheme, state: Floats, *, courant_number: float) -> None:
        self.scheme = scheme
        self.state = state
        self.time = 0.0
        self.steps = 0
        self.passed = np.zeros((len(scheme.classes), scheme.counted))
        self.distress: Floats | None = None
        self._courant_number = courant_number
        self._flow = np.zeros_like(self.passed)
        self._halfway, self._trial = np.zeros_like(state), np.zeros_like(state)
        self._rate = scheme.survey(state)
        # Work that leads nowhere loads the kernels, so that the time loop is timed alone.
        scheme.stage(state, 0.0, result=self._halfway, flow=self._flow)
        scheme.update_vacuum(self._trial, 0.0)

    def advance(self, until: float) -> None:
        """Take steps that end exactly at time `until`.

        Raises:
            DivergedError: with the last good state left in place.
        """
        scheme = self.scheme
        while (leg := min(until - self.time, _LONGEST_LEG)) > 0:
            self._require_possible(scheme.vacuum_rate)
            scheme.update_vacuum(self.state, leg / 2)
            self._rate = scheme.largest(scheme.survey(self.state))
            self._halfway[:] = self._trial[:] = self.state
            self._step_to(until if leg == until - self.time else self.time + leg)
            scheme.update_vacuum(self.state, leg / 2)

    def _step_to(self, until: float) -> None:
        while (left := until - self.time) > 0:
            self._require_possible(self._rate)
            dt = left / math.ceil(left * self._rate / self._courant_number)
            if self._try_step(dt):
                self.time = until if dt == left else self.time + dt
            else:
                self._rate = 2 * self._courant_number / dt
                self.scheme.settle(self.state)

    def _require_possible(self, rate: float) -> None:
        if self._courant_number / rate < _SHORTEST_STEP:
            self.distress = self._measure_distress()
            raise DivergedError

    def _try_step(self, dt: float) -> bool:
        scheme, start = self.scheme, self.state
        if scheme.has_implicit_part:  # Strang splitting: half before, and half after
            start = start.copy()
            scheme.apply_implicit_part(start, dt / 2)
            scheme.settle(start)
        self._flow[:] = 0.0
        scheme.stage(start, dt, result=self._halfway, flow=self._flow)
        halfway_rate = scheme.settle(self._halfway)
        scheme.stage(self._halfway, dt, result=self._trial, flow=self._flow)
        rate = scheme.largest(max(halfway_rate, scheme.settle(self._trial, mean_with=start)))
        if rate * dt > _MOST_SPEED_UP * self._courant_number:
            return False
        if scheme.has_implicit_part:
            scheme.apply_implicit_part(self._trial, dt / 2)
            scheme.settle(self._trial)
        self.state, self._trial = self._trial, self.state
        self.passed += dt / 2 * self._flow
        self.steps += 1
        self._rate = rate
        return True

    def _measure_distress(self) -> Floats:
        with np.errstate(all="ignore"):
            change = np.abs(self._halfway - self.state).max(axis=0)
            excess = self.state[DENSITY::STATE_ROWS].sum(axis=0) / self.scheme.model.max_density
        return np.nan_to_num(change + excess, nan=np.inf)
