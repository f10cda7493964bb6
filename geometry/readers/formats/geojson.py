"""Reads GeoJSON. Features that are named alike form a layer."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from geometry.readers.drawings.drawing import Layer, Sheet
from geometry.readers.drawings.text import read_text
from geometry.readers.drawings.units import looks_like_degrees
from geometry.support.arrays import Floats
from geometry.support.errors import InputError
from geometry.support.wording import printable

_ROLE_KEYS = ("role", "layer", "type", "kind")
_EQUATOR_RADIUS = 6_378_137.0
_ECCENTRICITY_SQUARED = 0.00669437999014


def read_geojson(path: Path, *, is_unit_given: bool) -> Sheet:
    """Read a geometry, a feature or a collection. Longitude and latitude become metres."""
    try:
        content = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}. Correct the JSON.") from None
    except RecursionError:
        content = None
    if not isinstance(content, dict) or not isinstance(content.get("features", []), list):
        raise InputError(f"{path} is not GeoJSON. Save a FeatureCollection or a Polygon.")
    features = [_feature(path, *item) for item in enumerate(content.get("features", [content]), 1)]
    shapes = np.array([geometry for _, geometry in features], object)
    points, notices = shapely.get_coordinates(shapes), []
    system = str(content.get("crs", ""))
    if not is_unit_given and any(code in system for code in ("3857", "900913")):
        raise InputError(
            f"{path} is in Web Mercator, which stretches lengths. Save it in longitude and "
            "latitude, or give the cosine of the latitude as --scale."
        )
    if not is_unit_given and looks_like_degrees(points):
        origin = points.min(axis=0)
        metres = _metres_per_degree(points[:, 1].mean())
        shapes = shapely.transform(shapes, lambda degrees: (degrees - origin) * metres)
        notices.append(
            f"Longitude and latitude became metres east and north of {origin[0]:.7f}°, "
            f"{origin[1]:.7f}°. Flags and outputs use those metres."
        )
    layers: dict[tuple[str, ...], Layer] = {}
    for (names, _), geometry in zip(features, shapes, strict=True):
        layers.setdefault(names, Layer(names[0], names[1:])).add(geometry)
    return Sheet(str(path), list(layers.values()), notices=tuple(notices))


def _feature(path: Path, number: int, feature: Any) -> tuple[tuple[str, ...], shapely.Geometry]:
    """A feature's name, followed by the other words that may tell its role; and its shape."""
    try:
        drawn = feature.get("geometry", feature)
        geometry = shapely.force_2d(shape(drawn)) if drawn else shapely.Point()
        properties = {key.casefold(): v for key, v in (feature.get("properties") or {}).items()}
    except (AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError):
        raise InputError(
            f"{path}: feature {number} is no sound GeoJSON. Check its type and its coordinates."
        ) from None
    values = [properties.get(key) for key in ("name", *_ROLE_KEYS)]
    names = tuple(printable(str(value)).strip() for value in values if value not in (None, ""))
    return names or ("floor" if geometry.area else f"line {number}",), geometry


def _metres_per_degree(latitude: float) -> Floats:
    """East and north, on the WGS 84 ellipsoid."""
    angle = math.radians(latitude)
    squeeze = 1 - _ECCENTRICITY_SQUARED * math.sin(angle) ** 2
    radius = _EQUATOR_RADIUS / math.sqrt(squeeze)
    return np.radians([radius * math.cos(angle), radius * (1 - _ECCENTRICITY_SQUARED) / squeeze])
