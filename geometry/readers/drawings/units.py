"""Converts a drawing to metres, and notices one that is plainly in another unit."""

from dataclasses import replace

import numpy as np
import shapely

from geometry.readers.drawings.drawing import Drawing, Group
from geometry.shapes.operations import Area
from geometry.support.arrays import Floats
from geometry.support.errors import InputError, require_positive

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
_SHORTEST_FLOOR = 1.5
_LONGEST_FLOOR = 2000.0


def metres_per_unit(*, units: str | None, scale: float | None) -> float:
    """The factor that the user's choice of unit or scale stands for."""
    require_positive("The scale", scale)
    if units is not None and scale is not None:
        raise InputError("Give --units or --scale, not both.")
    if units is not None and units not in METRES:
        raise InputError(f'"{units}" is no known unit. Use one of {", ".join(METRES)}.')
    return scale or METRES[units or "m"]


def in_metres(drawing: Drawing, factor: float) -> Drawing:
    """The drawing with every coordinate multiplied by `factor`."""

    def scaled(shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(shape, lambda points: points * factor)

    def scaled_groups(groups: tuple[Group, ...]) -> tuple[Group, ...]:
        return tuple(replace(group, shape=scaled(group.shape)) for group in groups)

    return replace(
        drawing,
        surfaces=tuple(map(scaled, drawing.surfaces)),
        curves=tuple(map(scaled, drawing.curves)),
        surface_groups=scaled_groups(drawing.surface_groups),
        curve_groups=scaled_groups(drawing.curve_groups),
    )


def unit_of(stated: str | None, spans: Floats) -> tuple[str, list[str]]:
    """The unit of a floor of this length and width, whose file may state one; and any notice."""
    size = f"{spans[0]:.6g} × {spans[1]:.6g}"
    if stated is None or stated == "m":
        return "m", []
    if stated not in METRES:
        raise InputError(
            f"The file states {stated}, which is not known, and the floor is {size} units. Say "
            "what it was drawn in, with --units or --scale."
        )
    length, width = spans * METRES[stated]
    if max(length, width) < _SHORTEST_FLOOR <= spans.max():
        return "m", [
            f"The header says {stated}, but the floor is only {size} units, so it was read in "
            "metres. If that is wrong, give --units."
        ]
    return stated, [
        f"As its header says, the file was read in {stated}: the floor is {length:.4g} × "
        f"{width:.4g} m. If that is wrong, give --units."
    ]


def looks_like_degrees(points: Floats) -> bool:
    """Whether the points are on the globe, and too close together for a floor in metres."""
    if len(points) == 0 or not (np.abs(points) <= 180).all():
        return False
    return bool(np.abs(points).max(axis=0).min() <= 90 and np.ptp(points, axis=0).max() < 0.1)


def require_plausible_size(floor: Area, unit: str, *, narrowest_exit: float = 0.0) -> None:
    """Refuse a floor that was taken to be in `unit`, and is too large for that."""
    x0, y0, x1, y1 = floor.bounds
    length = max(x1 - x0, y1 - y0)
    if length > _LONGEST_FLOOR:
        finding, likely = f"{length / 1000:.3g} km long", "mm"
    elif length > 200 and narrowest_exit > 25:
        finding = f"{length:.0f} m long, with no exit under {narrowest_exit:.0f} m wide"
        likely = "mm" if unit != "m" else "cm" if narrowest_exit >= 70 else "in"
    else:
        return
    raise InputError(
        f"Read in {'metres' if unit == 'm' else unit}, the floor is {finding}. Say what it was "
        f"drawn in: --units {likely} makes it {length * METRES[likely] / METRES[unit]:.3g} m long, "
        f"and --units {unit} keeps it as it is."
    )
