"""A group or an inflow, placed on its plan: what the models read."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from geometry.building.plan import FloorPlan
from geometry.scenario.distribution import Distribution
from geometry.scenario.parts import Group, Inflow, Traits
from geometry.scenario.places import area_on, line_on
from geometry.shapes.operations import Area, extent, polygons, whereabouts
from geometry.shapes.snapping import snap_to_outline
from geometry.support.arrays import Floats
from geometry.support.errors import InputError
from geometry.support.record import at_key
from geometry.support.wording import place

DEFAULT_DENSITY = 1.0
"""In persons/m², where no crowd size is given."""

USUAL_RADIUS = 0.18
"""In metres. A body of another radius crowds the floor by its area over this one's."""

ENTRANCE_DEPTH = 0.8
_PERSONAL_SPACE = 0.3


class Destination(NamedTuple):
    """What sets a source's routes: the indices of its exits, and the least gap that it passes."""

    exits: tuple[int, ...]
    body_width: float = 0.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Source:
    """People who are drawn from the same distributions. None stands for the model's own value.

    Attributes:
        area: where they start, or where they appear if they come through an entrance.
        positions: exactly where, if that is known; shape (people, 2).
        start: when each starts to walk, or arrives outside.
        exits: the indices of the exits that they use.
        body_width: they pass no narrower gap. `bodies.fit_bodies` sets this and the next.
        room: the part of their area that such gaps do not cut off, if there are any.
    """

    name: str
    people: float
    area: Area
    positions: Floats | None = None
    start: Distribution | None = None
    is_inflow: bool = False
    speed: Distribution | None
    radius: Distribution | None
    exits: tuple[int, ...]
    body_width: float = 0.0
    room: Area | None = None

    @property
    def destination(self) -> Destination:
        """Sources with the same one share their routes."""
        return Destination(self.exits, self.body_width)

    @property
    def body_area(self) -> float:
        """The mean area of their bodies, over that of the usual one."""
        radii = self.radius.class_means(50) if self.radius else USUAL_RADIUS
        return round(float(np.mean((radii / USUAL_RADIUS) ** 2)), 9)

    @property
    def usable_area(self) -> Area:
        """Where they can start and still get out."""
        return self.area if self.room is None else self.room

    def of_size(self, people: float) -> "Source":
        """The same, with another number of people."""
        return replace(self, people=people)


def place_group(group: Group, plan: FloorPlan, *, name: str) -> Source:
    """Check a group against the plan."""
    positions = None if group.positions is None else np.array(group.positions)
    if positions is not None:
        with at_key("positions"):
            _require_on_floor(positions, plan)
        spaces = shapely.MultiPoint(positions).buffer(_PERSONAL_SPACE, quad_segs=2)
        area, people = spaces & plan.walkable, float(len(positions))
    else:
        drawn = plan.floor if plan.start_area is None else plan.start_area
        with at_key("area" if name else ""):
            area = _start_area(plan, area_on(plan, drawn if group.area is None else group.area))
        people = group.people or (group.density or DEFAULT_DENSITY) * area.area
    return _source(group, plan, name, people, area=area, positions=positions, start=group.delay)


def place_inflow(inflow: Inflow, plan: FloorPlan, *, name: str) -> Source:
    """Check an inflow against the plan."""
    with at_key("entrance"):
        line = snap_to_outline(line_on(plan, inflow.entrance), plan.walkable)
        if line is None:
            raise InputError(
                "it does not run along the outline of the walkable floor, which spans "
                f"{extent(plan.walkable)}. Put it on a wall"
            )
    porch = polygons(line.buffer(ENTRANCE_DEPTH, single_sided=True) & plan.walkable)
    end = inflow.starts_at + inflow.people / inflow.rate
    source = _source(
        inflow,
        plan,
        name,
        inflow.people,
        area=shapely.MultiPolygon([part for part in porch if part.distance(line) < 0.01]),
        start=Distribution(kind="uniform", low=inflow.starts_at, high=end),
        is_inflow=True,
    )
    for exit in (plan.exits[index] for index in source.exits):
        if (exit.line & line.buffer(0.001)).length > 0.01:
            raise InputError(
                f'its entrance lies on "{exit.name}", so people would turn round and leave. List '
                "the exits that they should use"
            )
    return source


def _source(traits: Traits, plan: FloorPlan, name: str, people: float, **others: Any) -> Source:
    if people < 1 - 1e-9:
        raise InputError(f"The crowd comes to {people:.2g} people. It takes at least one")
    with at_key("exits"):
        chosen = [plan.exit_named(exit) for exit in traits.exits] or plan.exits
        _require_reachable(others["area"], plan, chosen)
    own: dict[str, Any] = {"speed": traits.speed, "radius": traits.radius, **others}
    exits = tuple(sorted({plan.exits.index(exit) for exit in chosen}))
    return Source(name=traits.name or name or "crowd", people=float(people), exits=exits, **own)


def _require_reachable(area: Area, plan: FloorPlan, exits: Any) -> None:
    for part in polygons(plan.walkable) if len(exits) < len(plan.exits) else ():
        if (part & area).area > 1e-3 and min(part.distance(exit.line) for exit in exits) > 1e-3:
            raise InputError(f"none of them can be reached from {whereabouts(part & area)}")


def _require_on_floor(positions: Floats, plan: FloorPlan) -> None:
    astray = np.flatnonzero(~shapely.contains_xy(plan.walkable, positions))
    if len(astray):
        raise InputError(
            f"{len(astray)} of {len(positions)} are not on the walkable floor, the first being "
            f"number {astray[0] + 1} at {place(*positions[astray[0]])}. Positions are in metres, "
            f"and the floor spans {extent(plan.walkable)}"
        )


def _start_area(plan: FloorPlan, drawn: Area) -> Area:
    trapped = [part for part in polygons(drawn & plan.sealed) if part.area > 1e-3]
    if trapped:
        largest = max(trapped, key=lambda part: part.area)
        raise InputError(
            f"People would start on {sum(part.area for part in trapped):.4g} m² of floor with no "
            f"way out, around {whereabouts(largest)}. Connect it to an exit, or leave it out of "
            "the start area, as with --start=X0,Y0,X1,Y1."
        )
    return shapely.MultiPolygon(polygons(drawn & plan.walkable))
