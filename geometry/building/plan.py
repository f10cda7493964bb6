"""The floor plan, which every reader produces and every model consumes."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count

import numpy as np
import shapely
from shapely import LineString, MultiLineString

from geometry.building.doors import Door, Opening, find_doors
from geometry.shapes.gaps import NARROWEST_PASSAGE, close_gaps
from geometry.shapes.nearness import Linework
from geometry.shapes.operations import SAME_POINT, Area, extent, polygons, whereabouts
from geometry.shapes.snapping import Outline
from geometry.shapes.spanning import REACH, Spans
from geometry.support.errors import InputError
from geometry.support.wording import place, quoted

EXIT_OFFSET = 0.002
"""In metres: how far an exit may lie off the walkable floor, whose closed gaps can tilt a wall."""


@dataclass(frozen=True)
class Exit(Opening):
    """A stretch of the floor's outline through which people leave."""


@dataclass(frozen=True, kw_only=True)
class FloorPlan:
    """One floor, in metres and in the coordinates of its drawing.

    Attributes:
        floor: where there is floor. Obstacles are its holes.
        exits: at least one. Each is moved onto the outline if it lies within 5 cm of it.
        named_doors: inner doors that the drawing names. Each is fitted from wall to wall.
        areas: the drawing's named surfaces, for a scenario to refer to.
        lines: the drawing's named curves, likewise.
        start_area: where the drawing places the crowd, if it does.
        name: the file's name, or any title.
        sha256: the hash of that file.
        notices: what the reader assumed, for the user to check.
    """

    floor: Area
    exits: tuple[Exit, ...]
    named_doors: tuple[Door, ...] = ()
    areas: Mapping[str, Area] = field(default_factory=dict, hash=False)
    lines: Mapping[str, LineString | MultiLineString] = field(default_factory=dict, hash=False)
    start_area: Area | None = None
    name: str = "plan"
    sha256: str | None = None
    notices: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        if not self.floor.is_valid or self.floor.area == 0:
            reason = (
                "it has no area" if self.floor.is_valid else shapely.is_valid_reason(self.floor)
            )
            raise InputError(f"The floor is no proper shape ({reason}). Redraw its outline.")
        if not self.exits:
            raise InputError("The plan has no exit. Give it at least one.")
        outline = Outline(self.floor)
        exits = tuple(_placed(exit, outline) for exit in self.exits)
        object.__setattr__(self, "exits", exits)
        _require_unblocked(exits, self.passable)
        self._fit_doors(self.named_doors)
        object.__setattr__(self, "areas", dict(self.areas))
        object.__setattr__(self, "lines", dict(self.lines))

    @property
    def area(self) -> float:
        """The floor area in m², without obstacles."""
        return float(self.floor.area)

    @cached_property
    def passable(self) -> Area:
        """The floor without the gaps that are too narrow for a person."""
        return close_gaps(self.floor)

    @cached_property
    def walkable(self) -> Area:
        """The parts of the passable floor from which an exit can be reached."""
        parts = np.array(polygons(self.passable), object)
        middles = shapely.points([exit.centre for exit in self.exits])
        _, reached = shapely.STRtree(parts).query_nearest(middles, max_distance=0.01)
        return shapely.MultiPolygon(list(parts[np.unique(reached)]))

    @cached_property
    def sealed(self) -> Area:
        """The parts of the passable floor with no way out."""
        return self.passable - self.walkable

    @cached_property
    def walls(self) -> shapely.MultiLineString:
        """The outline of the walkable floor, without the exits."""
        lines = [exit.line for exit in self.exits]
        openings = shapely.union_all(shapely.buffer(lines, EXIT_OFFSET, cap_style="flat"))
        return self._outline_off_exits - openings

    @cached_property
    def _outline_off_exits(self) -> shapely.MultiLineString:
        """Without only what lies exactly on an exit. The doors' numbers depend on this."""
        openings = shapely.union_all([exit.line.buffer(SAME_POINT) for exit in self.exits])
        return self.walkable.boundary - openings

    @cached_property
    def doors(self) -> tuple[Door, ...]:
        """The openings inside the walkable floor: the named ones, then those that were found."""
        shapely.prepare(self.walkable)
        named = [d for d in self.named_doors if shapely.intersects_xy(self.walkable, *d.centre)]
        known = [exit.line for exit in self.exits] + [door.line for door in named]
        taken = {opening.name.casefold() for opening in self.exits + self.named_doors}
        names = (name for number in count(1) if (name := f"door {number}") not in taken)
        return (
            *named,
            *map(Door, names, find_doors(self.walkable, self._outline_off_exits, known)),
        )

    def exit_named(self, name: str | None) -> Exit:
        """The exit of this name, in any letter case. None stands for the only exit."""
        matches = [exit for exit in self.exits if name in (None, exit.name)] or [
            exit for exit in self.exits if exit.name.casefold() == str(name).casefold()
        ]
        if len(matches) != 1:
            problem = "Name one exit" if name is None or matches else f'There is no exit "{name}"'
            raise InputError(f"{problem}. Exits: {quoted(exit.name for exit in self.exits)}.")
        return matches[0]

    def closing(self, *names: str) -> "FloorPlan":
        """The same plan with these exits walled up. Letter case does not matter."""
        closed = {self.exit_named(name).name for name in names}
        if len(closed) == len(self.exits):
            raise InputError("That closes every exit. Leave at least one open.")
        return replace(self, exits=tuple(exit for exit in self.exits if exit.name not in closed))

    def require_walkable(self, point: tuple[float, float], what: str) -> None:
        """Refuse a point off the walkable floor. `what` starts the message."""
        if not shapely.dwithin(self.walkable, shapely.Point(point), SAME_POINT):
            raise InputError(
                f"{what} at {place(*point)} is not on the walkable floor, which spans "
                f"{extent(self.walkable)}. Move it there, clear of obstacles."
            )

    def amended(self, *, named_doors: tuple[Door, ...], notices: tuple[str, ...]) -> "FloorPlan":
        """As `dataclasses.replace`, without working out the passable floor again."""
        plan = copy.copy(self)
        vars(plan).pop("doors", None)
        object.__setattr__(plan, "notices", notices)
        plan._fit_doors(named_doors)
        return plan

    def _fit_doors(self, doors: tuple[Door, ...]) -> None:
        if doors:
            spans = Spans(self.passable)
            doors = tuple(_fitted(door, spans) for door in doors)
        object.__setattr__(self, "named_doors", tuple(doors))
        _require_distinct((*self.exits, *doors))


