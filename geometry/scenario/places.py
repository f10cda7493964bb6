"""Areas, lines and points, given by their coordinates or by their names in the plan."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from geometry.building.building import EVERY_STOREY, Building
from geometry.building.names import named
from geometry.building.plan import FloorPlan
from geometry.scenario.parts import SlowArea
from geometry.shapes.choices import as_area, as_line
from geometry.shapes.operations import Area, polygons
from geometry.support.arrays import Floats
from geometry.support.errors import InputError
from geometry.support.record import at_key
from geometry.support.wording import place


def area_on(plan: FloorPlan, choice: Any, storey: str | None = None) -> Area:
    """The area as drawn, which must hold some walkable floor. It may be `{storey, area}`."""
    choice, storey = _unpacked(choice, "area", storey)
    area = _shape(plan, "area", as_area(choice), storey)
    require_floor(plan, area, storey)
    return area


def require_floor(plan: FloorPlan, area: Area, storey: str | None = None) -> None:
    """Refuse an area in which nobody could stand."""
    if sum(part.area for part in polygons(area & plan.passable)) < 1e-3:
        raise InputError(
            f"it holds no floor. The floor spans {extent_of(plan, storey)}; move it there"
        )


def line_on(plan: FloorPlan, choice: Any, storey: str | None = None) -> shapely.LineString:
    """The line, in one piece. It may be `{storey, line}`."""
    choice, storey = _unpacked(choice, "line", storey)
    line = _shape(plan, "line", as_line(choice), storey)
    line = shapely.line_merge(line) if isinstance(choice, str) else line
    if line.is_empty:
        raise InputError("it lies far off the floor. Move it there")
    if not isinstance(line, shapely.LineString):
        raise InputError(f'"{choice}" is drawn in several pieces. Give the ends of one')
    return line


def positions_on(plan: FloorPlan, given: Floats, storey: str | None) -> Floats:
    """The positions, which must all lie on the walkable floor."""
    plan.on_storey(shapely.Point(given[0]), storey)  # refuses a storey that is missing or unknown
    level = 0
    if isinstance(plan, Building) and storey is not None:
        level = plan.parts.index(plan.storey(storey).name)
    positions = given + plan.levels.shifts[level]
    is_there = shapely.contains_xy(plan.walkable, positions) & (plan.levels.of(positions) == level)
    if len(astray := np.flatnonzero(~is_there)):
        raise InputError(
            f"{len(astray)} of {len(given)} are not on the walkable floor, the first being number "
            f"{astray[0] + 1} at {place(*given[astray[0]])}. Positions are in metres, and the "
            f"floor spans {extent_of(plan, storey)}"
        )
    return positions


def usual_start(plan: FloorPlan, storey: str | None) -> Area:
    """Where people start unless they are told: the drawing's start area, or else all its floor."""
    if storey is None:
        return plan.floor if plan.start_area is None else plan.start_area
    if not isinstance(plan, Building):
        return plan.on_storey(plan.floor, storey)
    if storey == EVERY_STOREY:
        return shapely.union_all([usual_start(plan, each.name) for each in plan.storeys])
    floor = plan.floor_of(storey)
    own = [each for each in plan.storeys if each.name.casefold() == storey.strip().casefold()]
    if own and own[0].start_area:
        return floor & plan.on_storey(own[0].start_area, storey)
    return floor


def extent_of(plan: FloorPlan, storey: str | None) -> str:
    """The bounding box of a storey, or of all the floor, for a message."""
    floor = plan.floor_of(storey) if storey and isinstance(plan, Building) else plan.floor
    return plan.levels.extent(floor)


def _unpacked(choice: Any, kind: str, storey: str | None) -> tuple[Any, str | None]:
    if not isinstance(choice, Mapping):
        return choice, storey
    table = {str(key).lower(): value for key, value in choice.items()}
    if table.keys() != {"storey", kind} or not isinstance(table["storey"], str):
        raise InputError(f'give it as {{ storey = "first", {kind} = [x0, y0, x1, y1] }}')
    return table[kind], table["storey"]


def _shape(plan: FloorPlan, kind: str, choice: Any, storey: str | None) -> Any:
    if isinstance(choice, str):
        if storey in (None, EVERY_STOREY):
            return named(getattr(plan, f"{kind}s"), choice, kind)
        drawing = plan.storey(storey) if storey and isinstance(plan, Building) else plan
        choice = named(getattr(drawing, f"{kind}s"), choice, kind)
    return plan.on_storey(choice, storey)


def place_slow_area(plan: FloorPlan, index: int, slow: SlowArea) -> SlowArea:
    """With its area as a shape on the plan."""
    with at_key("slow_areas", index, "area"):
        return slow.changed(area=area_on(plan, slow.area, slow.storey))


def place_measuring_area(plan: FloorPlan, name: str, choice: Any) -> Area:
    """Its walkable part."""
    with at_key("areas", name):
        area = shapely.MultiPolygon(polygons(area_on(plan, choice) & plan.walkable))
        if area.is_empty:
            raise InputError("nobody can reach it. Move it onto the walkable floor")
        return area


def place_measuring_line(plan: FloorPlan, name: str, choice: Any) -> shapely.LineString:
    """A straight line that crosses the floor."""
    with at_key("lines", name):
        line = line_on(plan, choice).simplify(0.001)
        if len(line.coords) > 2:
            raise InputError("a measuring line must be straight")
        if not line.intersects(plan.walkable.buffer(-0.05)):
            raise InputError("it does not cross the walkable floor. Exits are counted without one")
        return line
