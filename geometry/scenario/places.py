"""Areas and lines, given by their coordinates or by their names in the plan."""

from typing import Any

import shapely

from geometry.building.building import Building
from geometry.building.names import named
from geometry.building.plan import FloorPlan
from geometry.shapes.operations import Area, polygons
from geometry.support.errors import InputError


def area_on(plan: FloorPlan, choice: str | Area, storey: str | None = None) -> Area:
    """The area as drawn, which must hold some walkable floor."""
    area = _shape(plan, "area", choice, storey)
    if sum(part.area for part in polygons(area & plan.passable)) < 1e-3:
        floor = plan.floor if storey is None else floor_of(plan, storey)
        raise InputError(
            f"it holds no floor. The floor spans {plan.levels.extent(floor)}; move it there"
        )
    return area


def line_on(
    plan: FloorPlan, choice: str | shapely.LineString, storey: str | None = None
) -> shapely.LineString:
    """The line, in one piece."""
    line = _shape(plan, "line", choice, storey)
    line = shapely.line_merge(line) if isinstance(choice, str) else line
    if line.is_empty:
        raise InputError("it lies far off the floor. Move it there")
    if not isinstance(line, shapely.LineString):
        raise InputError(f'"{choice}" is drawn in several pieces. Give the ends of one')
    return line


def floor_of(plan: FloorPlan, storey: str) -> Area:
    """All the floor of a storey or stair."""
    everywhere = plan.levels.true_shape(plan.floor).envelope
    return plan.on_storey(everywhere, storey) & plan.floor


def on_every_storey(plan: FloorPlan, area: Area) -> Area:
    """An area in true x and y, repeated on each storey."""
    storeys = [each.name for each in plan.storeys] if isinstance(plan, Building) else []
    return shapely.union_all([plan.on_storey(area, name) for name in storeys]) if storeys else area


def _shape(plan: FloorPlan, kind: str, choice: Any, storey: str | None) -> Any:
    if isinstance(choice, str):
        if storey is None:
            return named(getattr(plan, f"{kind}s"), choice, kind)
        drawing = plan.storey(storey) if isinstance(plan, Building) else plan
        choice = named(getattr(drawing, f"{kind}s"), choice, kind)
    return plan.on_storey(choice, storey)
