"""Decides what each layer of a sheet stands for, and brings the layers into metres."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely

from geometry.readers.drawings.drawing import (
    SOLID,
    WALLS,
    LayerRoles,
    Role,
    Sheet,
    require_few_corners,
)
from geometry.readers.drawings.roles import require_known, role_by_prefix, role_of_layer
from geometry.readers.drawings.units import METRES, require_plausible_size, unit_of
from geometry.readers.layers.one_level import on_one_level
from geometry.shapes.operations import whereabouts
from geometry.support.errors import InputError
from geometry.support.wording import listed

_LARGEST_DOOR_SYMBOL = 12.0
"""In metres. If most are larger, the unit is wrong."""


def layers_in_metres(
    sheet: Sheet, chosen: Mapping[str, Role], factor: float | None, notices: list[str]
) -> tuple[LayerRoles, str]:
    """The layers that count, and the unit: without a `factor` the sheet's, if that is plausible."""
    filled = [layer for layer in sheet.layers if layer.shapes or layer.spots or layer.unread]
    require_known(chosen, [name for layer in filled for name in (layer.name, *layer.aliases)])
    layer_roles: LayerRoles = []
    hidden = []
    for layer in filled:
        role = role_of_layer(layer, chosen, is_map=sheet.is_map)
        if not layer.is_hidden or any(x.casefold() in chosen for x in (layer.name, *layer.aliases)):
            layer_roles.append((layer, role))
        elif role != "ignore":
            hidden.append(layer.name)
    if hidden:
        notices.append(f"Hidden layers were left out: {listed(hidden)}. Use one with --layer.")
    corners = [shapely.get_coordinates(layer.shapes) for layer, _ in layer_roles]
    require_few_corners(sheet.file, sum(map(len, corners)))
    if not all((np.abs(points) < 1e15).all() for points in corners):
        raise InputError(f"{sheet.file} has coordinates that are no finite numbers. Correct them.")
    unit = "m"
    if factor is None:
        unit, unit_notices = unit_of(sheet.unit, np.ptp(_main_corners(layer_roles), axis=0))
        factor, notices[:0] = METRES[unit], unit_notices
    return [(layer.scaled(factor), role) for layer, role in layer_roles], unit


def require_plausible_unit(layer_roles: LayerRoles, unit: str) -> None:
    """Walls and doors are told by their sizes, so the unit must be right before they are sought."""
    if not any(role == "floor" for _, role in layer_roles):
        require_plausible_size(shapely.multipoints(_main_corners(layer_roles)).envelope, unit)
    symbols = [line for layer, role in layer_roles if role == "doors" for line in layer.lines]
    bounds = shapely.bounds(np.array(symbols, object)).reshape(-1, 2, 2)
    sizes = np.ptp(bounds, axis=1).max(axis=1)
    if len(symbols) > 1 and (size := float(np.quantile(sizes, 0.75))) > _LARGEST_DOOR_SYMBOL:
        likely = min(METRES, key=lambda x: abs(np.log(size * METRES[x] / METRES[unit] / 0.95)))
        raise InputError(
            f"Read in {unit}, the doors are about {size:.0f} m wide. Say what the file was drawn "
            f"in, as with --units {likely}. --units {unit} keeps it as it is."
        )


def one_storey(
    file: str, layer_roles: LayerRoles, level: str | None, notices: list[str]
) -> LayerRoles:
    """The layers of one level that hold something to read, each with a name of its own."""
    kept: LayerRoles = []
    uses: Counter[str] = Counter()
    unsized = []
    for layer, role in layer_roles:  # what cannot be read has no height, and may be on any level
        if layer.unread and role != "ignore":
            problem = f'Layer "{layer.name}" holds {", ".join(sorted(layer.unread))}, which cannot '
            if role:
                raise InputError(
                    f"{problem}be read. Explode that into lines, or delete it. To do without the "
                    "layer, give --layer ignore=NAME."
                )
            notices.append(problem + "be read. If that is solid, explode it into lines.")
    for layer, role in on_one_level(file, layer_roles, level, notices):
        for point, width in layer.spots if role in SOLID else ():
            if width and width > 0:
                layer.areas.append(point.buffer(width / 2, 32))
            else:
                unsized.append(point)
        if layer.shapes or (layer.spots and role in ("doors", "exits")):
            # Features may share a name and differ in role.
            uses[layer.name] += 1
            suffix = f" ({uses[layer.name]})" if uses[layer.name] > 1 else ""
            kept.append((replace(layer, name=layer.name + suffix), role))
    if unsized:
        notices.append(
            f"{len(unsized)} obstacle(s) are points with no size, as at {whereabouts(unsized[0])}, "
            'and were left out. Give each a "radius" in metres.'
        )
    return kept


def guesses(layer_roles: LayerRoles, chosen: Mapping[str, Role]) -> list[str]:
    """Notices of the layers whose role follows from a usual name, and of those that have none."""
    by_role: dict[Role | None, list[str]] = {}
    for layer, role in layer_roles:
        names = (layer.name, *layer.aliases)
        is_chosen = any(name.casefold() in chosen for name in names)
        is_plain = role in map(role_by_prefix, names) if role else layer.name.startswith("line ")
        if not is_chosen and not is_plain and not (role and layer.name == "0"):
            by_role.setdefault(role, []).append(layer.name)
    spare = by_role.pop(None, [])
    roles = "; ".join(
        f"{'left out' if role == 'ignore' else role}: {listed(names)}"
        for role, names in by_role.items()
    )
    notices = []
    if roles:
        notices.append(f"By their names, these are {roles}. Overrule that with --layer ROLE=NAME.")
    if spare:
        notices.append(f"These have no role, so they are neither floor nor solid: {listed(spare)}.")
    return notices


def _main_corners(layer_roles: LayerRoles) -> np.ndarray:
    """Those of the floor, or else of the walls, or else of whatever there is."""
    for roles in (("floor", "rooms"), WALLS, (None,), (*SOLID, "exits", "doors")):
        if shapes := [x for layer, role in layer_roles if role in roles for x in layer.shapes]:
            return shapely.get_coordinates(shapes)
    return np.zeros((1, 2))
