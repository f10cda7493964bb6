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
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'’ ])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_ERROR_VALUE = re.compile(r'#([^\sa-z,;|"]+[!?]|N/?[A-Z]\b|([A-Z]{4,}|#{2,})"?[,;|\t])')
"""What a spreadsheet shows in place of a number, in any language. It starts no comment."""
_LONGEST_ROW = 10_000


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
    cells = list(_rows(path, lines, columns))
    mark = _thousands_mark(path, cells, columns)
    scales = [columns.axes[axis][1] for axis in "xy"]
    positions = [(_value(x, mark) * scales[0], _value(y, mark) * scales[1]) for _, x, y in cells]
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
        # One number is enough, so that a first row with a faulty cell is named as such.
        is_pair = len(cells) > 1 and not any(cells[2:]) and not any(x in cells[0] for x in ";\t|")
        if is_pair and any(_NUMBER.fullmatch(x) or _ERROR_VALUE.match(x) for x in cells):
            return _Columns(first, separator, ["", ""], {"x": (0, 1.0), "y": (1, 1.0)})
    raise InputError(f'{path} has no header that names the columns x and y. Add one, such as "x,y"')


def _rows(path: Path, lines: list[str], columns: _Columns) -> Iterator[tuple[int, str, str]]:
    """The number of each row's first line, and its x and y as they are written."""
    numbered = enumerate(lines[columns.first_line :], columns.first_line + 1)
    for number, line in numbered:
        if not _is_content(line):
            continue
        while _ends_within_quotes(line, columns.separator):  # a cell may hold line breaks
            if (following := next(numbered, None)) is None or len(line) > _LONGEST_ROW:
                raise InputError(f"{path}, line {number} opens a quotation mark. Close it")
            line += " " + following[1]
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
            column = columns.axes[axis][0]
            cell = "".join(cells[column : column + 1]).replace("−", "-")
            if not (_NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell)):
                raise InputError(
                    f"{path}, line {number}: {axis} is {printable(cell)!r:.40}, which is no plain "
                    "number. Correct the line, or remove it"
                )
            values.append(cell)
        yield number, values[0], values[1]


def _thousands_mark(path: Path, rows: list[tuple[int, str, str]], columns: _Columns) -> str | None:
    """The mark that groups digits. Any number that can be read only one way settles it."""
    doubtful, decimal = None, set[str]()
    for number, *cells in rows:
        for cell, axis in zip(cells, "xy", strict=True):
            grouped, marks = _GROUPED.fullmatch(cell), re.findall(r"[.,]", cell)
            if grouped and len(marks) == 1 and grouped[1] == marks[0]:
                # In metres, and in a file with commas between its cells, 1.500 is everyday usage.
                is_plain = columns.axes[axis][1] > 0.1 or (marks[0], columns.separator) == (
                    ".",
                    ",",
                )
                doubtful = doubtful or (None if is_plain else (number, cell, marks[0]))
            elif grouped and grouped[1] in ".,":
                decimal.add("," if grouped[1] == "." else ".")
            else:
                decimal.update(marks)
    if len(decimal) == 1 and (
        doubtful or any(not _NUMBER.fullmatch(x) for row in rows for x in row[1:])
    ):
        return "," if "." in decimal else "."
    odd = (
        (n, x, x.strip("+-0123456789")[0])
        for n, *own in rows
        for x in own
        if len(re.findall("[.,]", x)) > 1
    )
    if doubtful := doubtful or next(odd, None):
        number, cell, mark = doubtful
        raise InputError(
            f'{path}, line {number}: in {cell}, "{mark}" is ambiguous, as it may mark thousands or '
            "decimals. Save the numbers with no thousands separator, and not with three decimals"
        )
    return None


def _value(cell: str, thousands_mark: str | None) -> float:
    return float(re.sub("[ '’]", "", cell).replace(thousands_mark or " ", "").replace(",", "."))


def _ends_within_quotes(line: str, separator: str) -> bool:
    if '"' not in line:
        return False
    try:
        return len(list(csv.reader([line, ""], delimiter=separator, skipinitialspace=True))) == 1
    except csv.Error:
        return False


def _cells(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def _is_content(line: str) -> bool:
    text = line.strip(_SEPARATORS + '"')
    is_comment = text.startswith("#") and not _ERROR_VALUE.match(text)
    return bool(text) and not is_comment and not line.startswith("sep=")
