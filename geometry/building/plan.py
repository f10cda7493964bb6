"""The floor plan, which every reader produces and every model consumes."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import NamedTuple, Self

import numpy as np
import scipy
import shapely
from shapely import LineString, MultiLineString

from geometry.building.doors import Door, Opening, find_doors
from geometry.building.levels import ONE_FLOOR, Levels
from geometry.shapes.gaps import NARROWEST_PASSAGE, close_gaps
from geometry.shapes.nearness import Linework, pieces
from geometry.shapes.operations import SAME_POINT, Area, polygons
from geometry.shapes.snapping import Outline
from geometry.shapes.spanning import REACH, Spans
from geometry.support.errors import InputError
from geometry.support.wording import place, quoted

EXIT_OFFSET = 0.002
"""In metres: how far an exit may lie off the walkable floor, whose closed gaps can tilt a wall."""


@dataclass(frozen=True)
class Exit(Opening):
    """A stretch of the floor's outline through which people leave."""


@dataclass(frozen=True)
class StandInExit(Exit):
    """Holds the place of an exit in a plan that was read without one."""


class StairDoors(NamedTuple):
    """The doors of a stair. It `is_climbed` if its foot is further from an exit than its head."""

    top: Door
    bottom: Door
    name: str
    stairwell: str | None
    is_climbed: bool

    @property
    def entrance(self) -> Door:
        """The one by which people who are leaving step onto it."""
        return self.bottom if self.is_climbed else self.top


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
        require_proper_floor(self.floor, "The floor")
        if not self.exits:
            raise InputError("The plan has no exit. Give it at least one.")
        outline = Outline(self.floor)
        exits = tuple(_placed(exit, outline, self.levels) for exit in self.exits)
        object.__setattr__(self, "exits", exits)
        _require_unblocked(exits, self.passable, self.levels)
        self._fit_doors(self.named_doors)
        object.__setattr__(self, "areas", dict(self.areas))
        object.__setattr__(self, "lines", dict(self.lines))

    @property
    def area(self) -> float:
        """The floor area in m², without obstacles."""
        return float(self.floor.area)

    @cached_property
    def levels(self) -> Levels:
        """Those of a `Building`. A plain floor has none."""
        return ONE_FLOOR

    @cached_property
    def stair_doors(self) -> tuple[StairDoors, ...]:
        """The two doors of each stair of a `Building`. A plain floor has none."""
        return ()

    @cached_property
    def passable(self) -> Area:
        """The floor without the gaps that are too narrow for a person."""
        return close_gaps(self.floor)

    @cached_property
    def walkable(self) -> Area:
        """The parts of the passable floor from which an exit can be reached."""
        parts = np.array(polygons(self.passable), object)
        is_reached = self.lead_to(parts, [exit.line for exit in self.exits], reach=0.01)
        return shapely.MultiPolygon(list(parts[is_reached]))

    def lead_to(
        self, parts: np.ndarray, exits: Sequence[LineString], *, reach: float
    ) -> np.ndarray:
        """Whether each of these pieces of the floor has one of the exits, or stairs to one."""
        lines = np.array([*self.levels.join_lines.ravel(), *exits], object)
        middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
        line, part = shapely.STRtree(parts).query_nearest(middles, max_distance=reach)
        # One more node stands for each join, and the last for the outside.
        via = len(parts) + np.minimum(line // 2, len(self.levels.joins))
        count = len(parts) + len(self.levels.joins) + 1
        links = scipy.sparse.coo_array((np.ones(len(part)), (part, via)), shape=(count, count))
        labels = scipy.sparse.csgraph.connected_components(links, directed=False)[1]
        return labels[: len(parts)] == labels[-1]

    @cached_property
    def sealed(self) -> Area:
        """The parts of the passable floor with no way out."""
        return self.passable - self.walkable

    @cached_property
    def walls(self) -> shapely.MultiLineString:
        """The outline of the walkable floor, without the exits and the ends of flights."""
        lines = self._ways_off
        openings = shapely.union_all(shapely.buffer(lines, EXIT_OFFSET, cap_style="flat"))
        return self._outline_off_exits - openings

    @cached_property
    def _outline_off_exits(self) -> shapely.MultiLineString:
        """Without only what lies exactly on an exit. The doors' numbers depend on this."""
        openings = shapely.union_all([line.buffer(SAME_POINT) for line in self._ways_off])
        return self.walkable.boundary - openings

    @property
    def _ways_off(self) -> list[LineString]:
        return [*(exit.line for exit in self.exits), *self.levels.join_lines.ravel()]

    @cached_property
    def doors(self) -> tuple[Door, ...]:
        """The openings inside the walkable floor: the named ones, then those that were found."""
        shapely.prepare(self.walkable)
        named = [d for d in self.named_doors if shapely.intersects_xy(self.walkable, *d.centre)]
        known = self._ways_off + [door.line for door in named]
        taken = {opening.name.casefold() for opening in self.exits + self.named_doors}
        names = (name for number in count(1) if (name := f"door {number}") not in taken)
        return (
            *named,
            *map(Door, names, find_doors(self.walkable, self._outline_off_exits, tuple(known))),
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

    def stairs_named(self, name: str) -> list[StairDoors]:
        """The stair of this name, or those of the stairwell."""
        return [
            each
            for each in self.stair_doors
            if name.strip().casefold()
            in (each.name.casefold(), (each.stairwell or each.name).casefold())
        ]

    def on_storey(self, shape: shapely.Geometry, storey: str | None) -> shapely.Geometry:
        """A shape that a user has given, in the plan's own coordinates."""
        if storey is not None:
            raise InputError(f'the plan is a single floor, and has no storey "{storey}"')
        return shape

    def closing(self, *names: str) -> "FloorPlan":
        """The same plan with these exits walled up. Letter case does not matter."""
        closed = {self.exit_named(name).name for name in names}
        if len(closed) == len(self.exits):
            raise InputError("That closes every exit. Leave at least one open.")
        return replace(self, exits=tuple(exit for exit in self.exits if exit.name not in closed))

    def require_walkable(self, point: Sequence[float], what: str) -> tuple[float, float]:
        """Refuse a point off the walkable floor, or return it in the plan's own coordinates.

        In a building it is (x, y, height). `what` starts the message.
        """
        if len(point) != 2 + self.levels.are_stacked:
            form = "X,Y,Z, where Z is its elevation" if self.levels.are_stacked else "X,Y"
            raise InputError(f"{what} at {place(*point)} should be given as {form}.")
        x, y = self.levels.unfolded(np.array([point], float))[0].tolist()
        is_there = np.allclose(self.levels.in_plan(np.array([x, y])), point[:2], rtol=0)
        if not (is_there and shapely.dwithin(self.walkable, shapely.Point(x, y), SAME_POINT)):
            raise InputError(
                f"{what} at {place(*point)} is not on the walkable floor, which spans "
                f"{self.levels.extent(self.walkable)}. Move it there, clear of obstacles."
            )
        return x, y

    def amended(
        self, *, named_doors: tuple[Door, ...], notices: tuple[str, ...], name: str | None = None
    ) -> Self:
        """As `dataclasses.replace`, without working out the passable floor again."""
        plan = copy.copy(self)
        vars(plan).update(notices=notices, name=name or self.name)
        if named_doors != self.named_doors:
            vars(plan).pop("doors", None)
            plan._fit_doors(named_doors)
        return plan

    def _fit_doors(self, doors: tuple[Door, ...]) -> None:
        if doors:
            spans = Spans(self.passable)
            doors = tuple(_fitted(door, spans, self.levels) for door in doors)
        object.__setattr__(self, "named_doors", tuple(doors))
        _require_distinct((*self.exits, *doors), self.levels)


def require_proper_floor(floor: Area, what: str) -> None:
    """Refuse a shape that crosses itself or is empty. `what` starts the message."""
    if not floor.is_valid or floor.area == 0:
        reason = "it has no area" if floor.is_valid else shapely.is_valid_reason(floor)
        raise InputError(f"{what} is no proper shape ({reason}). Redraw its outline.")


def _placed(exit: Exit, outline: Outline, levels: Levels) -> Exit:
    line = outline.snap(exit.line)
    if line is None:
        walls = pieces(outline.floor.simplify(0.001).boundary)
        middle = exit.line.centroid
        start, end = walls[
            np.lexsort((-shapely.length(walls), shapely.distance(walls, middle).round(3)))[0]
        ].coords
        raise InputError(
            f'Exit "{exit.name}", from {levels.place(exit.line.coords[0][:2])} to '
            f"{levels.place(exit.line.coords[-1][:2])}, does not run along the outline of the "
            f"floor, which spans {levels.extent(outline.floor)}. Put it on a wall. The "
            f"nearest runs from {levels.place(start)} to {levels.place(end)}."
        )
    if line.length < NARROWEST_PASSAGE - SAME_POINT:
        raise InputError(
            f'Exit "{exit.name}" at {levels.whereabouts(line)} is {line.length:.3g} m wide, and '
            f"nobody fits through less than {NARROWEST_PASSAGE} m. Widen it, or check --units."
        )
    return replace(exit, line=line)


def _require_unblocked(exits: tuple[Exit, ...], passable: Area, levels: Levels) -> None:
    edges = Linework([part.boundary for part in polygons(passable)])
    for exit in exits:
        if (exit.line - edges.near(exit.line, 0.001).buffer(0.001)).length > 0.01:
            raise InputError(
                f'Exit "{exit.name}" at {levels.whereabouts(exit.line)} is blocked: there is less '
                f"than {NARROWEST_PASSAGE} m of floor in front of it. Move the obstacle or the "
                "exit."
            )


def _fitted(door: Door, spans: Spans, levels: Levels) -> Door:
    lines = spans.along(door.line)
    if len(lines) == 1:
        return Door(door.name, lines[0])
    where = "" if door.line.is_empty else f" at {levels.whereabouts(door.line)}"
    if lines:
        raise InputError(
            f'Door "{door.name}"{where} crosses {len(lines)} openings. Draw a line for each.'
        )
    raise InputError(
        f'Door "{door.name}"{where} does not run from wall to wall across the floor. Draw it '
        f"straight over an opening of {NARROWEST_PASSAGE} m or more, to within {REACH} m of the "
        "wall at each end."
    )


def _require_distinct(openings: tuple[Exit | Door, ...], levels: Levels) -> None:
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
                f"{levels.whereabouts(lines[i])}, which would count the opening twice. Keep one of "
                "them."
            )


def require_one_floor(plan: FloorPlan, task: str) -> None:
    """Refuse a building, for a `task` that redraws the plan or needs it flat."""
    if plan.levels.are_stacked:
        raise InputError(
            f"{task} works on one floor, and {plan.name} has storeys. Give the plan of one storey, "
            "or compare whole buildings with solvers.compare."
        )
