"""CSV tables that are safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from geometry.support.arrays import Floats


class TableWriter:
    """Adds rows that start with a time. Each reaches the file whole or not at all."""

    def __init__(self, path: Path, header: Iterable[str]) -> None:
        line = io.StringIO()
        csv.writer(line, lineterminator="\n").writerow(map(_as_text, header))
        self._header, self._file = line.getvalue().encode(), path.open("a+b", buffering=0)

    def rewind(self, time: float) -> None:
        """Drop the rows after this time. Call it before the first `add`."""
        self._file.seek(0)
        *rows, _ = self._file.read()[len(self._header) :].split(b"\n")
        kept = [row for row in rows if float(row.partition(b",")[0]) <= time]
        self._file.truncate(len(self._header) + sum(len(row) + 1 for row in kept) if kept else 0)
        self._append(b"" if kept else self._header)

    def add(self, row: Iterable[float]) -> None:
        """Append a row, with every digit."""
        self._append(f"{','.join(map(repr, map(float, row)))}\n".encode())

    def close(self) -> None:
        """Close the file."""
        self._file.close()

    def _append(self, data: bytes) -> None:
        written = 0
        try:
            while written < len(data):
                written += self._file.write(data[written:])
        except OSError:  # as on a full disk
            self._file.truncate(self._file.seek(0, io.SEEK_END) - written)
            raise


def write_table(path: Path, columns: Mapping[str, Iterable[Any]]) -> None:
    """Write columns of numbers or text. None leaves a cell empty."""
    with path.open("w", encoding="utf-8", newline="") as file:
        for row in (columns, *zip(*columns.values(), strict=True)):
            cells = [_as_text(cell) if isinstance(cell, str) else cell for cell in row]
            csv.writer(file, lineterminator="\n").writerow(cells)


def read_header(path: Path) -> list[str]:
    """The names of a table's columns."""
    with path.open(encoding="utf-8", newline="") as file:
        return next(csv.reader(file), [])


def read_columns(path: Path) -> Floats:
    """The numbers of a table, with shape (columns, rows)."""
    with path.open(encoding="utf-8", newline="") as file:
        header = next(csv.reader(file), [])
        rows = [row for row in file if row.endswith("\n")]  # a run may be writing the last
    return (
        np.loadtxt(rows, delimiter=",", ndmin=2, unpack=True)
        if rows
        else np.empty((len(header), 0))
    )


def _as_text(cell: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
