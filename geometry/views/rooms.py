"""Tells which of a storey's named areas are rooms."""

from shapely import MultiPolygon

from geometry.building.building import Building
from geometry.shapes.operations import polygons

_MERE_ROLES = ("floor", "crowd")
_SMALLEST = 0.1
"""In m². An obstacle's group holds no floor, but for rounding."""


def rooms_of(building: Building, storey: int) -> dict[str, MultiPolygon]:
    """The floor of each, in true x and y, by the name that the storey's drawing gives it."""
    floor, rooms = building.levels.all[storey].floor, {}
    for name, area in building.storeys[storey].areas.items():
        own = area & floor
        if name.casefold() not in _MERE_ROLES and own.area > _SMALLEST:
            rooms[name] = MultiPolygon(polygons(own))
    return rooms
