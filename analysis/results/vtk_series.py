"""Frames over time, which ParaView opens through one `.pvd` index."""

import io
import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Self
from xml.etree import ElementTree

import numpy as np

from analysis.results.folder import FRAMES, write_whole
from analysis.results.vtk_files import (
    LEVEL,
    NODE,
    Fields,
    encoded_mesh,
    write_grid,
    write_pieced_grid,
)
from geometry.building.levels import Levels
from geometry.support.arrays import Floats, Indices

_HEAD = '<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n<Collection>\n'
_FOOT = "</Collection>\n</VTKFile>\n"


@dataclass(frozen=True, eq=False)
class Piece:
    """The part of a mesh whose fields one rank writes. `nodes` are numbers in the whole mesh.

    In a building, `points` have their height as a third column, and each has one of the `levels`.
    """

    points: Floats
    triangles: Indices
    nodes: Indices
    levels: Indices | None = None

    @classmethod
    def of(
        cls, points: Floats, places: Floats, levels: Levels, triangles: Indices, nodes: Indices
    ) -> Self:
        """From its nodes' x and y, and their `places` on the unfolded plan."""
        if not levels.are_stacked:
            return cls(points, triangles, nodes)
        raised = np.column_stack([points, levels.true(places)[:, 2]])
        return cls(raised, triangles, nodes, levels.of(places))

    def write(self, path: Path, fields: Fields, *, rank: int, ranks: int) -> None:
        """Write this part of the frame that `SeriesWriter.next_file` named.

        Density keeps every digit, so that it sums to the head count.
        """
        fields = {
            n: f.astype(np.float64 if n == "density" else np.float32) for n, f in fields.items()
        }
        if self.levels is not None:
            fields = {**fields, LEVEL: self.levels.astype(np.int32)}
        if ranks == 1:
            write_grid(path, self._mesh, fields)
            return
        fields = {**fields, NODE: self.nodes.astype(np.int32)}
        pieces = [path.with_stem(f"{path.stem}-{other}") for other in range(ranks)]
        if rank == 0:
            write_pieced_grid(path.with_suffix(".pvtu"), pieces, fields)
        write_grid(pieces[rank], self._mesh, fields)

    @cached_property
    def _mesh(self) -> list[bytes]:
        return encoded_mesh(self.points, self.triangles)


class SeriesWriter:
    """Adds frames to an index, which lists only whole frames, however the run ends."""

    def __init__(self, index: Path, *, prefix: str) -> None:
        self._index, self._prefix, self._count = index, prefix, 0
        (index.parent / FRAMES).mkdir(exist_ok=True)

    def rewind(self, time: float) -> None:
        """Take up the frames that there are up to this time, and remove the later ones."""
        if self._index.exists():
            entries = [_entry(*entry) for entry in read_index(self._index) if entry[0] <= time]
            write_whole(self._index, _HEAD + "".join(entries) + _FOOT)
            self._count = len(entries)
        for path in (self._index.parent / FRAMES).iterdir():
            found = re.fullmatch(rf"{self._prefix}-(\d+)(-\d+)?\.p?vtu", path.name)
            if found and int(found[1]) >= self._count:
                path.unlink()

    def next_file(self) -> Path:
        """Where the next frame belongs."""
        return self._index.absolute().parent / FRAMES / f"{self._prefix}-{self._count:05d}.vtu"

    def add(self, time: float, *, is_pieced: bool = False) -> None:
        """List that frame, once it is written."""
        entry = _entry(time, self.next_file().with_suffix(".pvtu" if is_pieced else ".vtu"))
        self._count += 1
        if self._count == 1:
            write_whole(self._index, _HEAD + entry + _FOOT)
            return
        # Replacing the file would wait for the disk each time. Spaces claim the room first, so
        # that a full disk cannot cut the entry short.
        with self._index.open("r+b") as file:
            end = file.seek(0, io.SEEK_END)
            file.write(b" " * len(entry))
            file.flush()
            file.seek(end - len(_FOOT))
            file.write((entry + _FOOT).encode())


def read_index(index: Path) -> list[tuple[float, Path]]:
    """The time and file of each frame."""
    return list(_listed(index.read_bytes(), index.parent))


@lru_cache(maxsize=2)
def _listed(text: bytes, folder: Path) -> list[tuple[float, Path]]:
    entries = [entry.attrib for entry in ElementTree.fromstring(text).iter("DataSet")]
    return [(float(entry["timestep"]), folder / entry["file"]) for entry in entries]


def _entry(time: float, path: Path) -> str:
    return f'<DataSet timestep="{time!r}" part="0" file="{FRAMES}/{path.name}"/>\n'
