"""Exits and doors with a flow rate of their own, such as turnstiles."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from geometry.building.plan import FloorPlan
from geometry.scenario.timetable import openings_named
from geometry.support.errors import InputError
from geometry.support.record import at_key

_LEAST, _MOST = 0.01, 1000.0
_LONGEST_PASSAGE = 2.0
"""In metres, to each side of an opening. A longer one is a corridor, and has the usual capacity."""
_NEAR = 0.03


def check_flow_rates(plan: FloorPlan, rates: Mapping[str, Any]) -> dict[int, float]:
    """The persons/s, by the index among the exits and doors."""
    checked: dict[int, float] = {}
    for name, rate in rates.items():
        with at_key("flow_rates", name):
            is_number = isinstance(rate, int | float | np.number) and not isinstance(rate, bool)
            if not (is_number and math.isfinite(rate) and _LEAST <= rate <= _MOST):
                raise InputError(
                    f"it should be a number of persons per second from {_LEAST:g} to {_MOST:g}, "
                    f"not {rate!r:.60}. To shut an opening, use a closure"
                )
            for index in openings_named(plan, name):
                if index in checked:
                    raise InputError("that opening has a flow rate already. Keep one of them")
                checked[index] = float(rate)
    return checked


def passage(opening: shapely.LineString, walls: shapely.Geometry) -> shapely.Polygon:
    """The opening, and the floor before and behind it as far as the walls keep its width."""
    ends = shapely.get_coordinates(opening)[[0, -1]]
    normal = (ends[1] - ends[0])[::-1] * [1, -1] / opening.length
    depths, shapes = np.arange(0, _LONGEST_PASSAGE + 1e-9, 0.01), [opening]
    for sign in (1, -1):
        moved = ends + sign * depths[:, None, None] * normal
        is_walled = shapely.dwithin(walls, shapely.points(moved), _NEAR).all(axis=1)
        deepest = max(np.logical_and.accumulate(is_walled).sum() - 1, 0)
        shapes.append(shapely.LineString(moved[deepest]))
    return shapely.MultiLineString(shapes).convex_hull.buffer(2 * _NEAR)
