"""A floor plan as JSON, so that a run folder needs no other file."""

import json
from pathlib import Path

import shapely

from analysis.results.folder import FORMAT_VERSION, write_whole
from geometry.building.doors import Door
from geometry.building.plan import Exit, FloorPlan


def store_plan(path: Path, plan: FloorPlan) -> None:
    """Write the plan, with its shapes as WKT in metres."""
    record = {
        "format_version": FORMAT_VERSION,
        "name": plan.name,
        "sha256": plan.sha256,
        "floor": plan.floor.wkt,
        "start_area": None if plan.start_area is None else plan.start_area.wkt,
        "exits": {exit.name: exit.line.wkt for exit in plan.exits},
        "named_doors": {door.name: door.line.wkt for door in plan.named_doors},
        "areas": {name: area.wkt for name, area in plan.areas.items()},
        "lines": {name: line.wkt for name, line in plan.lines.items()},
    }
    write_whole(path, json.dumps(record, indent=2) + "\n")


def load_plan(path: Path) -> FloorPlan:
    """The reverse of `store_plan`."""
    record = json.loads(path.read_text(encoding="utf-8"))

    def shapes(key: str) -> dict[str, shapely.Geometry]:
        return {name: shapely.from_wkt(text) for name, text in record.get(key, {}).items()}

    return FloorPlan(
        name=record["name"],
        sha256=record["sha256"],
        floor=shapely.from_wkt(record["floor"]),
        start_area=shapely.from_wkt(record["start_area"]),
        exits=tuple(Exit(*item) for item in shapes("exits").items()),
        named_doors=tuple(Door(*item) for item in shapes("named_doors").items()),
        areas=shapes("areas"),
        lines=shapes("lines"),
    )
