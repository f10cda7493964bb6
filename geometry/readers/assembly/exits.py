"""Picks the exits out of a drawing."""

from collections.abc import Sequence

import shapely
from shapely import LineString

from geometry.building.plan import Exit, StandInExit
from geometry.building.wall_runs import exit_along, wall_runs
from geometry.readers.assembly.exit_areas import exit_of_area
from geometry.readers.drawings.drawing import Drawing, Group
from geometry.shapes.operations import Area, extent, polygons
from geometry.shapes.snapping import Outline
from geometry.support.errors import InputError

type ExitChoice = str | int | tuple[float, float, float, float]

_MOST_LISTED = 40


def choose_exits(
    drawing: Drawing, floor: Area, choices: Sequence[ExitChoice], *, is_required: bool
) -> tuple[Area, tuple[Exit, ...], list[str]]:
    """The exits that the user chose, or else those that the drawing names.

    Returns:
        The floor without the exits that are areas in it, the exits, and any notices.
    """
    exits: list[Exit] = []
    outline = Outline(floor)
    for number, choice in enumerate(choices, 1):
        if isinstance(choice, str | int):
            group = _find_group(drawing, str(choice))
            exits += _numbered(group, openings(group))
        else:
            exits.append(Exit(f"exit {number}", LineString([choice[:2], choice[2:]])))
    for group in () if choices else drawing.curve_groups:
        if group.role == "exits":
            exits += _numbered(group, openings(group))
        elif group.role == "doors":
            # In CAD, the doors' layer also has their leaves and swings.
            lines = [
                line
                for line in openings(group)
                if (outline.snap(line) if drawing.has_layers else not is_inside(line, outline))
            ]
            exits += _numbered(group, lines)
    if not exits and not is_required:
        longest = max(
            wall_runs(max(polygons(floor), key=lambda part: part.area)), key=lambda run: run.length
        )
        line = exit_along(longest, centre=longest.length / 2, width=1.0)
        return floor, (StandInExit("exit", line),), []
    if not exits:
        how = (
            "Name their layer with --layer exits=NAME,"
            if drawing.has_layers
            else 'Name one in the file, as in Physical Curve("exit") = {3};'
        )
        raise InputError(
            f"The plan has no exit. {how} or give its ends with --exit=X0,Y0,X1,Y1 (the floor "
            f"spans {extent(floor)})." + _list_groups(drawing)
        )
    notices = [
        f'"{exit.name}" counts as a way out, although there is floor just behind it. If it is an '
        "inner door, draw it as a gap in the wall."
        for exit in exits
        if _has_floor_behind(exit.line, outline)
    ]
    for index, exit in enumerate(exits):
        if exit.line.is_closed and exit.width > 0 and outline.snap(exit.line) is None:
            line, floor, notice = exit_of_area(exit.name, exit.line, floor)
            exits[index] = Exit(exit.name, line)
            notices.append(notice)
    return floor, tuple(exits), notices


def openings(group: Group) -> list[LineString]:
    """Curves that touch make one opening. They are sorted from west to east, then northwards."""
    parts = shapely.get_parts(group.shape)
    is_closed = shapely.is_closed(parts)
    merged = shapely.line_merge(shapely.union_all(parts[~is_closed]))
    lines = [*parts[is_closed], *shapely.get_parts(merged)]
    return sorted(lines, key=lambda line: [round(x, 3) for x in line.centroid.coords[0]])


def is_inside(line: LineString, outline: Outline) -> bool:
    """Whether the line meets the floor, but not as a stretch of its outline."""
    return outline.floor.intersects(line) and outline.snap(line) is None


def _numbered(group: Group, lines: list[LineString]) -> list[Exit]:
    if len(lines) == 1:
        return [Exit(group.label, lines[0])]
    return [Exit(f"{group.label} {number}", line) for number, line in enumerate(lines, 1)]


def _has_floor_behind(line: LineString, outline: Outline) -> bool:
    on_outline = outline.snap(line)
    if on_outline is None or on_outline.is_closed:
        return False
    behind = shapely.offset_curve(on_outline, -0.5)
    samples = shapely.line_interpolate_point(behind, [0.1, 0.3, 0.5, 0.7, 0.9], normalized=True)
    return bool(shapely.contains(outline.floor, samples).mean() > 0.5)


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
        for group in drawing.curve_groups[:_MOST_LISTED]
        if group.role != "floor"
    ]
    return " These groups can be chosen:" + "".join(rows) if rows else ""