def _placed(exit: Exit, outline: Outline) -> Exit:
    line = outline.snap(exit.line)
    if line is None:
        raise InputError(
            f'Exit "{exit.name}", from {place(*exit.line.coords[0][:2])} to '
            f"{place(*exit.line.coords[-1][:2])}, does not run along the outline of the floor, "
            f"which spans {extent(outline.floor)}. Put it on a wall."
        )
    if line.length < NARROWEST_PASSAGE - SAME_POINT:
        raise InputError(
            f'Exit "{exit.name}" at {whereabouts(line)} is {line.length:.3g} m wide, and '
            f"nobody fits through less than {NARROWEST_PASSAGE} m. Widen it, or check --units."
        )
    return Exit(exit.name, line)


def _require_unblocked(exits: tuple[Exit, ...], passable: Area) -> None:
    edges = Linework([part.boundary for part in polygons(passable)])
    for exit in exits:
        if (exit.line - edges.near(exit.line, 0.001).buffer(0.001)).length > 0.01:
            raise InputError(
                f'Exit "{exit.name}" at {whereabouts(exit.line)} is blocked: there is less than '
                f"{NARROWEST_PASSAGE} m of floor in front of it. Move the obstacle or the exit."
            )


def _fitted(door: Door, spans: Spans) -> Door:
    lines = spans.along(door.line)
    if len(lines) == 1:
        return Door(door.name, lines[0])
    where = "" if door.line.is_empty else f" at {whereabouts(door.line)}"
    if lines:
        raise InputError(
            f'Door "{door.name}"{where} crosses {len(lines)} openings. Draw a line for each.'
        )
    raise InputError(
        f'Door "{door.name}"{where} does not run from wall to wall across the floor. Draw it '
        f"straight over an opening of {NARROWEST_PASSAGE} m or more, to within {REACH} m of the "
        "wall at each end."
    )


def _require_distinct(openings: tuple[Exit | Door, ...]) -> None:
    names = set()
    for opening in openings:
        if opening.name in names:
            raise InputError(
                f'Two exits or doors are named "{opening.name}". Give each its own name.'
            )
        names.add(opening.name)
    lines = [opening.line for opening in openings]
    for i, j in shapely.STRtree(lines).query(lines, "dwithin", distance=SAME_POINT).T:
        if i < j and (lines[i] & lines[j].buffer(SAME_POINT)).length > 0.001:
            raise InputError(
                f'"{openings[i].name}" and "{openings[j].name}" overlap near '
                f"{whereabouts(lines[i])}, which would count the opening twice. Keep one of them."
            )
