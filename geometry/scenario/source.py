"""A group or an inflow, placed on its plan: what the models read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from geometry.building.plan import EXIT_OFFSET, FloorPlan
from geometry.scenario.distribution import Distribution
from geometry.scenario.motivation import NORMAL
from geometry.scenario.parts import Group, Inflow, Traits
from geometry.scenario.places import (
    area_on,
    extent_of,
    line_on,
    positions_on,
    require_floor,
    usual_start,
)
from geometry.shapes.operations import Area, polygons
from geometry.shapes.snapping import snap_to_outline
from geometry.support.arrays import Floats
from geometry.support.errors import InputError
from geometry.support.record import at_key

DEFAULT_DENSITY = 1.0
"""In persons/m², where no crowd size is given."""

USUAL_RADIUS = 0.18
"""In metres. A body of another radius crowds the floor by its area over this one's."""

ENTRANCE_DEPTH = 0.8
_PERSONAL_SPACE = 0.3
_CUPBOARDS = ((5.0, 0.25), (30.0, 0.1))
"""Closed spaces of up to so many m² each, and this share of the floor in all, may be left empty."""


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
    motivation: float = NORMAL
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
    positions = None
    with at_key("storey"):
        drawn = usual_start(plan, group.storey)
    if group.positions is not None:
        with at_key("positions"):
            positions = positions_on(plan, np.array(group.positions), group.storey)
        spaces = shapely.MultiPoint(positions).buffer(_PERSONAL_SPACE, quad_segs=2)
        area, people = spaces & plan.walkable, float(len(positions))
    else:
        with at_key("area" if name and (group.area is not None or not group.storey) else ""):
            if group.area is not None:
                drawn = area_on(plan, group.area, group.storey)
            area = _start_area(plan, drawn, is_default=_is_spread_by_default(group, plan))
        people = group.people or (group.density or DEFAULT_DENSITY) * area.area
    return _source(group, plan, name, people, area=area, positions=positions, start=group.delay)


def place_inflow(inflow: Inflow, plan: FloorPlan, *, name: str) -> Source:
    """Check an inflow against the plan."""
    with at_key("entrance"):
        line = snap_to_outline(line_on(plan, inflow.entrance, inflow.storey), plan.walkable)
        if line is None:
            raise InputError(
                "it does not run along the outline of the walkable floor, which spans "
                f"{extent_of(plan, inflow.storey)}. Put it on a wall"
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
    own["motivation"] = traits.motivation
    exits = tuple(sorted({plan.exits.index(exit) for exit in chosen}))
    return Source(name=traits.name or name or "crowd", people=float(people), exits=exits, **own)


def _require_reachable(area: Area, plan: FloorPlan, exits: Any) -> None:
    if len(exits) < len(plan.exits):
        parts = np.array(polygons(plan.walkable), object)
        for part in parts[~plan.lead_to(parts, [x.line for x in exits], reach=EXIT_OFFSET)]:
            if (part & area).area > 1e-3:
                where = plan.levels.whereabouts(part & area)
                raise InputError(f"none of them can be reached from {where}")


def left_empty(groups: Sequence[Group], plan: FloorPlan) -> list[str]:
    """A notice of the cupboards in which these groups would otherwise have started."""
    if plan.sealed.is_empty:
        return []
    spread = [usual_start(plan, x.storey) for x in groups if _is_spread_by_default(x, plan)]
    trapped = _trapped(plan, shapely.union_all(spread)) if spread else []
    if not trapped:
        return []
    listed = "; ".join(f"{x.area:.1f} m² at {plan.levels.whereabouts(x)}" for x in trapped[:10])
    return [f"{len(trapped)} closed space(s) have no way out, and are left empty: {listed}."]


def _is_spread_by_default(group: Group, plan: FloorPlan) -> bool:
    is_drawn = plan.start_area is not None and not plan.levels.are_stacked
    return group.area is None and group.positions is None and not is_drawn


def _trapped(plan: FloorPlan, drawn: Area) -> list[shapely.Polygon]:
    """The largest first."""
    parts = [part for part in polygons(drawn & plan.sealed) if part.area > 1e-3]
    return sorted(parts, key=lambda part: -part.area)


def _start_area(plan: FloorPlan, drawn: Area, *, is_default: bool) -> Area:
    require_floor(plan, drawn)
    trapped = _trapped(plan, drawn)
    share = sum(part.area for part in trapped) / (drawn & plan.passable).area
    if trapped and not (
        is_default and any(trapped[0].area <= a and share <= s for a, s in _CUPBOARDS)
    ):
        largest = trapped[0]
        remedy = (
            "Connect it to an exit, or leave it out of the start area, as with --start=X0,Y0,X1,Y1"
        )
        if plan.levels.are_stacked:
            remedy = "Give it an exit or a stair that leads to one, or start nobody there"
        raise InputError(
            f"People would start on {sum(part.area for part in trapped):.4g} m² of floor with no "
            f"way out, around {plan.levels.whereabouts(largest)}. {remedy}."
        )
    return shapely.MultiPolygon(polygons(drawn & plan.walkable))
