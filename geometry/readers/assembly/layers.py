"""Turns layers of loose lines and outlines into surfaces and curves with roles."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely

from geometry.readers.assembly.linework import SNAP, Outlines, outlines_of
from geometry.readers.assembly.surfaces import floor_within, solids_within
from geometry.readers.drawings.drawing import (
    SOLID,
    Drawing,
    Group,
    Layer,
    Role,
    Sheet,
    require_few_corners,
)
from geometry.readers.drawings.roles import require_known, role_of
from geometry.readers.drawings.units import METRES, unit_of
from geometry.shapes.operations import whereabouts
from geometry.support.errors import InputError
from geometry.support.wording import quoted


def drawing_from_layers(sheet: Sheet, chosen: Mapping[str, Role], factor: float | None) -> Drawing:
    """The drawing in metres. Without a `factor`, the unit is the sheet's, if that is plausible."""
    layers, roles, notices = _cast(sheet, chosen)
    corners = [shapely.get_coordinates(layer.lines + layer.areas) for layer in layers]
    require_few_corners(sheet.file, sum(map(len, corners)))
    if not all((np.abs(points) < 1e15).all() for points in corners):
        raise InputError(f"{sheet.file} has coordinates that are no finite numbers. Correct them.")
    unit = "m"
    if factor is None:
        points = np.concatenate([c for c, r in zip(corners, roles, strict=True) if r == "floor"])
        unit, unit_notices = unit_of(sheet.unit, np.ptp(points, axis=0))
        factor, notices = METRES[unit], unit_notices + notices
    drawn = [outlines_of(layer, factor) for layer in layers]

    def having(*wanted: Role) -> list[Outlines]:
        return [outlines for outlines, role in zip(drawn, roles, strict=True) if role in wanted]

    if joints := [joint for o in having("floor", "exits", "crowd", *SOLID) for joint in o.joints]:
        notices.append(
            f"Line ends within {100 * SNAP:g} cm of each other were joined in {len(joints)} "
            f"place(s), as at {whereabouts(joints[0])}."
        )
    floors = {o.name: floor_within(o, notices) for o in having("floor")}
    floor = shapely.union_all([part for parts in floors.values() for part in parts])
    surface_groups, curve_groups = [], []
    for number, (outlines, role) in enumerate(zip(drawn, roles, strict=True), 1):
        areas, lines = outlines.areas, outlines.lines
        if role == "floor":
            areas = floors[outlines.name]
        elif role in SOLID:
            areas = solids_within(outlines, role, floor, having("doors"), having("crowd"), notices)
        elif role == "crowd" and not areas:
            raise InputError(f'Layer "{outlines.name}" encloses no start area. Close its outline.')
        if areas:
            surface_groups.append(Group(number, outlines.name, shapely.union_all(areas), role))
        if lines:
            curve_groups.append(Group(number, outlines.name, shapely.multilinestrings(lines), role))
    if slits := [slit for outlines in having("floor") for slit in outlines.slits]:
        curve_groups.append(Group(0, "slits", shapely.multilinestrings(slits), "walls"))
    return Drawing(
        surfaces=tuple(part for parts in floors.values() for part in parts),
        curves=(),
        surface_groups=tuple(surface_groups),
        curve_groups=tuple(curve_groups),
        has_layers=True,
        unit=unit,
        notices=(*sheet.notices, *notices),
    )


def _cast(
    sheet: Sheet, chosen: Mapping[str, Role]
) -> tuple[list[Layer], list[Role | None], list[str]]:
    """The layers that count, their roles, and notices of what was left out or assumed."""
    filled = [layer for layer in sheet.layers if layer.lines or layer.areas or layer.unread]
    require_known(chosen, [name for layer in filled for name in (layer.name, *layer.aliases)])
    layers, roles, notices, hidden = [], [], [], []
    uses: Counter[str] = Counter()
    for layer in filled:
        role = role_of([*layer.aliases, layer.name], chosen)
        if layer.is_hidden and layer.name.casefold() not in chosen:
            hidden += [layer.name] if role != "notes" else []
            continue
        if layer.unread and role != "notes":
            problem = f'Layer "{layer.name}" holds {", ".join(sorted(layer.unread))}, which cannot '
            if role:
                raise InputError(problem + "be read. Explode that into lines, or delete it.")
            notices.append(problem + "be read. If that is solid, explode it into lines.")
        if layer.lines or layer.areas:
            # Features may share a name and differ in role.
            uses[layer.name] += 1
            suffix = f" ({uses[layer.name]})" if uses[layer.name] > 1 else ""
            layers.append(replace(layer, name=layer.name + suffix))
            roles.append(role)
    if hidden:
        notices.append(f"Hidden layers were left out: {quoted(hidden)}. Use one with --layer.")
    if "floor" not in roles:
        spare = [index for index, role in enumerate(roles) if role is None]
        # hughes2d draws the outline on the default layer.
        spare = [index for index in spare if layers[index].name == "0"] or spare
        if len(spare) != 1:
            raise InputError(
                f"{sheet.file} does not say which layer is the floor. Name the one with the "
                f"floor's outline, as in --layer floor=NAME. It has {_listed(filled)}."
            )
        roles[spare[0]] = "floor"
        notices.append(
            f'Layer "{layers[spare[0]].name}" was taken as the floor. Choose another with '
            "--layer floor=NAME."
        )
    return layers, roles, notices


def _listed(layers: list[Layer]) -> str:
    described = [
        f'"{layer.name}" ({len(layer.lines + layer.areas)} shapes{", hidden" * layer.is_hidden})'
        for layer in layers
    ]
    return ", ".join(described) or "no lines or areas"
