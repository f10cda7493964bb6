"""A floor plan as JSON, so that a run folder needs no other file."""

import json
from pathlib import Path

import shapely

from analysis.folder import FORMAT_VERSION, write_whole
from geometry.plan import Exit, FloorPlan


def store_plan(path: Path, plan: FloorPlan) -> None:
    """Write the plan, with its shapes as WKT in metres."""
    record = {
        "format_version": FORMAT_VERSION,
        "name": plan.name,
        "sha256": plan.sha256,
        "floor": plan.floor.wkt,
        "start_area": None if plan.start_area is None else plan.start_area.wkt,
        "exits": {exit.name: exit.line.wkt for exit in plan.exits},
    }
    write_whole(path, json.dumps(record, indent=2) + "\n")


def load_plan(path: Path) -> FloorPlan:
    """The reverse of `store_plan`."""
    record = json.loads(path.read_text(encoding="utf-8"))
    return FloorPlan(
        name=record["name"],
        sha256=record["sha256"],
        floor=shapely.from_wkt(record["floor"]),
        start_area=shapely.from_wkt(record["start_area"]),
        exits=tuple(Exit(name, shapely.from_wkt(line)) for name, line in record["exits"].items()),
    )
