"""Reads GeoJSON. Features that are named alike form a layer."""

import json
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry import shape

from geometry.readers.drawings.coordinates import to_metres
from geometry.readers.drawings.drawing import Layer, Sheet
from geometry.readers.drawings.text import read_text
from geometry.support.errors import InputError
from geometry.support.wording import printable

_ROLE_KEYS = ("role", "layer", "type", "kind")
_MAP_KEYS = ("indoor", "category", "class", "feature_type", "barrier")
_TAGS = ("door", "entrance", "room")
"""In OpenStreetMap, these keys tell what a feature is, unless their value is "no"."""
_LEVEL_KEYS = (
    *("level", "storey", "story", "floor", "level_id", "levelid", "level_name", "floor_id"),
    *("floorid", "floor_name", "floor_number", "floor_level", "etage", "geschoss"),
)
_COVERING = re.compile(
    r"\b(carpet|tile|wood|timber|parquet|laminate|concrete|stone|marble|lino|vinyl|rubber)", re.I
)
"""Any other value of "floor" is a level, since to miss one would melt two storeys into one."""
_METRES = {"": 1.0, "m": 1.0, "cm": 0.01, "mm": 0.001}


class _Feature(NamedTuple):
    """Its `names` are its own, followed by the other words that may tell its role."""

    names: tuple[str, ...]
    shape: shapely.Geometry
    levels: list[str | None]
    height: float
    width: float | None


def read_geojson(path: Path, *, is_unit_given: bool) -> Sheet:
    """Read a geometry, a feature or a collection, in metres unless the user gives a unit."""
    try:
        content = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}. Correct the JSON.") from None
    except RecursionError:
        content = None
    if not isinstance(content, dict) or not isinstance(content.get("features", []), list):
        raise InputError(f"{path} is not GeoJSON. Save a FeatureCollection or a Polygon.")
    features = [_feature(path, *item) for item in enumerate(content.get("features", [content]), 1)]
    shapes, notices = np.array([feature.shape for feature in features], object), list[str]()
    if not is_unit_given:
        convert, notices = to_metres(path, shapely.get_coordinates(shapes), _system(content))
        shapes = shapely.transform(shapes, convert)
    layers: dict[tuple[object, ...], Layer] = {}
    for (names, _, levels, height, width), geometry in zip(features, shapes, strict=True):
        for level in levels:
            new = Layer(names[0], names[1:], level=level, height=height)
            layers.setdefault((names, level, height), new).add(geometry, width)
    return Sheet(str(path), list(layers.values()), is_map=True, notices=tuple(notices))


def _system(content: dict[str, Any]) -> str | None:
    """The stated coordinate system, in any of the forms that programs write."""
    stated = content.get("crs") or content.get("coordRefSys") or content.get("spatialReference")
    if isinstance(stated, dict):
        inner = stated.get("properties")
        table = inner if isinstance(inner, dict) else stated
        keys = ("name", "code", "latestWkid", "wkid", "wkt", "href")
        stated = next((table[key] for key in keys if table.get(key)), stated)
    return None if not stated else f"EPSG:{stated}" if str(stated).isdigit() else str(stated)


def _feature(path: Path, number: int, feature: Any) -> _Feature:
    try:
        drawn = feature.get("geometry", feature)
        geometry = shape(drawn) if drawn else shapely.Point()
        given = dict(feature.get("properties") or {})
        given |= given["tags"] if isinstance(given.get("tags"), dict) else {}
        properties = {key.casefold(): v for key, v in given.items() if v not in (None, "")}
    except (AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError):
        raise InputError(
            f"{path}: feature {number} is no sound GeoJSON. Check its type and its coordinates."
        ) from None
    if isinstance(name := properties.get("name"), dict):  # IMDF has one for each language
        name = next(iter(name.values()), None)
    values = [name, *(properties.get(key) for key in (*_ROLE_KEYS, *_MAP_KEYS))]
    values += [feature.get("feature_type")]
    values += [tag for tag in _TAGS if properties.get(tag, "no") not in ("no", False)]
    names = [printable(str(value)).strip() for value in values if value not in (None, "yes")]
    if not names:
        names = ["floor" if geometry.area else f"line {number}"]
    elif name is None:
        names.insert(0, names[0])
    heights = np.nan_to_num(shapely.get_coordinates(geometry, include_z=True)[:, 2])
    height = float(heights.min()) if len(heights) else 0.0
    if _COVERING.search(str(properties.get("floor", ""))):
        del properties["floor"]
    level = next((properties[key] for key in _LEVEL_KEYS if key in properties), None)
    radius = _length(properties.get("radius"))
    return _Feature(
        tuple(names),
        shapely.force_2d(geometry),
        _levels(feature.get("id") if feature.get("feature_type") == "level" else level),
        height or _length(properties.get("elevation")) or 0.0,
        2 * radius if radius else _length(properties.get("diameter", properties.get("width"))),
    )


def _levels(given: Any) -> list[str | None]:
    """A stair or a lift may lie on several, as in "0;1"."""
    if given is None:
        return [None]
    parts = given if isinstance(given, list) else str(given).split(";")
    return [printable(str(part)).strip().removesuffix(".0") for part in parts] or [None]


def _length(given: Any) -> float | None:
    found = re.fullmatch(r"(-?\d{1,9}(?:\.\d+)?) ?(m|cm|mm|)", str(given).strip())
    return float(found[1]) * _METRES[found[2]] if found else None
