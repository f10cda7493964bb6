"""Writes a room or a plan as a Gmsh script that a person can read and edit."""

from collections.abc import Sequence
from itertools import count, islice, pairwise
from typing import NamedTuple

import shapely

from geometry.building.plan import Exit, FloorPlan
from geometry.shapes.operations import Area, polygons, rings
from geometry.support.errors import InputError
from geometry.support.wording import printable


class Circle(NamedTuple):
    """A round obstacle."""

    x: float
    y: float
    radius: float


def geo_script(
    *,
    outline: shapely.Polygon,
    exits: Sequence[Exit],
    obstacles: Sequence[Circle | shapely.Polygon],
) -> str:
    """The script for an outline with exits on it, less round and rectangular obstacles."""
    ring = outline.exterior
    ends = [end for exit in exits for end in exit.line.coords]
    corners = sorted({*ring.coords, *ends}, key=lambda corner: ring.project(shapely.Point(corner)))
    total = len(corners)
    lines = [
        "// Lengths are in metres.",
        'SetFactory("OpenCASCADE");',
        "",
        "// The outline, with a point at each corner and door post",
        *(f"Point({n}) = {_list(x, y, 0)};" for n, (x, y) in enumerate(corners, 1)),
        *(f"Line({n}) = {_list(n, n % total + 1)};" for n in range(1, total + 1)),
        f"Curve Loop(1) = {{1:{total}}};",
        "Plane Surface(1) = {1};",
        'Physical Surface("floor") = {1};',
        "",
        "// Exits",
    ]
    for exit in exits:
        first, second = sorted(corners.index(end) + 1 for end in exit.line.coords)
        curve = first if second == first + 1 else second
        lines.append(f"Physical Curve({_string(exit.name)}) = {{{curve}}};")
    if obstacles:
        lines += ["", "// Obstacles: Disk is {x, y, 0, radius}, Rectangle {x, y, 0, length, width}"]
        lines += [_obstacle(number, obstacle) for number, obstacle in enumerate(obstacles, 2)]
        lines.append(f'Physical Surface("obstacles") = {{2:{len(obstacles) + 1}}};')
    return "\n".join(lines) + "\n"


def _obstacle(number: int, obstacle: Circle | shapely.Polygon) -> str:
    if isinstance(obstacle, Circle):
        return f"Disk({number}) = {_list(obstacle.x, obstacle.y, 0, obstacle.radius)};"
    x0, y0, x1, y1 = obstacle.bounds
    return f"Rectangle({number}) = {_list(x0, y0, 0, x1 - x0, y1 - y0)};"


def _list(*values: float) -> str:
    return "{" + ", ".join(f"{value:.12g}" for value in values) + "}"


def _string(name: str) -> str:
    # Gmsh has no escape that keeps these inside a string.
    if not name.isprintable() or '"' in name or "\\" in name:
        raise InputError(
            f"The name {name!r} cannot be written to a .geo file. Leave out double quotes, "
            "backslashes and line breaks."
        )
    return f'"{name}"'


def _writable(name: str) -> str:
    return printable(name).replace('"', "'").replace("\\", "/")


def renamings(plan: FloorPlan) -> list[str]:
    """A notice for each name that `plan_script` cannot write as it is."""
    return [
        f"A .geo file cannot hold the name {x.name!r}, so it says {_writable(x.name)!r}."
        for x in (*plan.exits, *plan.named_doors)
        if _writable(x.name) != x.name
    ]


def plan_script(plan: FloorPlan, *, start_area: Area | None = None) -> str:
    """The script for any plan. Curves are written as the short lines that the plan holds."""
    lines, numbers = ["// Lengths are in metres."], count(1)

    def add_line(line: shapely.LineString) -> str:
        corners = shapely.get_coordinates(line)[: -1 if line.is_closed else None]
        points = list(islice(numbers, len(corners)))
        ends = list(pairwise(points + points[:1] * line.is_closed))
        lines.extend(
            f"Point({n}) = {_list(x, y, 0)};" for n, (x, y) in zip(points, corners, strict=True)
        )
        lines.extend(f"Line({a}) = {_list(a, b)};" for a, b in ends)
        return f"{{{ends[0][0]}:{ends[-1][0]}}}"

    def add_area(name: str, area: Area) -> None:
        surfaces = []
        for part in polygons(area.simplify(1e-6)):
            loops = []
            for ring in rings(part):
                curves = add_line(ring)
                loops.append(next(numbers))
                lines.append(f"Curve Loop({loops[-1]}) = {curves};")
            surfaces.append(loops[0])
            lines.append(f"Plane Surface({loops[0]}) = {_list(*loops)};")
        lines.extend([f"Physical Surface({_string(name)}) = {_list(*surfaces)};", ""])

    add_area("floor", plan.floor)
    if start_area is not None and 0 < start_area.area < 0.999 * plan.walkable.area:
        add_area("crowd", start_area)
    taken: set[str] = set()
    for role, openings in (("exit", plan.exits), ("door", plan.named_doors)):
        for opening in openings:
            name = _writable(opening.name)
            name = name if name.casefold().startswith((role, "outlet")) else f"{role} {name}"
            while name in taken:
                name += "'"
            taken.add(name)
            curves = add_line(opening.line)
            lines.append(f"Physical Curve({_string(name)}) = {curves};")
    return "\n".join(lines) + "\n"
