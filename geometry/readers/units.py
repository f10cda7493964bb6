"""Converts a drawing to metres, and notices one that is plainly in another unit."""

from dataclasses import replace

import shapely

from geometry.errors import InputError, require_positive
from geometry.readers.drawing import Drawing, Group
from geometry.shapes import Area

_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}


def metres_per_unit(*, units: str | None, scale: float | None) -> float:
    """The factor that the user's choice of unit or scale stands for."""
    require_positive("The scale", scale)
    if units is not None and scale is not None:
        raise InputError("Give --units or --scale, not both.")
    if units is not None and units not in _METRES:
        raise InputError(f'"{units}" is no known unit. Use one of {", ".join(_METRES)}.')
    return scale or _METRES[units or "m"]


def in_metres(drawing: Drawing, factor: float) -> Drawing:
    """The drawing with every coordinate multiplied by `factor`."""

    def scaled(shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(shape, lambda points: points * factor)

    def scaled_groups(groups: tuple[Group, ...]) -> tuple[Group, ...]:
        return tuple(replace(group, shape=scaled(group.shape)) for group in groups)

    return Drawing(
        surfaces=tuple(map(scaled, drawing.surfaces)),
        curves=tuple(map(scaled, drawing.curves)),
        surface_groups=scaled_groups(drawing.surface_groups),
        curve_groups=scaled_groups(drawing.curve_groups),
    )


def require_plausible_size(floor: Area, *, narrowest_exit: float = 0.0) -> None:
    """Refuse a floor that was taken to be in metres, and is too large for that."""
    x0, y0, x1, y1 = floor.bounds
    length = max(x1 - x0, y1 - y0)
    if length > 2000:
        finding, likely = f"{length / 1000:.3g} km long", "mm"
    elif length > 200 and narrowest_exit > 25:
        finding = f"{length:.0f} m long, with no exit under {narrowest_exit:.0f} m wide"
        likely = "cm" if narrowest_exit >= 70 else "in"
    else:
        return
    raise InputError(
        f"Read in metres, the floor is {finding}. Say what it was drawn in: --units {likely} makes "
        f"it {length * _METRES[likely]:.3g} m long, and --units m keeps it as it is."
    )
