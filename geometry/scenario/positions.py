"""Reads people's positions from a table, as a spreadsheet or a person saves it."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from geometry.readers.drawings.text import read_text
from geometry.readers.drawings.units import metres_per_unit
from geometry.support.errors import InputError
from geometry.support.limits import MOST_PEOPLE
from geometry.support.wording import printable, quoted

_MOST_BYTES = 100 * MOST_PEOPLE
_SEPARATORS = "\t;|, "
_COLUMN = re.compile(r"(?:pos(?:ition)?[ _.-]?)?([xy])(?:[ _/]*[(\[]?(m|cm|mm|ft|in)[)\]]?)?")
_SUMMING = re.compile(r"(grand |sub)?(total|sum|summe|gesamt|mean|average)s?:?", re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)


class _Columns(NamedTuple):
    first_line: int
    separator: str
    names: list[str]
    axes: dict[str, tuple[int, float]]
    """For x and y: the column, and the metres in its unit."""


def read_positions(path: Path) -> tuple[list[tuple[float, float]], tuple[str, ...]]:
    """The (x, y) of each row in metres, and any notices.

    The header names columns x and y, and may follow a title. Without one, there are just these two.
    """
    if not path.is_file():
        raise InputError(f"there is no file {path}. Check the path")
    if path.stat().st_size > _MOST_BYTES:
        raise InputError(f"{path} is over the limit of {_MOST_BYTES // 10**6} MB")
    lines = read_text(path).split("\n")
    columns = _find_columns(path, lines)
    positions = list(_rows(path, lines, columns))
    if not positions:
        raise InputError(f"{path} has a header, but no positions")
    used = [column for column, _ in columns.axes.values()]
    others = [printable(name) for n, name in enumerate(columns.names) if name and n not in used]
    ignored = [name for name in others if name.lower() not in ("id", "name", "person")]
    return positions, (f"Of {path.name}, only x and y are read, not {quoted(ignored)}.",) * bool(
        ignored
    )


def _find_columns(path: Path, lines: list[str]) -> _Columns:
    for number, line in enumerate(lines[:50]):
        for separator in _SEPARATORS:
            cells = _cells(line.lstrip("#"), separator)
            found = [
                (n, m) for n, cell in enumerate(cells) if (m := _COLUMN.fullmatch(cell.lower()))
            ]
            if sorted(match[1] for _, match in found) == ["x", "y"]:
                axes = {m[1]: (n, metres_per_unit(units=m[2], scale=None)) for n, m in found}
                return _Columns(number + 1, separator, cells, axes)
    first = next((n for n, line in enumerate(lines) if _is_content(line)), 0)
    for separator in _SEPARATORS:
        cells = _cells(lines[first], separator)
        if len(cells) == 2 and all(map(_NUMBER.fullmatch, cells)):
            return _Columns(first, separator, ["", ""], {"x": (0, 1.0), "y": (1, 1.0)})
    raise InputError(f'{path} has no header that names the columns x and y. Add one, such as "x,y"')


def _rows(path: Path, lines: list[str], columns: _Columns) -> Iterator[tuple[float, float]]:
    for number, line in enumerate(lines[columns.first_line :], columns.first_line + 1):
        if not _is_content(line):
            continue
        cells = _cells(line, columns.separator)
        if any(cells[len(columns.names) :]):
            raise InputError(
                f"{path}, line {number} has more cells than the {len(columns.names)} columns. With "
                "decimal commas, separate the columns by semicolons"
            )
        if any(_SUMMING.fullmatch(cell) for cell in cells):
            raise InputError(f"{path}, line {number} sums up the others, and is nobody. Remove it")
        values = []
        for axis in "xy":
            column, metres = columns.axes[axis]
            cell = "".join(cells[column : column + 1]).replace("−", "-")
            if not _NUMBER.fullmatch(cell):
                raise InputError(
                    f"{path}, line {number}: {axis} is {printable(cell)!r:.40}, which is no plain "
                    "number. Correct the line, or remove it"
                )
            values.append(float(cell.replace(",", ".")) * metres)
        yield values[0], values[1]


def _cells(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def _is_content(line: str) -> bool:
    return line.strip(_SEPARATORS + '"')[:1] not in ("", "#") and not line.startswith("sep=")
