"""Areas, lines and points as a user states them: by a name, by coordinates or as a shape."""

from typing import Annotated, Any

import numpy as np
import shapely
from pydantic import BeforeValidator

from geometry.shapes.operations import Area
from geometry.support.errors import InputError


def _numbers(value: Any) -> np.ndarray:
    try:
        numbers = np.array(value, float)
    except (TypeError, ValueError):
        return np.empty(0)
    return numbers if np.isfinite(numbers).all() else np.empty(0)


def as_area(value: Any) -> str | Area:
    """A name stays as it is. A box (x0, y0, x1, y1) or a list of corners becomes a polygon."""
    if isinstance(value, str):
        return value
    if not isinstance(value, shapely.Polygon | shapely.MultiPolygon):
        numbers = _numbers(value)
        if numbers.shape == (4,):
            value = shapely.box(*numbers)
        elif numbers.shape[1:] == (2,) and len(numbers) >= 3:
            value = shapely.Polygon(numbers)
        else:
            raise InputError(
                "an area is a name from the plan, a box [x0, y0, x1, y1], or corners "
                f"[[x, y], [x, y], [x, y]], not {value!r:.60}"
            )
    if not value.is_valid:
        raise InputError("it is no proper shape. Give it a width, a height and no crossing sides")
    return value


def as_line(value: Any) -> str | shapely.LineString:
    """A name stays as it is. Two ends (x0, y0, x1, y1) become a line."""
    if isinstance(value, str | shapely.LineString):
        return value
    numbers = _numbers(value)
    if numbers.shape not in ((4,), (2, 2)) or not np.diff(numbers.reshape(2, 2), axis=0).any():
        raise InputError(
            f"a line is a name from the plan, or two ends [x0, y0, x1, y1], not {value!r:.60}"
        )
    return shapely.LineString(numbers.reshape(2, 2))


def as_points(value: Any) -> tuple[tuple[float, float], ...]:
    """One or more (x, y)."""
    numbers = _numbers(value)
    if numbers.shape[1:] != (2,) or len(numbers) == 0:
        raise InputError(f"points are listed as [[x, y], [x, y]], not {value!r:.60}")
    return tuple(map(tuple, numbers.tolist()))


AreaChoice = Annotated[Any, BeforeValidator(as_area)]
LineChoice = Annotated[Any, BeforeValidator(as_line)]
Points = Annotated[Any, BeforeValidator(as_points)]
