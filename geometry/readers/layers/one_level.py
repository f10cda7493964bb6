"""Keeps the storeys of a file apart: by stated level, by height, and by the names of layers."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import shapely

from geometry.building.stairs import ONE_STEP
from geometry.readers.drawings.drawing import Layer, LayerRoles, Role
from geometry.readers.drawings.vocabulary import level_in_name
from geometry.support.errors import InputError
from geometry.support.wording import quoted

_LOWEST_STOREY = 1.8
_STRUCTURE = ("floor", "rooms", "walls")


def on_one_level(
    file: str, layer_roles: LayerRoles, wanted: str | None, notices: list[str]
) -> LayerRoles:
    """The layers, in metres, of the only level or of the `wanted` one. Like ones are merged."""
    layers = [layer for layer, _ in layer_roles]
    is_structure = [role in _STRUCTURE and bool(layer.shapes) for layer, role in layer_roles]
    if not any(is_structure):
        is_structure = [role is None and bool(layer.shapes) for layer, role in layer_roles]
    for how, levels in (
        ("levels", [layer.level for layer in layers]),
        ("storeys, at these heights in metres", _by_height(layers, is_structure)),
        ("storeys, by the names of their layers", _by_name(layers, is_structure)),
    ):
        own = (x for x, counts in zip(levels, is_structure, strict=True) if counts and x)
        names = list(dict.fromkeys(own))
        chosen = next((name for name in names if _is_same(name, wanted)), None)
        if chosen is None and len(names) > 1:
            problem = "" if wanted is None else f'There is no level "{wanted}". '
            raise InputError(
                f"{problem}{file} holds {len(names)} {how}: {quoted(names[:30])}. Choose one, as "
                f'with --level="{names[0]}". To run them together, give each its own [[storeys]] '
                "table with a `level` in a scenario, and add the stairs."
            )
        if chosen is None and wanted is not None and any(layer.level for layer in layers):
            raise InputError(f'{file} has no level "{wanted}", but only {quoted(names)}.')
        if names and (chosen or wanted is None):
            kept = [
                each
                for each, x in zip(layer_roles, levels, strict=True)
                if x in (None, chosen or names[0])
            ]
            if len(kept) < len(layer_roles):
                notices.append(f'Only level "{chosen or names[0]}" of the file was read.')
                return on_one_level(file, kept, None, notices)
            if chosen:
                return on_one_level(file, kept, None, notices)
    if wanted is not None:
        raise InputError(f'{file} holds one level, and none called "{wanted}". Leave --level out.')
    heights = [layer.height for layer, role in layer_roles if role in ("floor", "rooms")]
    if heights and np.ptp(heights) > ONE_STEP:
        notices.append(
            f"The floor lies at heights from {min(heights):g} to {max(heights):g} m, and was taken "
            "as level. Mark its steps as slow areas or obstacles."
        )
    return _merged(layer_roles)


def _is_same(name: str, wanted: str | None) -> bool:
    try:
        return wanted is not None and abs(float(name) - float(wanted)) < 0.006
    except ValueError:
        return name.casefold() == str(wanted).strip().casefold()


def _by_height(layers: Sequence[Layer], is_structure: list[bool]) -> list[str | None]:
    """A storey begins wherever floors or walls lie a room's height above the last beginning."""
    starts: list[float] = []
    for height in sorted(
        x.height for x, counts in zip(layers, is_structure, strict=True) if counts
    ):
        if not starts or height - starts[-1] >= _LOWEST_STOREY:
            starts.append(height)
    if not starts:
        return [None] * len(layers)
    below = np.searchsorted(np.array(starts) - 0.3, [layer.height for layer in layers]) - 1
    return [f"{round(starts[max(index, 0)], 2) + 0.0:g}" for index in below]


def _by_name(layers: Sequence[Layer], is_structure: list[bool]) -> list[str | None]:
    """Names such as "floor 2" may as well number the parts of one floor, unless those overlap."""
    levels = [level_in_name(layer.name) for layer in layers]
    shapes: dict[str, list[shapely.Geometry]] = {}
    for layer, level, counts in zip(layers, levels, is_structure, strict=True):
        if level and counts:
            shapes.setdefault(level, []).extend(layer.areas or layer.lines)
    covers = [_cover(own) for own in shapes.values()]
    are_stacked = any((a & b).area > 0.5 * min(a.area, b.area) for a, b in combinations(covers, 2))
    return levels if are_stacked else [None] * len(layers)


def _cover(shapes: list[shapely.Geometry]) -> shapely.Geometry:
    filled = [shapely.Polygon(x) if x.is_closed and len(x.coords) > 3 else x for x in shapes]
    area = shapely.union_all(shapely.make_valid([x for x in filled if x.area], method="structure"))
    hull = shapely.GeometryCollection(shapes).convex_hull
    return area if area.area > 0.3 * hull.area else hull


def _merged(layer_roles: LayerRoles) -> LayerRoles:
    merged: dict[tuple[str, Role | None], Layer] = {}
    for layer, role in layer_roles:
        empty = replace(layer, lines=[], areas=[], bands=[], spots=[], unread=set())
        whole = merged.setdefault((layer.name, role), empty)
        whole.lines += layer.lines
        whole.areas += layer.areas
        whole.bands += layer.bands
        whole.spots += layer.spots
        whole.unread |= layer.unread
    return [(layer, role) for (_, role), layer in merged.items()]
