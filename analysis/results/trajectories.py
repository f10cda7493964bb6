"""Trajectories, stored in version 2 of JuPedSim's SQLite schema, which PedPy loads."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path

import numpy as np
import shapely

from analysis.results.people import People
from geometry.shapes.operations import Area, polygons
from geometry.support.arrays import Floats, Indices

_SCHEMA = """
CREATE TABLE IF NOT EXISTS trajectory_data (
    frame INTEGER NOT NULL, id INTEGER NOT NULL,
    pos_x REAL NOT NULL, pos_y REAL NOT NULL, ori_x REAL NOT NULL, ori_y REAL NOT NULL
);
CREATE TABLE IF NOT EXISTS metadata (key TEXT NOT NULL PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS geometry (hash INTEGER NOT NULL PRIMARY KEY, wkt TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS frame_data (frame INTEGER NOT NULL, geometry_hash INTEGER NOT NULL);
"""
_FRAMES_IN_A_COMMIT, _ROWS_IN_A_COMMIT = 8, 10_000
_ROWS_IN_A_STATEMENT = (1000, 100, 10, 1)
"""A statement for each row would take three times as long."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Trajectories:
    """A row for each person in each frame, in order of time.

    Attributes:
        time: in seconds.
        id: the person's number.
        position: with shape (rows, 2).
        interval: the seconds between two frames.
        end: the time of the last frame, which may be empty.
    """

    time: Floats
    id: Indices
    position: Floats
    interval: float
    end: float

    def at(self, time: float) -> tuple[Indices, Floats]:
        """The numbers and positions of the people in the frame nearest to a time."""
        edges = min(max(time, 0), self.end) + np.array([-0.5, 0.5]) * self.interval
        rows = slice(*np.searchsorted(self.time, edges))
        return self.id[rows], self.position[rows]

    @cached_property
    def rows_of(self) -> dict[int, Indices]:
        """Each person's rows, by number."""
        order = np.argsort(self.id, kind="stable")
        people, first = np.unique(self.id[order], return_index=True)
        return dict(zip(people.tolist(), np.split(order, first[1:]), strict=False))


def read_trajectories(path: Path) -> Trajectories:
    """Read what a `TrajectoryWriter` wrote."""
    with closing(sqlite3.connect(path)) as database:
        (rate,) = database.execute("SELECT value FROM metadata WHERE key = 'fps'").fetchone()
        (last,) = database.execute("SELECT MAX(frame) FROM frame_data").fetchone()
        rows = database.execute("SELECT frame, id, pos_x, pos_y FROM trajectory_data")
        table = np.fromiter(chain.from_iterable(rows), float).reshape(-1, 4)
    interval = 1 / float(rate)
    return Trajectories(
        time=table[:, 0] * interval,
        id=table[:, 1].astype(np.int64),
        position=table[:, 2:].copy(),
        interval=interval,
        end=(last or 0) * interval,
    )


class TrajectoryWriter:
    """Commits a few whole frames at a time, in order of frame and id, which PedPy relies on."""

    def __init__(self, path: Path, *, floor: Area, frames_per_second: float) -> None:
        self._frames_per_second = frames_per_second
        self._pending: dict[float, Floats] = {}
        # It is used from a background thread.
        self._database = sqlite3.connect(path, check_same_thread=False)
        wkt = shapely.union_all(polygons(floor)).wkt
        self._floor_hash = zlib.crc32(wkt.encode())
        metadata = dict(zip(("xmin", "ymin", "xmax", "ymax"), floor.bounds, strict=True))
        metadata |= {"version": 2, "fps": frames_per_second}
        with self._transaction() as database:
            database.executescript("PRAGMA synchronous = OFF;" + _SCHEMA)
            database.execute("REPLACE INTO geometry VALUES (?, ?)", (self._floor_hash, wkt))
            database.executemany("REPLACE INTO metadata VALUES (?, ?)", metadata.items())

    def add(self, time: float, people: People) -> None:
        """Record everyone, facing the way they walk. A time between frames is left out."""
        frame = time * self._frames_per_second
        if not frame.is_integer():
            return
        angle = np.arctan2(people.velocity[:, 1], people.velocity[:, 0])
        frames = np.full(len(angle), frame)  # SQLite stores whole numbers as integers here
        columns = [frames, people.id, people.position, np.cos(angle), np.sin(angle)]
        self._pending[frame] = np.column_stack(columns)
        rows = sum(map(len, self._pending.values()))
        if len(self._pending) >= _FRAMES_IN_A_COMMIT or rows >= _ROWS_IN_A_COMMIT:
            self.commit()

    def commit(self) -> None:
        """Write the frames that are still held back."""
        frames, self._pending = self._pending, {}
        rows = np.concatenate([np.empty((0, 6)), *frames.values()])
        with self._transaction() as database:
            for size in _ROWS_IN_A_STATEMENT:
                batches, rows = np.split(rows, [len(rows) // size * size])
                places = ", ".join(["(?, ?, ?, ?, ?, ?)"] * size)
                database.executemany(
                    f"INSERT INTO trajectory_data VALUES {places}",
                    batches.reshape(-1, 6 * size).tolist(),
                )
            database.executemany(
                "INSERT INTO frame_data VALUES (?, ?)", [(n, self._floor_hash) for n in frames]
            )

    def rewind(self, time: float) -> None:
        """Drop the frames after this time."""
        with self._transaction() as database:
            for table in ("trajectory_data", "frame_data"):
                database.execute(
                    f"DELETE FROM {table} WHERE frame > ?", (time * self._frames_per_second,)
                )

    def close(self) -> None:
        """Commit the rest, and close the file."""
        with closing(self._database):
            self.commit()

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._database as database:
                yield database
        except sqlite3.OperationalError as error:
            raise OSError(f"The trajectories cannot be written: {error}") from error
