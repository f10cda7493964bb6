"""Turns the coordinates of a map into metres on the ground."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from geometry.readers.drawings.units import looks_like_degrees
from geometry.support.arrays import Floats
from geometry.support.errors import InputError
from geometry.support.wording import printable

type Conversion = Callable[[Floats], Floats]

_TRUE_TO_SCALE = 0.005
"""A projection that stretches lengths by less than this share keeps its coordinates."""
_LOCAL = 2000.0
"""In metres. A drawing that lies this near the origin was never placed on the map."""
_OTHER_NAMES = {"900913": "EPSG:3857", "102100": "EPSG:3857", "102113": "EPSG:3857"}
_EQUATOR_RADIUS = 6_378_137.0
_ECCENTRICITY_SQUARED = 0.00669437999014


def to_metres(path: Path, points: Floats, system: str | None) -> tuple[Conversion, list[str]]:
    """The conversion for a file with these points, which may state its coordinate system."""
    if not (len(points) and np.isfinite(points).all()):
        return np.asarray, []
    if system is None:
        return _from_degrees(points) if looks_like_degrees(points) else (np.asarray, [])
    crs = _known(path, system)
    name, axis = f"{printable(crs.name)} ({printable(system)[:40]})", crs.axis_info[0]
    if crs.is_geographic:
        per_unit = math.degrees(axis.unit_conversion_factor)
        if not looks_like_degrees(points * per_unit):
            return np.asarray, [
                f"The file states the coordinate system {name}, but its numbers are no longitudes "
                "and latitudes of a building. They were read as metres. If not, give --units."
            ]
        convert, notices = _from_degrees(points * per_unit)
        return lambda given: convert(given * per_unit), notices
    factor = axis.unit_conversion_factor
    is_placed = crs.is_projected and np.abs(points).max() * factor > _LOCAL
    if is_placed and (degrees := _if_stretched(crs, points, factor)):
        convert, notices = _from_degrees(degrees(points))
        stretched = f"The coordinate system {name} stretches lengths, which was undone."
        return lambda given: convert(degrees(given)), [stretched, *notices]
    notice = (
        f"The coordinate system {name} counts in the {axis.unit_name}. Its coordinates were "
        "turned into metres, which flags and outputs use."
    )
    return lambda given: given * factor, [notice] * (factor != 1)


def _known(path: Path, system: str) -> Any:
    import pyproj

    code = system.replace("/", ":").rpartition(":")[2]
    for name in (_OTHER_NAMES.get(code, system), f"ESRI:{code}"):
        try:
            crs = pyproj.CRS.from_user_input(name)
        except pyproj.exceptions.CRSError:
            continue
        if crs.is_geographic or crs.is_projected or crs.is_engineering:
            return crs
    raise InputError(
        f'{path} states the coordinate system "{printable(system)[:80]}", which is not known as '
        "one for maps. Save it in longitude and latitude, or say its unit with --units or --scale."
    )


def _if_stretched(crs: Any, points: Floats, factor: float) -> Conversion | None:
    """The way to longitude and latitude, if the projection is not true to scale at these points."""
    import pyproj

    inverse = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    per_unit = math.degrees(crs.geodetic_crs.axis_info[0].unit_conversion_factor)

    def degrees(given: Floats) -> Floats:
        return np.column_stack(inverse.transform(*given.T)) * per_unit

    here, *beside = degrees(points.mean(axis=0) + np.array([[0, 0], [1, 0], [0, 1]]) / factor)
    if not np.isfinite([here, *beside]).all():
        return None
    lengths = np.linalg.norm((beside - here) * _metres_per_degree(here[1]), axis=1)
    return degrees if np.abs(lengths - 1).max() > _TRUE_TO_SCALE else None


def _from_degrees(points: Floats) -> tuple[Conversion, list[str]]:
    if np.abs(points[:, 1]).max() > 90:
        raise InputError(
            "The file has latitudes beyond 90°. Put the longitude first in each point."
        )
    origin, metres = points.min(axis=0), _metres_per_degree(points[:, 1].mean())
    return lambda degrees: (degrees - origin) * metres, [
        f"Longitude and latitude became metres east and north of {origin[0]:.7f}°, "
        f"{origin[1]:.7f}°. Flags and outputs use those metres."
    ]


def _metres_per_degree(latitude: float) -> Floats:
    """East and north, on the WGS 84 ellipsoid."""
    angle = math.radians(latitude)
    squeeze = 1 - _ECCENTRICITY_SQUARED * math.sin(angle) ** 2
    radius = _EQUATOR_RADIUS / math.sqrt(squeeze)
    return np.radians([radius * math.cos(angle), radius * (1 - _ECCENTRICITY_SQUARED) / squeeze])
