"""The callbacks of a usual run, which stop it, write its folder and keep its checkpoint.

Only rank 0 has a writer, and of an ensemble only the first run.
"""

import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from mpi4py import MPI

from analysis.results.egress import NOBODY
from analysis.results.folder import SAMPLE_INTERVAL, Outcome
from analysis.results.people import People
from analysis.results.result import EvacuationResult
from analysis.results.vtk_files import Fields
from analysis.results.vtk_series import Piece
from analysis.results.writer import RunWriter
from solvers.models.protocol import Model
from solvers.parallel.interrupts import OrderlyStop, stop_requested
from solvers.running.loop import Callback, run_loop
from solvers.running.schedule import Schedule

_LATEST = "latest"
"""The name of the checkpoint of the run that is being written."""
_CHECKPOINT_SHARE = 0.02
"""The most of a run's time that goes into checkpoints."""
_LOOK_AHEAD = 600.0
"""Seconds past the time limit, in which people whom a term would add still count."""
_STALL_PERSONS, _STALL_METRES = 0.05, 0.1


def record_run(
    model: Model,
    schedule: Schedule,
    *,
    writer: RunWriter | None = None,
    callbacks: Sequence[Callback] = (),
) -> EvacuationResult:
    """Run to the end, from the writer's checkpoint if it has one. Collective.

    Raises:
        OrderlyStop: on every rank, once a signal has asked for it and a checkpoint is written.
    """
    comm = model.comm
    frames = _Frames(schedule.frame_interval, comm, writer)
    saved = writer.checkpoints.load(_LATEST) if writer else None
    if (last_frame := _from_leader(comm, saved["last_frame"] if saved else None)) is not None:
        frames.last_time = last_frame
        model.restore(saved)
    usual: list[Callback] = [Ending(schedule)]
    if writer:
        writer.rewind(written_until := model.time if saved else -1.0, last_frame=frames.last_time)
        usual.append(_Tables(writer, written_until))
    usual += [frames] if _from_leader(comm, bool(writer)) else []
    usual.append(_Checkpoint(schedule, frames, comm, writer))
    return run_loop(model, until=schedule.max_time, callbacks=[*usual, *callbacks])


class Ending:
    """Stops a run whose floor is empty, or whose crowd neither leaves nor gets any closer."""

    interval = SAMPLE_INTERVAL

    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule

    def __call__(self, model: Model) -> Outcome | None:
        now, samples = model.sample(), model.history.samples
        if now.remaining < NOBODY:
            horizon = self._schedule.max_time + _LOOK_AHEAD
            return None if model.will_add_people(horizon) else Outcome.EMPTY
        span = round(self._schedule.stall_time / SAMPLE_INTERVAL)
        if len(samples) <= span or (before := samples[-1 - span]).time < self._schedule.last_event:
            return None
        is_closer = before.way_left - now.way_left >= _STALL_METRES * now.remaining
        gained = now.added - before.added
        is_leaving = max(before.remaining - now.remaining + gained, abs(gained)) >= _STALL_PERSONS
        return None if is_closer or is_leaving else Outcome.STALLED


class _Tables:
    interval = SAMPLE_INTERVAL

    def __init__(self, writer: RunWriter, written_until: float) -> None:
        self._writer, self._written_until = writer, written_until

    def __call__(self, model: Model) -> None:
        if (now := model.sample()).time > self._written_until:
            self._writer.add_counts(now.time, now.remaining, now.evacuated, now.probes)
            self._writer.add_measures(now.time, now.crossed, now.queues, now.areas, now.occupants)
            if self._writer.wants_positions and (people := model.people(unfolded=True)) is not None:
                self._writer.background.add(partial(self._writer.add_positions, now.time, people))


class _Frames:
    """Every rank writes its own piece of the fields."""

    def __init__(self, interval: float, comm: MPI.Intracomm, writer: RunWriter | None) -> None:
        self.interval, self.last_time, self._comm, self._writer = interval, -1.0, comm, writer
        self._piece: Piece | None = None
        self._rank, self._ranks = comm.rank, comm.size  # the background thread must not call MPI

    def __call__(self, model: Model) -> None:
        if model.time <= self.last_time:
            return
        self.last_time, self._piece = model.time, self._piece or model.piece()
        fields = {name: x for name, x in model.fields()._asdict().items() if x is not None}
        fields |= {f"density_{n}": x for n, x in enumerate(fields.pop("class_densities"), 1)}
        write = partial(self._write, model.time, self._piece, fields, model.people(unfolded=True))
        if self._writer and self._ranks == 1:
            self._writer.background.add(write)
        else:
            write()

    def _write(self, time: float, piece: Piece, fields: Fields, people: People | None) -> None:
        comm, writer = self._comm, self._writer
        path = writer.fields.next_file() if writer else Path()
        path = comm.bcast(path) if self._ranks > 1 else path
        piece.write(path, fields, rank=self._rank, ranks=self._ranks)
        if self._ranks > 1:
            comm.Barrier()  # the index lists only whole frames
        if writer:
            writer.fields.add(time, is_pieced=self._ranks > 1)
            if people is not None:
                writer.add_people(time, people)


class _Checkpoint:
    """Saves the run now and then, at its time limit, and when a signal stops it."""

    interval = SAMPLE_INTERVAL

    def __init__(
        self,
        schedule: Schedule,
        frames: _Frames,
        comm: MPI.Intracomm,
        writer: RunWriter | None,
    ) -> None:
        self._schedule, self._frames = schedule, frames
        self._comm, self._writer = comm, writer
        self._due = time.monotonic() + schedule.checkpoint_interval

    def __call__(self, model: Model) -> None:
        if model.time % SAMPLE_INTERVAL:  # a run goes on only from a whole sample
            return
        started, is_stopping = time.monotonic(), stop_requested()
        is_last = model.time + SAMPLE_INTERVAL > self._schedule.max_time
        is_due = bool(self._writer) and (is_stopping or is_last or started >= self._due)
        is_due, is_stopping = _from_leader(self._comm, (is_due, is_stopping))
        if is_due:
            state = model.state() | {"last_frame": self._frames.last_time}
            if self._writer:
                self._writer.catch_up()
                self._writer.checkpoints.save(_LATEST, state)
            rest = (time.monotonic() - started) / _CHECKPOINT_SHARE
            self._due = started + max(self._schedule.checkpoint_interval, rest)
        if is_stopping:
            raise OrderlyStop


def _from_leader[Value](comm: MPI.Intracomm, value: Value) -> Value:
    return comm.bcast(value) if comm.size > 1 else value
