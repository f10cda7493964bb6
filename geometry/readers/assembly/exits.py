"""Picks the exits out of a drawing."""

from collections.abc import Sequence

import shapely
from shapely import LineString

from geometry.building.plan import Exit, StandInExit
from geometry.building.wall_runs import exit_along, wall_runs
from geometry.readers.assembly.candidates import bare_openings
from geometry.readers.assembly.exit_areas import exit_of_area
from geometry.readers.drawings.drawing import Drawing, Group
from geometry.shapes.operations import Area, extent, polygons, whereabouts
from geometry.shapes.snapping import Outline
from geometry.support.errors import InputError

type ExitChoice = str | int | tuple[float, float, float, float]

_MOST_LISTED = 40
_RETRACED = 0.06


def candidate_groups(drawing: Drawing, floor: Area) -> list[Group]:
    """The openings to the outside that `--exit` accepts, numbered on from the file's own groups."""
    outline = Outline(floor)
    doors = [
        x for g in drawing.curve_groups if g.role == "doors" for x in openings(g) if outline.snap(x)
    ]
    lines = _without_repeats([*doors, *bare_openings(drawing, floor)])
    lines.sort(key=_west_to_east)
    first = max((group.number for group in drawing.curve_groups), default=0) + 1
    return [
        Group(n, f"opening {n}", shapely.MultiLineString([x])) for n, x in enumerate(lines, first)
    ]


def choose_exits(
    drawing: Drawing,
    floor: Area,
    choices: Sequence[ExitChoice],
    candidates: list[Group],
    *,
    is_required: bool,
) -> tuple[Area, tuple[Exit, ...], list[str]]:
    """The exits that the user chose, or else those that the drawing names.

    Returns:
        The floor without the exits that are areas in it, the exits, and any notices.
    """
    exits: list[Exit] = []
    outline = Outline(floor)
    for number, choice in enumerate(choices, 1):
        if isinstance(choice, str | int):
            group = _find_group(drawing, candidates, str(choice))
            lines = openings(group)
            if group.role == "doors" and drawing.has_layers:
                lines = [line for line in lines if outline.snap(line)] or lines
            exits += _numbered(group, lines)
        else:
            exits.append(Exit(f"exit {number}", LineString([choice[:2], choice[2:]])))
    stated = [x for g in drawing.curve_groups if g.role == "exits" for x in openings(g)]
    for group in () if choices else drawing.curve_groups:
        if group.role == "exits":
            exits += _numbered(group, openings(group))
        elif group.role == "doors":
            lines = [
                line
                for line in openings(group)
                if (outline.snap(line) if drawing.has_layers else not is_inside(line, outline))
            ]
            new = _without_repeats(lines, known=stated)
            stated += new
            exits += _numbered(group, new)
    notices = []
    if drawing.gaps:
        known = [exit.line for exit in exits] + stated + drawing.curves_of("doors")
        bare = [g for g in candidates if _without_repeats(openings(g), known=known)]
        if not exits and len(bare) == 1:
            exits = _numbered(bare[0], openings(bare[0]))
            notices.append(
                f"No door leads outside, so the only gap in the outer wall is the exit: "
                f"{_described(bare[0])}."
            )
        elif bare:
            notices.append(
                f"{len(bare)} gap(s) in the outer wall hold no door, so they are no exits: "
                f"{'; '.join(f'{g.name}, {_described(g)}' for g in bare[:_MOST_LISTED])}. To use "
                f"one, name every exit, as with --exit={bare[0].number}."
            )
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
            f"spans {extent(floor)}). `python -m geometry.check` draws it, with axes."
            + _list_groups(drawing, candidates)
        )
    notices += [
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
    return sorted(lines, key=_west_to_east)


def _west_to_east(line: LineString) -> list[float]:
    return [round(x, 3) for x in line.centroid.coords[0]]


def is_inside(line: LineString, outline: Outline) -> bool:
    """Whether the line meets the floor, but not as a stretch of its outline."""
    return outline.floor.intersects(line) and outline.snap(line) is None


def _without_repeats(
    lines: list[LineString], known: Sequence[shapely.Geometry] = ()
) -> list[LineString]:
    """One opening may be drawn twice, as an exit and as a door, and not quite in one place."""
    kept: list[LineString] = []
    for line in lines:
        near = [other for other in (*known, *kept) if other.dwithin(line, _RETRACED)]
        filled = [x.convex_hull if x.is_closed else x for x in near]
        if (line & shapely.union_all(shapely.buffer(filled, _RETRACED))).length < line.length / 2:
            kept.append(line)
    return kept


def _described(group: Group) -> str:
    return f"{group.shape.length:.2f} m wide at {whereabouts(group.shape.geoms[0])}"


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


def _find_group(drawing: Drawing, candidates: list[Group], wanted: str) -> Group:
    groups = [*drawing.curve_groups, *candidates]
    matches = (
        [group for group in groups if wanted == group.name]
        or [group for group in groups if wanted == str(group.number)]
        or [group for group in groups if wanted.casefold() == group.label.casefold()]
    )
    if len(matches) != 1:
        raise InputError(
            f"--exit={wanted} names no single group of curves. An exit can also be given by its "
            "ends, as --exit=X0,Y0,X1,Y1." + _list_groups(drawing, candidates)
        )
    return matches[0]


def _list_groups(drawing: Drawing, candidates: list[Group]) -> str:
    rows = [
        f"\n  --exit={group.number}  {group.name or 'unnamed'}, {group.shape.length:.4g} m long"
        for group in drawing.curve_groups[:_MOST_LISTED]
        if group.role not in ("floor", "rooms", "ignore") and not (candidates and group.role)
    ]
    rows += [f"\n  --exit={x.number}  {x.name}, {_described(x)}" for x in candidates[:_MOST_LISTED]]
    return " These can be chosen:" + "".join(rows) if rows else ""
