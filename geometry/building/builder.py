"""Builds a rectangular room, as a floor plan or as a `.geo` file to edit further."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import shapely

from geometry.building.geo_writer import Circle, geo_script
from geometry.building.plan import Exit, FloorPlan
from geometry.shapes.operations import whereabouts
from geometry.support.errors import InputError, require_positive

_SIDES = ("south", "east", "north", "west")


class _Opening(NamedTuple):
    side: str
    start: float
    end: float
    name: str | None


@dataclass(frozen=True)
class Room:
    """A room from (0, 0) to (length, width), in metres. Each `with_` method returns a new room.

    >>> room = Room(20, 10).with_exit("east", at=5, width=1.2).with_pillar(18, 5, radius=0.4)
    >>> round(room.plan().area, 1)
    199.5
    """

    length: float
    width: float
    _openings: tuple[_Opening, ...] = ()
    _obstacles: tuple[Circle | shapely.Polygon, ...] = ()

    def __post_init__(self) -> None:
        require_positive("The room's length", self.length)
        require_positive("The room's width", self.width)

    def with_exit(self, side: str, *, at: float, width: float, name: str | None = None) -> "Room":
        """Add an exit to the south, east, north or west wall.

        Args:
            side: the wall.
            at: the exit's centre: its x in the south and north walls, and its y in the others.
            width: the clear width.
            name: by default "exit" and the side. "exit" is put before a name that lacks it.
        """
        side = side.lower()
        if side not in _SIDES:
            raise InputError(f'"{side}" is no side of the room. Use {", ".join(_SIDES)}.')
        require_positive("The exit's width", width)
        wall = self.length if side in ("south", "north") else self.width
        start, end = round(at - width / 2, 9), round(at + width / 2, 9)
        if not 0 <= start < end <= wall:
            raise InputError(
                f"An exit {width:g} m wide and centred at {at:g} m does not fit in the {side} "
                f"wall, which runs from 0 to {wall:g} m. Move it or narrow it."
            )
        if name is not None and not name.casefold().startswith("exit"):
            name = f"exit {name}"
        return replace(self, _openings=(*self._openings, _Opening(side, start, end, name)))

    def with_pillar(self, x: float, y: float, *, radius: float) -> "Room":
        """Add a round pillar."""
        require_positive("The pillar's radius", radius)
        return self._with_obstacle(Circle(x, y, radius), (x, y))

    def with_block(self, x0: float, y0: float, x1: float, y1: float) -> "Room":
        """Add a rectangular obstacle, such as a desk, by two opposite corners."""
        require_positive("The block's area", abs((x1 - x0) * (y1 - y0)))
        return self._with_obstacle(shapely.box(x0, y0, x1, y1), (x0, y0, x1, y1))

    def plan(self) -> FloorPlan:
        """The room as a floor plan."""
        solid = shapely.union_all([_shape(obstacle) for obstacle in self._obstacles])
        return FloorPlan(floor=self._outline() - solid, exits=self._exits(), name="room")

    def geo(self) -> str:
        """The room as the text of a Gmsh script."""
        self.plan()  # refuses a room that could not be read back
        return geo_script(outline=self._outline(), exits=self._exits(), obstacles=self._obstacles)

    def write(self, path: str | Path) -> None:
        """Write the room to a `.geo` file."""
        Path(path).write_text(self.geo(), encoding="utf-8")

    def _outline(self) -> shapely.Polygon:
        x, y = self.length, self.width
        return shapely.Polygon([(0, 0), (x, 0), (x, y), (0, y)])

    def _with_obstacle(
        self, obstacle: Circle | shapely.Polygon, coordinates: tuple[float, ...]
    ) -> "Room":
        if not all(map(math.isfinite, coordinates)):
            raise InputError(f"An obstacle cannot stand at {coordinates}. Give finite numbers.")
        if (_shape(obstacle) & self._outline()).area == 0:
            raise InputError(
                f"The obstacle at {whereabouts(_shape(obstacle))} is outside the room, which is "
                f"{self.length:g} by {self.width:g} m. Move it inside."
            )
        return replace(self, _obstacles=(*self._obstacles, obstacle))

    def _exits(self) -> tuple[Exit, ...]:
        unnamed = Counter(opening.side for opening in self._openings if opening.name is None)
        seen: Counter[str] = Counter()
        exits = []
        for side, start, end, name in self._openings:
            if name is None:
                seen[side] += 1
                name = f"exit {side}" + (f" {seen[side]}" if unnamed[side] > 1 else "")
            level = {"east": self.length, "north": self.width}.get(side, 0)
            ends = [
                (at, level) if side in ("south", "north") else (level, at) for at in (start, end)
            ]
            exits.append(Exit(name, shapely.LineString(ends)))
        return tuple(exits)


def _shape(obstacle: Circle | shapely.Polygon) -> shapely.Polygon:
    if isinstance(obstacle, Circle):
        return shapely.Point(obstacle.x, obstacle.y).buffer(obstacle.radius, quad_segs=32)
    return obstacle
