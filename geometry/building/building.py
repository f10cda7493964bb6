"""A building: storeys, and the stairs between them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import scipy
import shapely
from shapely import LineString, MultiLineString

from geometry.building.doors import Door
from geometry.building.levels import Levels
from geometry.building.names import named, qualified
from geometry.building.plan import Exit, FloorPlan, StairDoors
from geometry.building.stairs import ONTO_THE_STAIR, Ramp
from geometry.building.stairwells import Stairwell
from geometry.building.storeys import Storey
from geometry.building.unfolding import storey_named, unfold
from geometry.shapes.gaps import NARROWEST_PASSAGE, close_gaps
from geometry.shapes.operations import Area, polygons, shifted
from geometry.support.errors import InputError
from geometry.support.wording import quoted

EVERY_STOREY = "*"
"""In place of the name of the storey that an area lies on."""


@dataclass(frozen=True, kw_only=True)
class Building(FloorPlan):
    """Storeys in the same x and y, joined by stairs. It serves wherever a `FloorPlan` does.

    As a `FloorPlan` it is unfolded: its `floor`, `exits` and `doors` are those of all its levels,
    laid side by side. `levels.true` gives the x, y and height of a point there. Each stair has two
    doors, such as "east top" and "east bottom". A name that several storeys use gains the storey's,
    as in "first door".

    Attributes:
        storeys: at least one. They are kept from the lowest up.
        stairs: each a `Stair`, `Ramp` or `Stairwell`. A stairwell is replaced by its stairs.
    """

    storeys: Sequence[Storey]
    stairs: Sequence[Any] = ()
    name: str = "building"
    floor: Area = field(init=False, repr=False)
    exits: tuple[Exit, ...] = field(init=False, repr=False)
    named_doors: tuple[Door, ...] = field(init=False, repr=False)
    areas: Mapping[str, Area] = field(init=False, repr=False, hash=False)
    lines: Mapping[str, LineString | MultiLineString] = field(init=False, repr=False, hash=False)
    start_area: Area | None = field(init=False, repr=False)

    def __post_init__(self) -> None:
        storeys = tuple(sorted(self.storeys, key=lambda storey: storey.elevation))
        stairs = _single_stairs(self.stairs, storeys)
        _require_distinct(storeys, stairs)
        levels, notices = unfold(storeys, stairs)
        storeys = tuple(_without_exits_on_stairs(storeys, levels, notices))
        if not any(storey.exits for storey in storeys):
            raise InputError("No storey has an exit. Give at least one of them an exit.")
        if len({storey.elevation for storey in storeys if storey.exits}) > 1:
            notices.append(
                f"There are exits on {quoted(s.name for s in storeys if s.exits)}. Whoever passes "
                "one is out, at whatever height it lies."
            )
        stair_doors = _stair_doors(storeys, stairs, levels)
        vars(self).update(
            _unfolded(storeys, levels, [door for pair in stair_doors for door in pair[:2]]),
            storeys=storeys,
            stairs=stairs,
            levels=levels,
            stair_doors=stair_doors,
            notices=tuple(dict.fromkeys([*self.notices, *notices])),
        )
        _require_clear_joins(levels, self.passable)
        super().__post_init__()

    @property
    def parts(self) -> list[str]:
        """The names of the storeys, and then of the stairs."""
        return [each.name for each in (*self.storeys, *self.stairs)]

    def on_storey(self, shape: shapely.Geometry, storey: str | None) -> shapely.Geometry:
        """A shape in true x and y, as it lies on the unfolded plan. A stair may be named too."""
        if storey is None and len(self.storeys) > 1:
            raise InputError(
                f'say which storey it lies on, as with storey = "{self.storeys[-1].name}"'
            )
        levels = self.levels.all
        if storey == EVERY_STOREY and shape.area:
            return shapely.union_all([self.on_storey(shape, each.name) for each in self.storeys])
        parts = {name: part for part, name in enumerate(self.parts)}
        part = 0 if storey is None else named(parts, storey, "storey")
        own = [index for index, level in enumerate(levels) if level.part == part]
        if shape.area:
            return shapely.union_all([self.levels.onto(index, shape) for index in own])
        nearest = min(own, key=lambda index: levels[index].floor.distance(shape.centroid))
        return self.levels.onto(nearest, shape)

    def storey(self, name: str) -> Storey:
        """The storey of this name, in any letter case."""
        return self.storeys[storey_named(self.storeys, name)]

    def floor_of(self, part: str) -> Area:
        """All the floor of the storey or stair of this name, on the unfolded plan."""
        everywhere = self.levels.true_shape(self.floor).envelope
        return _together([self.on_storey(everywhere, part) & self.floor])

    def walkable_in_plan(self, part: int) -> Area:
        """The walkable floor of one of the `parts`, in its true x and y."""
        floors = zip(self.levels.all, self.levels.split(self.walkable), strict=True)
        own = [self.levels.true_shape(floor) for level, floor in floors if level.part == part]
        # Rounding must leave no crack between a flight and its landing.
        return shapely.union_all(shapely.buffer(own, 1e-6, join_style="mitre"))

    def with_door(self, door: Door) -> "Building":
        """The same building with one more named door, which is given on the unfolded plan."""
        index, storeys = int(self.levels.of(door.centre)), list(self.storeys)
        if index >= len(storeys):
            raise InputError("it lies on a stair. Put it on a storey")
        door = Door(door.name, self.levels.true_shape(door.line))
        storeys[index] = replace(storeys[index], named_doors=(*storeys[index].named_doors, door))
        return replace(self, storeys=storeys)

    def closing(self, *names: str) -> "Building":
        """The same building with these exits walled up, and these stairs or stairwells gone."""
        lost = {pair.name for name in names for pair in self.stairs_named(name)}
        closed = {self.exit_named(name).name for name in names if not self.stairs_named(name)}
        if len(closed) == len(self.exits):
            raise InputError("That closes every exit. Leave at least one open.")
        is_open = iter([exit.name not in closed for exit in self.exits])
        storeys = [
            replace(
                storey, floor=level.floor, exits=tuple(x for x in storey.exits if next(is_open))
            )
            for storey, level in zip(self.storeys, self.levels.all, strict=False)
        ]
        return replace(self, storeys=storeys, stairs=[s for s in self.stairs if s.name not in lost])


def _single_stairs(stairs: Sequence[Any], storeys: Sequence[Storey]) -> tuple[Ramp, ...]:
    single: list[Ramp] = []
    for each in stairs:
        try:
            single += each.stairs(storeys) if isinstance(each, Stairwell) else [each]
        except InputError as error:
            raise InputError(f'The stairwell "{each.name}": {str(error).rstrip(".")}.') from None
    return tuple(single)


def _require_distinct(storeys: Sequence[Storey], stairs: Sequence[Ramp]) -> None:
    if not storeys:
        raise InputError("A building needs at least one storey.")
    names = [storey.name for storey in storeys] + [stair.name for stair in stairs]
    names += {stair.stairwell for stair in stairs if stair.stairwell}
    seen = {exit.name.casefold() for storey in storeys for exit in storey.exits}
    seen -= {storey.name.casefold() for storey in storeys}
    for name in names:
        if not name.strip() or name.casefold() in seen:
            raise InputError(f'Each storey, stair and exit needs a name of its own, not "{name}".')
        seen.add(name.casefold())


def _without_exits_on_stairs(
    storeys: Sequence[Storey], levels: Levels, notices: list[str]
) -> list[Storey]:
    """A drawing of one storey often marks the way onto its stair as an exit."""
    result = []
    for index, storey in enumerate(storeys):
        joins = MultiLineString([join.ends for join in levels.joins if join.flat == index])
        strip = joins.buffer(0.06, cap_style="flat")
        taken = [exit for exit in storey.exits if (exit.line & strip).length > 0.07]
        notices += [
            f'"{exit.name}" on "{storey.name}" leads onto a stair, so it is no way out.'
            for exit in taken
        ]
        result.append(replace(storey, exits=tuple(x for x in storey.exits if x not in taken)))
    return result


def _stair_doors(
    storeys: Sequence[Storey], stairs: Sequence[Ramp], levels: Levels
) -> tuple[StairDoors, ...]:
    ends = [[storey_named(storeys, end.storey) for end in (s.top, s.bottom)] for s in stairs]
    links = np.zeros((len(storeys),) * 2)
    links[tuple(np.array(ends, int).reshape(-1, 2).T)] = 1
    with_exits = [index for index, storey in enumerate(storeys) if storey.exits]
    stairs_to_go = scipy.sparse.csgraph.shortest_path(
        links, directed=False, indices=with_exits
    ).min(axis=0)
    result = []
    for part, (stair, (top, bottom)) in enumerate(zip(stairs, ends, strict=True), len(storeys)):
        flights = [n for n, x in enumerate(levels.all) if x.part == part and x.ends is not None]
        doors = []
        for side, (word, index) in enumerate((("top", flights[0]), ("bottom", flights[-1]))):
            line = LineString(levels.all[index].across(side, ONTO_THE_STAIR) + levels.shifts[index])
            doors.append(Door(f"{stair.name} {word}", line))
        is_climbed = bool(stairs_to_go[bottom] > stairs_to_go[top])
        result.append(StairDoors(doors[0], doors[1], stair.name, stair.stairwell, is_climbed))
    return tuple(result)


def _unfolded(storeys: Sequence[Storey], levels: Levels, doors: list[Door]) -> dict[str, Any]:
    """What a `FloorPlan` holds."""
    names, shifts = [storey.name for storey in storeys], levels.shifts
    openings = qualified([[x.name for x in (*s.exits, *s.named_doors)] for s in storeys], names)

    def moved(key: str) -> tuple[Any, ...]:
        return tuple(
            type(each)(openings[n][each.name], shifted(each.line, shifts[n]))
            for n, storey in enumerate(storeys)
            for each in getattr(storey, key)
        )

    def shapes(key: str) -> dict[str, Any]:
        tables = [getattr(storey, key) for storey in storeys]
        return {
            new: levels.onto(n, tables[n][old])
            for n, own in enumerate(qualified(tables, names))
            for old, new in own.items()
        }

    floors = [shifted(level.floor, shift) for level, shift in zip(levels.all, shifts, strict=True)]
    passable = [
        floor if level.ends is not None else close_gaps(floor)
        for level, floor in zip(levels.all, floors, strict=True)
    ]
    drawn = [
        levels.onto(n, s.start_area) for n, s in enumerate(storeys) if s.start_area is not None
    ]
    return {
        "floor": _together(floors),
        "passable": _together(passable),
        "exits": moved("exits"),
        "named_doors": (*doors, *moved("named_doors")),
        "areas": shapes("areas"),
        "lines": shapes("lines"),
        "start_area": _together(drawn or floors[: len(storeys)]),
    }


def _together(areas: Sequence[Area]) -> Area:
    return shapely.MultiPolygon([part for area in areas for part in polygons(area)])


def _require_clear_joins(levels: Levels, passable: Area) -> None:
    outlines = [part.boundary for part in levels.split(passable)]
    for join, (line, _) in zip(levels.joins, levels.join_lines, strict=True):
        near = shapely.intersection(outlines[join.flat], line.buffer(0.01))
        if near is None or (line - near.buffer(0.001)).length > 0.01:
            raise InputError(
                f'"{levels.all[join.flight].name}" is blocked at {levels.whereabouts(line)}: there '
                f"is less than {NARROWEST_PASSAGE} m of floor in front of it. Move the stair, or "
                "whatever stands there."
            )
