"""The part of an evacuation that every working rank runs: simulate, and record on rank 0."""

import time
from collections.abc import Sequence
from typing import Any

from mpi4py import MPI

from analysis.findings import Outcome
from analysis.writer import RunWriter
from solvers.loop import Observer, run_until_done
from solvers.models import Model
from solvers.schedule import Schedule
from solvers.simulation import Census, Simulation, Site


def simulate(
    model: Model,
    parameters: Any,
    schedule: Schedule,
    comm: MPI.Intracomm,
    *,
    site: Site | None = None,
    writer: RunWriter | None = None,
    observers: Sequence[Observer] = (),
) -> dict[str, Any]:
    """Run to the end, and return the summary's entries about the run itself.

    Only rank 0 passes the keywords.
    """
    simulation = model.start(comm, parameters, site)
    recorder = _Recorder(simulation, writer, schedule.censuses_per_frame)
    started = time.perf_counter()
    outcome = run_until_done(
        simulation, max_time=schedule.max_time, observers=[recorder.observe, *observers]
    )
    recorder.record(simulation.census(), with_frame=True)
    return {
        "outcome": outcome.value,
        "trouble_at": None if outcome == Outcome.EMPTY else simulation.trouble_spot(),
        **simulation.figures(),
        "ranks": comm.size,
        "solve_seconds": time.perf_counter() - started,
    }


class _Recorder:
    def __init__(self, simulation: Simulation, writer: RunWriter | None, frame_every: int) -> None:
        self._simulation, self._writer, self._frame_every = simulation, writer, frame_every
        self._seen = 0
        self._last_count = self._last_frame = -1.0

    def observe(self, census: Census) -> None:
        self.record(census, with_frame=self._seen % self._frame_every == 0)
        self._seen += 1

    def record(self, census: Census, *, with_frame: bool) -> None:
        """Write what has not been written yet for this time."""
        if self._writer and census.time > self._last_count:
            self._writer.add_counts(
                census.time,
                remaining=census.remaining,
                evacuated=census.evacuated,
                probes=census.probes,
            )
            self._last_count = census.time
        if with_frame and census.time > self._last_frame:
            fields = self._simulation.fields()
            if self._writer and fields:
                self._writer.add_frame(census.time, fields)
            self._last_frame = census.time
