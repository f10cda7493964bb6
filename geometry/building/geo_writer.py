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


def opening_name(role: str, name: str) -> str:
    """The name under which a `.geo` file holds an exit or a door, and is read as such."""
    name = _writable(name)
    prefixes = (role, "outlet") if role == "exit" else role
    return name if name.casefold().startswith(prefixes) else f"{role} {name}".strip()


class Script:
    """The `lines` of a script, in which no two things have the same number."""

    def __init__(self, lines: list[str]) -> None:
        self.lines, self._numbers = lines, count(1)

    def add_line(self, line: shapely.LineString) -> list[int]:
        """Returns the numbers of its straight pieces."""
        corners = shapely.get_coordinates(line)[: -1 if line.is_closed else None]
        points = list(islice(self._numbers, len(corners)))
        ends = list(pairwise(points + points[:1] * line.is_closed))
        self.lines += [
            f"Point({n}) = {_list(x, y, 0)};" for n, (x, y) in zip(points, corners, strict=True)
        ]
        self.lines += [f"Line({a}) = {_list(a, b)};" for a, b in ends]
        return [a for a, _ in ends]

    def add_surface(self, polygon: shapely.Polygon) -> int:
        """Returns its number."""
        loops = []
        for ring in rings(polygon):
            curves = self.add_line(ring)
            loops.append(next(self._numbers))
            self.lines.append(f"Curve Loop({loops[-1]}) = {{{curves[0]}:{curves[-1]}}};")
            next(self._numbers)  # OpenCASCADE makes a loop of its own for each surface
        self.lines.append(f"Plane Surface({loops[0]}) = {_list(*loops)};")
        return loops[0]

    def add_disc(self, x: float, y: float, radius: float) -> int:
        """Returns its number. It needs OpenCASCADE, which numbers its point and its rim itself."""
        number, *_ = islice(self._numbers, 3)
        self.lines.append(_obstacle(number, Circle(x, y, radius)))
        return number

    def add_group(self, kind: str, name: str, members: Sequence[int]) -> None:
        """A physical "Curve" or "Surface"."""
        if members:
            self.lines.append(f"Physical {kind}({_string(name)}) = {_list(*members)};")

    def text(self) -> str:
        """The whole file."""
        return "\n".join(self.lines) + "\n"


def plan_script(plan: FloorPlan, *, start_area: Area | None = None) -> str:
    """The script for any plan. Curves are written as the short lines that the plan holds."""
    script, areas = Script(["// Lengths are in metres."]), {"floor": plan.floor}
    if start_area is not None and 0 < start_area.area < 0.999 * plan.walkable.area:
        areas["crowd"] = start_area
    for name, area in areas.items():
        parts = polygons(area.simplify(1e-6))
        script.add_group("Surface", name, [script.add_surface(part) for part in parts])
        script.lines.append("")
    taken: set[str] = set()
    for role, openings in (("exit", plan.exits), ("door", plan.named_doors)):
        for opening in openings:
            name = opening_name(role, opening.name)
            while name in taken:
                name += "'"
            taken.add(name)
            script.add_group("Curve", name, script.add_line(opening.line))
    return script.text()
