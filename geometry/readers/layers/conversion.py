"""Turns layers of loose lines and outlines into surfaces and curves with roles."""

from collections.abc import Sequence
from dataclasses import replace

import shapely
from shapely import LineString

from geometry.readers.drawings.drawing import SOLID, WALLS, Drawing, Group, LayerRoles, Role
from geometry.readers.layers.door_symbols import strokes_of, with_door_lines
from geometry.readers.layers.outlines import SNAP, Outlines, outlines_of
from geometry.readers.layers.surfaces import floor_within, solids_within
from geometry.readers.walls.enclosure import enclose
from geometry.readers.walls.wall_faces import caps
from geometry.shapes.nearness import pieces
from geometry.shapes.operations import Area, polygons, united, whereabouts
from geometry.support.errors import InputError
from geometry.support.wording import listed

_MOST_SHAPES_TO_NAME = 2000
"""A layer with no role and more shapes is detail, and no area that a scenario would name."""


def drawing_from_layers(
    file: str, layer_roles: LayerRoles, exits: Sequence[LineString], notices: list[str]
) -> Drawing:
    """The drawing. With no outline, its floor is what the walls, the doors and `exits` enclose."""
    layer_roles = with_door_lines(layer_roles, notices)
    has_outline = any(role in ("floor", "rooms") for _, role in layer_roles)
    doors = [
        line for layer, role in layer_roles if role in ("doors", "exits") for line in layer.lines
    ]
    if not doors and any(role == "floor" for _, role in layer_roles):
        layer_roles = [(layer, None if role == "rooms" else role) for layer, role in layer_roles]
    layer_roles = _with_capped_walls(layer_roles, doors if has_outline else None)
    drawn = [
        (
            outlines_of(layer)
            if role or len(layer.shapes) <= _MOST_SHAPES_TO_NAME
            else Outlines(layer.name, [], strokes_of(layer), [], [], [], []),
            role,
        )
        for layer, role in layer_roles
        if role != "ignore" or len(layer.shapes) <= _MOST_SHAPES_TO_NAME
    ]

    def having(*wanted: Role) -> list[Outlines]:
        return [outlines for outlines, role in drawn if role in wanted]

    if joints := [joint for o in having("floor", "exits", "crowd", *SOLID) for joint in o.joints]:
        notices.append(
            f"Line ends within {100 * SNAP:g} cm of each other were joined in {len(joints)} "
            f"place(s), as at {whereabouts(joints[0])}."
        )
    if crossed := [spot for o in having("floor", "rooms", *SOLID) for spot in o.crossings]:
        notices.append(
            f"{len(crossed)} outline(s) cross themselves, as at {whereabouts(crossed[0])}. All "
            "that each encloses was filled."
        )
    floors = {o.name: floor_within(o, notices) for o in having("floor")}
    floors |= {o.name: o.areas for o in having("rooms")}
    surface_groups, curve_groups, gaps = [], [], None
    if not has_outline:
        outline, gaps = _from_walls(
            file, layer_roles, having(*WALLS), having("obstacles"), [*doors, *exits], notices
        )
        floors[""] = polygons(outline)
        surface_groups.append(Group(0, "floor", outline, "floor"))
    floor = united([part for parts in floors.values() for part in parts])
    for number, (outlines, role) in enumerate(drawn, 1):
        areas, lines = outlines.areas, outlines.lines
        if role in ("floor", "rooms"):
            areas = floors[outlines.name]
        elif role in SOLID:
            marks = (*doors, *exits) if role in WALLS else doors
            areas = solids_within(
                outlines,
                role,
                floor,
                marks,
                having("crowd"),
                notices,
                fills_rooms=has_outline or role == "obstacles",
            )
        elif role == "crowd" and not areas:
            raise InputError(f'Layer "{outlines.name}" encloses no start area. Close its outline.')
        if areas:
            surface_groups.append(Group(number, outlines.name, united(areas), role))
        if lines:
            curve_groups.append(Group(number, outlines.name, shapely.multilinestrings(lines), role))
    if slits := [slit for outlines in having("floor") for slit in outlines.slits]:
        curve_groups.append(Group(0, "slits", shapely.multilinestrings(slits), "obstacles"))
    return Drawing(
        surfaces=tuple(part for parts in floors.values() for part in parts),
        curves=(),
        surface_groups=tuple(surface_groups),
        curve_groups=tuple(curve_groups),
        has_layers=True,
        gaps=gaps,
    )


def _with_capped_walls(layer_roles: LayerRoles, doors: list[LineString] | None) -> LayerRoles:
    lines = [line for layer, role in layer_roles if role == "walls" for line in layer.lines]
    if not lines or not (found := caps(lines, doors)):
        return layer_roles
    first = next(layer for layer, role in layer_roles if role == "walls")
    return [
        (replace(x, lines=x.lines + found) if x is first else x, role) for x, role in layer_roles
    ]


def _from_walls(
    file: str,
    layer_roles: LayerRoles,
    walls: list[Outlines],
    obstacles: list[Outlines],
    doors: list[LineString],
    notices: list[str],
) -> tuple[Area, tuple[LineString, ...]]:
    lines = [line for outlines in walls for line in outlines.lines]
    solids = [
        area
        for outlines in walls
        for area in (*outlines.bands, *outlines.filled)
        if area.buffer(-1).is_empty
    ]
    # A column in a facade is part of it.
    columns = [area for outlines in obstacles for area in outlines.areas if area.length < 6]
    if columns and lines:
        near = shapely.STRtree(columns).query(lines, "dwithin", distance=0.1)[1]
        solids += [columns[index] for index in sorted(set(near))]
    outline, gaps = enclose([*lines, *solids], doors)
    if outline.is_empty:
        layers = ", ".join(
            f'"{layer.name}" ({len(layer.shapes)} shapes)' for layer, _ in layer_roles[:40]
        )
        problem = "has walls, but they enclose no room, and it " * bool(lines)
        raise InputError(
            f"{file} {problem}does not say which layer is the floor. Name the one with the floor's "
            "outline, as in --layer floor=NAME, or name those of the walls, windows and doors, as "
            f"in --layer walls=NAME. It has {layers or 'no lines or areas'}."
        )
    notices.append(
        f"No layer outlines the floor, so it is all that the walls on "
        f"{listed([each.name for each in walls])} enclose. Check it with geometry.check."
    )
    shapely.prepare(outline)
    parts = pieces(lines)
    strays = parts[~shapely.dwithin(outline, shapely.centroid(parts), 0.05)]
    if shapely.length(strays).sum() > 2:
        notices.append(
            f"{shapely.length(strays).sum():.0f} m of wall lines enclose no room, as at "
            f"{whereabouts(strays[shapely.length(strays).argmax()])}, and count as outdoors. If "
            "that is indoors, close the gap in its outer wall."
        )
    return outline, tuple(gaps)
