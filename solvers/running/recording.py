"""Takes one run to its end, recording it on the way, and going on from a checkpoint if need be."""

import time
from collections.abc import Sequence
from typing import Any

from mpi4py import MPI

from analysis.results.findings import Outcome
from analysis.results.folder import SAMPLE_INTERVAL
from analysis.results.writer import RunWriter
from solvers.models.protocol import Sample, Simulation
from solvers.parallel.interrupts import OrderlyStop, stop_requested
from solvers.running.history import History
from solvers.running.loop import Observer, run_until_done
from solvers.running.schedule import Schedule

type Figures = dict[str, Any]

LATEST = "latest"
"""The name of the checkpoint of the run that is being written."""

_CHECKPOINT_SHARE = 0.02
"""The most of a run's time that goes into checkpoints."""


def record_run(
    simulation: Simulation,
    schedule: Schedule,
    *,
    comm: MPI.Intracomm = MPI.COMM_SELF,
    writer: RunWriter | None = None,
    observers: Sequence[Observer] = (),
) -> Figures:
    """Run to the end, and return the summary's entries about this run. Collective.

    Raises:
        OrderlyStop: on every rank, once a signal has asked for it and a checkpoint is written.
    """
    history = History()
    recorder = _Recorder(simulation, history, schedule, comm, writer)
    outcome, seconds = run_until_done(simulation, history, schedule, [recorder.observe, *observers])
    recorder.finish()
    return {
        "outcome": outcome.value,
        **history.figures(),
        "trouble_at": None if outcome == Outcome.EMPTY else simulation.trouble_spot(),
        **simulation.figures(),
        "solve_seconds": seconds,
    }


class _Recorder:
    """Only rank 0 has a writer, and of an ensemble only the first run. All ranks write fields."""

    def __init__(
        self,
        simulation: Simulation,
        history: History,
        schedule: Schedule,
        comm: MPI.Intracomm,
        writer: RunWriter | None,
    ) -> None:
        self._simulation, self._history, self._schedule = simulation, history, schedule
        self._comm, self._writer, self._last_frame = comm, writer, -1.0
        self._checkpoint_due = time.monotonic() + schedule.checkpoint_interval
        self._piece = simulation.piece()
        saved = writer.checkpoints.load(LATEST) if writer else None
        if shared := self._from_leader(saved and (saved["history"], saved["last_frame"])):
            history.restore(shared[0])
            self._last_frame = shared[1]
            simulation.restore(saved and saved["simulation"])
        if writer:
            writer.rewind(history.samples[-1].time if saved else -1.0, last_frame=self._last_frame)

    def observe(self, sample: Sample) -> None:
        self._write_rows(sample)
        if (len(self._history.samples) - 1) % self._schedule.samples_per_frame == 0:
            self._write_frame(sample.time)
        if sample.time % SAMPLE_INTERVAL == 0:
            self._consider_checkpoint(sample.time + SAMPLE_INTERVAL > self._schedule.max_time)

    def finish(self) -> None:
        """Record the last state, which after a breakdown lies between two samples."""
        last = self._simulation.sample()
        if last.time > self._history.samples[-1].time:
            self._history.samples.append(last)
            self._write_rows(last)
        if last.time > self._last_frame:
            self._write_frame(last.time)

    def _write_rows(self, sample: Sample) -> None:
        if self._writer:
            self._writer.add_counts(sample.time, sample.remaining, sample.evacuated, sample.probes)
            self._writer.add_measures(sample.time, sample.crossed, sample.queues, sample.areas)
            if self._writer.wants_positions and (people := self._simulation.people()) is not None:
                self._writer.add_positions(sample.time, people)

    def _write_frame(self, now: float) -> None:
        self._last_frame, fields, comm = now, self._simulation.fields(), self._comm
        if path := self._from_leader(self._writer and self._writer.fields.next_file()):
            self._piece.write(path, fields, rank=comm.rank, ranks=comm.size)
            if comm.size > 1:
                comm.Barrier()  # the index lists only whole frames
        if self._writer:
            self._writer.fields.add(now, is_pieced=comm.size > 1)
            if (people := self._simulation.people()) is not None:
                self._writer.add_people(now, people)

    def _consider_checkpoint(self, is_last: bool) -> None:
        started, is_stopping = time.monotonic(), stop_requested()
        is_due = bool(self._writer) and (is_stopping or is_last or started >= self._checkpoint_due)
        is_due, is_stopping = self._from_leader((is_due, is_stopping))
        if is_due:
            state = {"simulation": self._simulation.state(), "last_frame": self._last_frame}
            if self._writer:
                self._writer.checkpoints.save(LATEST, state | {"history": self._history.state()})
            rest = (time.monotonic() - started) / _CHECKPOINT_SHARE
            self._checkpoint_due = started + max(self._schedule.checkpoint_interval, rest)
        if is_stopping:
            raise OrderlyStop

    def _from_leader[Value](self, value: Value) -> Value:
        return self._comm.bcast(value) if self._comm.size > 1 else value
