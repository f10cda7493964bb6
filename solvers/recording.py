"""Takes one run to its end, recording it on the way."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from analysis.egress import NOBODY, Egress
from analysis.findings import Outcome
from analysis.writer import RunWriter
from solvers.loop import Observer, run_until_done
from solvers.schedule import Schedule
from solvers.simulation import Census, Simulation

type Figures = dict[str, Any]


def record_run(
    simulation: Simulation,
    schedule: Schedule,
    *,
    writer: RunWriter | None = None,
    observers: Sequence[Observer] = (),
) -> Figures:
    """Run to the end, and return the summary's entries about this run. Collective."""
    recorder = _Recorder(simulation, writer, schedule.censuses_per_frame)
    outcome, seconds = run_until_done(
        simulation, max_time=schedule.max_time, observers=[recorder.observe, *observers]
    )
    last = simulation.census()
    recorder.record(last, with_frame=True)
    egress = Egress(time=np.array(recorder.times), remaining=np.array(recorder.remaining), exits={})
    people = egress.remaining[0]
    return {
        "outcome": outcome.value,
        "evacuation_time_s": egress.time_until(remaining=NOBODY),
        "t50_s": egress.time_until(remaining=0.5 * people),
        # A handful of people is out, by the first rule, before a tenth of them is left.
        "t90_s": egress.time_until(remaining=max(0.1 * people, NOBODY)),
        "simulated_time_s": last.time,
        "evacuated": float(last.evacuated.sum()),
        "remaining": last.remaining,
        "exit_people": last.evacuated.tolist(),
        "trouble_at": None if outcome == Outcome.EMPTY else simulation.trouble_spot(),
        **simulation.figures(),
        "solve_seconds": seconds,
    }


class _Recorder:
    def __init__(self, simulation: Simulation, writer: RunWriter | None, frame_every: int) -> None:
        self._simulation, self._writer, self._frame_every = simulation, writer, frame_every
        self._seen = 0
        self._last_frame = -1.0
        self.times: list[float] = []
        self.remaining: list[float] = []

    def observe(self, census: Census) -> None:
        self.record(census, with_frame=self._seen % self._frame_every == 0)
        self._seen += 1

    def record(self, census: Census, *, with_frame: bool) -> None:
        """Write what has not been written yet for this time."""
        time, writer = census.time, self._writer
        is_new = time not in self.times[-1:]
        with_frame = with_frame and time > self._last_frame
        if is_new:
            self.times.append(time)
            self.remaining.append(census.remaining)
            if writer:
                writer.add_counts(
                    time,
                    remaining=census.remaining,
                    evacuated=census.evacuated,
                    probes=census.probes,
                )
        if writer and (people := self._simulation.people()) is not None:
            if is_new:
                writer.add_positions(time, people)
            if with_frame:
                writer.add_people(time, people)
        if with_frame:
            self._last_frame, fields = time, self._simulation.fields()
            if writer and fields:
                writer.add_frame(time, fields)
