"""Describes a plan in words."""

from geometry.building.doors import listed_doors
from geometry.building.plan import FloorPlan
from geometry.meshing.mesh import FloorMesh
from geometry.routes import Routes
from geometry.shapes.operations import extent, polygons, whereabouts
from geometry.support.wording import place, quoted


def describe_plan(plan: FloorPlan, mesh: FloorMesh, routes: Routes) -> str:
    """A table of everything that a run would take from the plan."""
    obstacles = sum(len(part.interiors) for part in polygons(plan.floor))
    doors = listed_doors(plan)
    rows = [
        ("Plan", plan.name),
        ("Floor", f"{plan.area:.1f} m², from {extent(plan.floor)}"),
        ("Obstacles", f"{obstacles} free-standing"),
    ]
    for index, exit in enumerate(plan.exits):
        served = mesh.node_areas[routes.exit == index].sum()
        where = f"{exit.width:.2f} m wide at {whereabouts(exit.line)}"
        rows.append(("Exit", f"{exit.name}: {where}, the nearest for {served:.0f} m²"))
    rows += [
        ("Inner door", f"{door.name}: {door.width:.2f} m wide at {whereabouts(door.line)}")
        for door in doors
    ]
    if gaps := len(plan.doors) - len(doors):
        rows.append(
            ("Gaps", f"{gaps} more beside furniture, which limit the flow just as doors do")
        )
    rows += [("No way out", f"{p.area:.1f} m² at {whereabouts(p)}") for p in polygons(plan.sealed)]
    start = "the whole floor"
    if plan.start_area is not None:
        parts = polygons(plan.start_area & plan.floor)
        start = f"{sum(part.area for part in parts):.1f} m²"
        start += f" in {len(parts)} parts" if len(parts) > 1 else ""
    farthest = routes.distance.argmax()
    rows += [
        ("Start area", start),
        (
            "Longest walk",
            f"{routes.distance[farthest]:.1f} m, from {place(*mesh.points[farthest])}",
        ),
        *([("Named areas", quoted(plan.areas))] if plan.areas else []),
        *([("Named lines", quoted(plan.lines))] if plan.lines else []),
        ("Mesh", f"{len(mesh.points):,} nodes, {mesh.size:g} m apart"),
        *(("Note", notice) for notice in plan.notices),
    ]
    return "\n".join(f"{label:<13}{text}" for label, text in rows)
