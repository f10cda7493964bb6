"""Reads well-known text. Polygons are floor, and each line is a layer of its own."""

import re
from pathlib import Path

import shapely

from geometry.readers.drawings.drawing import Layer, Sheet
from geometry.readers.drawings.text import read_text
from geometry.readers.drawings.units import looks_like_degrees
from geometry.support.errors import InputError
from geometry.support.wording import printable


def read_wkt(path: Path, *, is_unit_given: bool) -> Sheet:
    """Read one geometry, or several after one another."""
    text = re.sub(r"(?im)SRID=\d+;|^\s*#.*|\"", " ", read_text(path))
    everything = Layer("floor")
    for start, statement in _statements(text):
        try:
            everything.add(shapely.force_2d(shapely.from_wkt(statement, on_invalid="raise")))
        except (shapely.GEOSException, NotImplementedError) as error:
            raise InputError(
                f"{path}, from line {text.count('\n', 0, start) + 1}, is no WKT that can be read "
                f"({printable(str(error))[:200].strip()}). Write closed rings with decimal points, "
                "as in POLYGON ((0 0, 8.5 0, 8.5 5, 0 5, 0 0))."
            ) from None
    if not everything.areas:
        raise InputError(f"{path} has no POLYGON, so there is no floor. Add one.")
    if not is_unit_given and looks_like_degrees(shapely.get_coordinates(everything.areas)):
        raise InputError(
            f"{path} seems to be in degrees, and WKT does not say whether longitude or latitude "
            "comes first. Save it as GeoJSON or in metres, or give --scale."
        )
    lines = [Layer(f"line {n}", lines=[line]) for n, line in enumerate(everything.lines, 1)]
    return Sheet(str(path), [Layer("floor", areas=everything.areas), *lines])


def _statements(text: str) -> list[tuple[int, str]]:
    """The text, cut wherever all brackets are closed, with the place at which each part starts."""
    cuts, depth = [0], 0
    for bracket in re.finditer(r"[()]", text):
        depth += 1 if bracket[0] == "(" else -1
        if depth == 0:
            cuts.append(bracket.end())
    parts = [
        (end, text[start:end].lstrip(" \t\n,;"))
        for start, end in zip(cuts, [*cuts[1:], len(text)], strict=True)
    ]
    return [(end - len(part), part) for end, part in parts if part]
