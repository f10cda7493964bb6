"""Describes a plan or a building in words."""

from collections.abc import Iterator

import shapely

from geometry.building.building import Building
from geometry.building.doors import listed_doors, stair_door_names
from geometry.building.plan import FloorPlan
from geometry.building.stairs import Stair
from geometry.meshing.mesh import FloorMesh
from geometry.routes import Routes
from geometry.shapes.operations import Area, extent, polygons, whereabouts
from geometry.support.wording import quoted
from geometry.views.rooms import rooms_of


def describe_plan(plan: FloorPlan, mesh: FloorMesh, routes: Routes, start: Area | None) -> str:
    """A table of everything that a run would take from the plan, and of the `start` area."""
    obstacles = sum(len(part.interiors) for part in polygons(plan.floor))
    doors, levels = listed_doors(plan), plan.levels
    rows = [
        ("Plan", plan.name),
        ("Floor", f"{plan.area:.1f} m², from {extent(levels.true_shape(plan.floor))}"),
        ("Obstacles", f"{obstacles} free-standing"),
    ]
    if isinstance(plan, Building):
        rows += [*_storeys(plan), *_stairs(plan)]
    for index, exit in enumerate(plan.exits):
        served = mesh.node_areas[routes.exit == index].sum()
        where = f"{exit.width:.2f} m wide at {levels.whereabouts(exit.line)}"
        rows.append(("Exit", f"{exit.name}: {where}, the nearest for {served:.0f} m²"))
    rows += [
        ("Inner door", f"{door.name}: {door.width:.2f} m wide at {levels.whereabouts(door.line)}")
        for door in doors
    ]
    if gaps := len(plan.doors) - len(doors) - _stair_ends(plan):
        rows.append(
            ("Gaps", f"{gaps} more beside furniture, which limit the flow just as doors do")
        )
    rows += [
        ("No way out", f"{p.area:.1f} m² at {levels.whereabouts(p)}") for p in polygons(plan.sealed)
    ]
    crowd = "the whole floor"
    if start is not None:
        parts = polygons(start & plan.floor)
        crowd = f"{sum(part.area for part in parts):.1f} m²"
        crowd += f" in {len(parts)} parts" if len(parts) > 1 else ""
    farthest = routes.distance.argmax()
    rows += [
        ("Start area", crowd),
        (
            "Longest walk",
            f"{routes.distance[farthest]:.1f} m, from {levels.place(mesh.places[farthest])}",
        ),
        *([("Named areas", quoted(plan.areas))] if plan.areas and not levels.are_stacked else []),
        *([("Named lines", quoted(plan.lines))] if plan.lines else []),
        ("Mesh", f"{len(mesh.points):,} nodes, {mesh.sizes} apart"),
        *(("Note", notice) for notice in plan.notices),
    ]
    return "\n".join(f"{label:<13}{text}" for label, text in rows)


def _storeys(building: Building) -> Iterator[tuple[str, str]]:
    for index, storey in reversed(list(enumerate(building.storeys))):
        area = building.levels.all[index].floor.area
        yield "Storey", f"{storey.name}: {area:.1f} m² at an elevation of {storey.elevation:.4g} m"
        for name, room in rooms_of(building, index).items():
            count = len(room.geoms)
            where = f"in {count} parts" if count > 1 else f"at {whereabouts(room)}"
            yield "  Room", f"{name}: {room.area:.1f} m² {where}"


def _stairs(building: Building) -> Iterator[tuple[str, str]]:
    for stair in building.stairs:
        own = [level for level in building.levels.all if level.name == stair.name]
        flights = [level for level in own if level.ends is not None]
        width = min(shapely.length(shapely.linestrings(x.ends)).min() for x in flights)
        head = whereabouts(shapely.linestrings(flights[0].ends)[0])
        text = (
            f'{stair.name}: {width:.2f} m wide, from {head} on "{stair.top.storey}" down '
            f'{sum(x.rise for x in flights):.2f} m to "{stair.bottom.storey}" in '
            f"{len(flights)} flight{'s' * (len(flights) > 1)}"
        )
        if isinstance(stair, Stair):
            yield "Stair", f"{text}; steps of {1000 * stair.riser:.0f}/{1000 * stair.tread:.0f} mm"
        else:
            yield "Ramp", text


def _stair_ends(plan: FloorPlan) -> int:
    """How many of the doors only count the people on a stair."""
    names = stair_door_names(plan)
    return sum(door.name in names for door in plan.doors)
