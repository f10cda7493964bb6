"""Writes trajectories in version 2 of JuPedSim's SQLite schema, which PedPy loads."""

import sqlite3
import zlib
from itertools import repeat
from pathlib import Path

import numpy as np
import shapely

from analysis.people import People
from geometry.shapes import Area, polygons

_SCHEMA = """
CREATE TABLE trajectory_data (
    frame INTEGER NOT NULL, id INTEGER NOT NULL,
    pos_x REAL NOT NULL, pos_y REAL NOT NULL, ori_x REAL NOT NULL, ori_y REAL NOT NULL
);
CREATE TABLE metadata (key TEXT NOT NULL PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE geometry (hash INTEGER NOT NULL PRIMARY KEY, wkt TEXT NOT NULL);
CREATE TABLE frame_data (frame INTEGER NOT NULL, geometry_hash INTEGER NOT NULL);
"""


class TrajectoryWriter:
    """Commits each frame as it comes. Rows are in order of frame and id, which PedPy relies on."""

    def __init__(self, path: Path, *, floor: Area, frames_per_second: float) -> None:
        self._frames_per_second = frames_per_second
        # An ensemble writes its first run from a worker thread.
        self._database = sqlite3.connect(path, check_same_thread=False)
        self._database.executescript("PRAGMA synchronous = OFF;" + _SCHEMA)
        wkt = shapely.union_all(polygons(floor)).wkt
        self._floor_hash = zlib.crc32(wkt.encode())
        metadata = dict(zip(("xmin", "ymin", "xmax", "ymax"), floor.bounds, strict=True))
        metadata |= {"version": 2, "fps": frames_per_second}
        with self._database as database:
            database.execute("INSERT INTO geometry VALUES (?, ?)", (self._floor_hash, wkt))
            database.executemany("INSERT INTO metadata VALUES (?, ?)", metadata.items())

    def add(self, time: float, people: People) -> None:
        """Record everyone, facing the way they walk. A time between frames is left out."""
        frame = time * self._frames_per_second
        if not frame.is_integer():
            return
        angle = np.arctan2(people.velocity[:, 1], people.velocity[:, 0])
        columns = (people.id, *people.position.T, np.cos(angle), np.sin(angle))
        rows = zip(repeat(int(frame)), *(column.tolist() for column in columns))
        try:
            with self._database as database:
                database.executemany("INSERT INTO trajectory_data VALUES (?, ?, ?, ?, ?, ?)", rows)
                database.execute("INSERT INTO frame_data VALUES (?, ?)", (frame, self._floor_hash))
        except sqlite3.OperationalError as error:
            raise OSError(f"The trajectories cannot be written: {error}") from error

    def close(self) -> None:
        """Close the file."""
        self._database.close()
