"""Reads well-known text. Polygons are floor, and each line is a layer of its own."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from geometry.readers.drawings.coordinates import Conversion, to_metres
from geometry.readers.drawings.drawing import Layer, Sheet
from geometry.readers.drawings.text import read_text
from geometry.readers.drawings.units import looks_like_degrees
from geometry.support.errors import InputError
from geometry.support.limits import DEEPEST_NESTING
from geometry.support.wording import printable

_JUPEDSIM = ("floor", "exits", "distributions", "waypoints", "journeys")


def read_wkt(path: Path, *, is_unit_given: bool) -> Sheet:
    """Read one geometry, or several after one another."""
    text = re.sub(r"(?m)^[ \t]*#.*|\"", " ", read_text(path))
    systems = set(re.findall(r"(?i)SRID=(\d+);", text)) - {"0"}
    if len(systems) > 1:
        raise InputError(f"{path} mixes the SRIDs {' and '.join(sorted(systems))}. Use one.")
    shapes = _shapes(path, re.sub(r"(?i)SRID=\d+;", " ", text))
    points, notices = shapely.get_coordinates(shapes), list[str]()
    convert: Conversion = np.asarray
    if systems and not is_unit_given:
        convert, notices = to_metres(path, points, f"EPSG:{systems.pop()}")
    elif not is_unit_given and looks_like_degrees(points):
        raise InputError(
            f"{path} seems to be in degrees, and WKT does not say whether longitude or latitude "
            "comes first. Start it with SRID=4326; if longitude does, or save it in metres."
        )
    parts = [("floor", shape) for shape in shapes]
    if len(shapes) == 1 and _is_from_jupedsim(shapes[0]):
        parts = list(zip(_JUPEDSIM, shapes[0].geoms, strict=False))
        notices.append(
            "As in JuPedSim, its collections were read as the floor, the exits and the start areas."
        )
    layers, lines = list[Layer](), list[Layer]()
    for name, shape in parts:
        for part in _single(shape):
            height = np.nan_to_num(shapely.get_coordinates(part, include_z=True)[:, 2]).min()
            is_line = name == "floor" and isinstance(part, shapely.LineString)
            layer = Layer(f"line {len(lines) + 1}" if is_line else name, height=float(height))
            layer.add(shapely.transform(part, convert))
            (lines if is_line else layers).extend([layer] * bool(layer.shapes))
    if not layers and len(lines) < 3:
        raise InputError(f"{path} has no POLYGON, so there is no floor. Add one.")
    if not layers:
        lines = [replace(line, name="walls") for line in lines]
        notices.append("The file has no polygon, so its lines were read as walls.")
    return Sheet(str(path), layers + lines, is_map=True, notices=tuple(notices))


def _single(shape: shapely.Geometry) -> list[shapely.Geometry]:
    if hasattr(shape, "geoms"):
        return [part for member in shape.geoms for part in _single(member)]
    return [] if shape.is_empty else [shape]


def _is_from_jupedsim(shape: shapely.Geometry) -> bool:
    """Its converter writes a collection of collections, of which the first holds the others."""
    members = list(getattr(shape, "geoms", ()))
    if not 1 < len(members) <= len(_JUPEDSIM) or any(shapely.get_type_id(members) != 7):
        return False
    floor = members[0].convex_hull
    return bool(floor.area) and all(
        (part.convex_hull & floor).area > 0
        for member in members[1:3]
        for part in _single(member)
        if part.area
    )


def _shapes(path: Path, text: str) -> list[shapely.Geometry]:
    shapes = []
    for start, statement in _statements(path, text):
        try:
            shapes.append(shapely.from_wkt(statement, on_invalid="raise"))
        except (shapely.GEOSException, NotImplementedError) as error:
            raise InputError(
                f"{path}, from line {text.count('\n', 0, start) + 1}, is no WKT that can be read "
                f"({printable(str(error))[:200].strip()}). Write closed rings with decimal points, "
                "as in POLYGON ((0 0, 8.5 0, 8.5 5, 0 5, 0 0))."
            ) from None
    return shapes


def _statements(path: Path, text: str) -> list[tuple[int, str]]:
    """The text, cut wherever all brackets are closed, with the place at which each part starts."""
    cuts, depth = [0], 0
    for bracket in re.finditer(r"[()]", text):
        depth += 1 if bracket[0] == "(" else -1
        if depth > DEEPEST_NESTING:
            raise InputError(f"{path} nests over {DEEPEST_NESTING} brackets, which is the limit.")
        if depth == 0:
            cuts.append(bracket.end())
    parts = [
        (end, text[start:end].lstrip(" \t\n,;"))
        for start, end in zip(cuts, [*cuts[1:], len(text)], strict=True)
    ]
    return [(end - len(part), part) for end, part in parts if part]
