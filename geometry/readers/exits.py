"""Picks the exits out of a drawing."""

from collections.abc import Sequence

import shapely
from shapely import LineString

from geometry.errors import InputError
from geometry.plan import Exit
from geometry.readers.drawing import Drawing, Group
from geometry.shapes import Area, extent, whereabouts
from geometry.snapping import snap_to_outline

type ExitChoice = str | int | tuple[float, float, float, float]

_EXIT_NAMES = ("exit", "door", "outlet")


def choose_exits(
    drawing: Drawing, floor: Area, choices: Sequence[ExitChoice]
) -> tuple[tuple[Exit, ...], tuple[str, ...]]:
    """The exits that the user chose, or else those that the drawing names; and any notices."""
    exits: list[Exit] = []
    notices = []
    for number, choice in enumerate(choices, 1):
        if isinstance(choice, str | int):
            group = _find_group(drawing, str(choice))
            exits += _numbered(group, _openings(group))
        else:
            exits.append(Exit(f"exit {number}", LineString([choice[:2], choice[2:]])))
    for group in drawing.curve_groups:
        if choices or not group.is_named(*_EXIT_NAMES):
            continue
        lines = _openings(group)
        if group.is_named("door"):
            inner = [line for line in lines if _is_inside(line, floor)]
            lines = [line for line in lines if line not in inner]
            notices += [
                f'"{group.label}" at {whereabouts(line)} is inside the floor, so it is no exit.'
                for line in inner
            ]
        exits += _numbered(group, lines)
    if not exits:
        raise InputError(
            'The plan has no exit. Name one in the file, as in Physical Curve("exit") = {3}; or '
            f"give its ends with --exit=X0,Y0,X1,Y1 (the floor spans {extent(floor)})."
            + _list_groups(drawing)
        )
    notices += [
        f'"{exit.name}" counts as a way out, although there is floor just behind it. If it is an '
        "inner door, draw it as a gap in the wall."
        for exit in exits
        if _has_floor_behind(exit.line, floor)
    ]
    return tuple(exits), tuple(notices)


def _openings(group: Group) -> list[LineString]:
    """Curves that touch make one opening. They are sorted from west to east, then northwards."""
    lines = shapely.get_parts(shapely.line_merge(group.shape))
    return sorted(lines, key=lambda line: [round(x, 3) for x in line.centroid.coords[0]])


def _numbered(group: Group, lines: list[LineString]) -> list[Exit]:
    if len(lines) == 1:
        return [Exit(group.label, lines[0])]
    return [Exit(f"{group.label} {number}", line) for number, line in enumerate(lines, 1)]


def _is_inside(line: LineString, floor: Area) -> bool:
    return floor.intersects(line) and snap_to_outline(line, floor) is None


def _has_floor_behind(line: LineString, floor: Area) -> bool:
    on_outline = snap_to_outline(line, floor)
    if on_outline is None or on_outline.is_closed:
        return False
    return bool((shapely.offset_curve(on_outline, -0.5) & floor).length > on_outline.length / 2)


def _find_group(drawing: Drawing, wanted: str) -> Group:
    groups = drawing.curve_groups
    matches = (
        [group for group in groups if wanted == group.name]
        or [group for group in groups if wanted == str(group.number)]
        or [group for group in groups if wanted.casefold() == group.label.casefold()]
    )
    if len(matches) != 1:
        raise InputError(
            f"--exit={wanted} names no single group of curves. An exit can also be given by its "
            "ends, as --exit=X0,Y0,X1,Y1." + _list_groups(drawing)
        )
    return matches[0]


def _list_groups(drawing: Drawing) -> str:
    rows = [
        f"\n  --exit={group.number}  {group.name or 'unnamed'}, {group.shape.length:.4g} m long"
        for group in drawing.curve_groups
    ]
    return " These groups can be chosen:" + "".join(rows) if rows else ""
