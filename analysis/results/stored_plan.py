"""A floor plan or a building as JSON, so that a run folder needs no other file."""

import json
from pathlib import Path
from typing import Any

import shapely

from analysis.results.folder import FORMAT_VERSION, write_whole
from geometry.building.building import Building
from geometry.building.doors import Door
from geometry.building.plan import Exit, FloorPlan
from geometry.building.stairs import Ramp, Stair
from geometry.building.storeys import Storey


def store_plan(path: Path, plan: FloorPlan) -> None:
    """Write the plan, with its shapes as WKT in metres."""
    record: dict[str, Any] = {"format_version": 1, "name": plan.name, "sha256": plan.sha256}
    if isinstance(plan, Building):
        storeys = [{"name": x.name, "elevation": x.elevation} | _stored(x) for x in plan.storeys]
        stairs = [stair.model_dump() for stair in plan.stairs]
        record |= {"format_version": FORMAT_VERSION, "storeys": storeys, "stairs": stairs}
    else:
        record |= _stored(plan)
    write_whole(path, json.dumps(record, indent=2, default=lambda x: {"wkt": [x.wkt]}) + "\n")


def load_plan(path: Path) -> FloorPlan:
    """The reverse of `store_plan`."""
    record = json.loads(path.read_text(encoding="utf-8"), object_hook=_with_shapes)
    title = {"name": record["name"], "sha256": record["sha256"]}
    if "storeys" not in record:
        return FloorPlan(**title, **_loaded(record))
    return Building(
        **title,
        storeys=[
            Storey(name=x["name"], elevation=x["elevation"], **_loaded(x))
            for x in record["storeys"]
        ],
        stairs=[(Stair if "riser" in stair else Ramp)(**stair) for stair in record["stairs"]],
    )


def _with_shapes(table: dict[str, Any]) -> Any:
    """The list sets a stair's shape apart from an exit or area that a user has named "wkt"."""
    return shapely.from_wkt(table["wkt"][0]) if isinstance(table.get("wkt"), list) else table


def _stored(plan: FloorPlan | Storey) -> dict[str, Any]:
    return {
        "floor": plan.floor.wkt,
        "start_area": None if plan.start_area is None else plan.start_area.wkt,
        "exits": {exit.name: exit.line.wkt for exit in plan.exits},
        "named_doors": {door.name: door.line.wkt for door in plan.named_doors},
        "areas": {name: area.wkt for name, area in plan.areas.items()},
        "lines": {name: line.wkt for name, line in plan.lines.items()},
    }


def _loaded(record: dict[str, Any]) -> dict[str, Any]:
    def shapes(key: str) -> dict[str, shapely.Geometry]:
        return {name: shapely.from_wkt(text) for name, text in record.get(key, {}).items()}

    return {
        "floor": shapely.from_wkt(record["floor"]),
        "start_area": shapely.from_wkt(record["start_area"]),
        "exits": tuple(Exit(*item) for item in shapes("exits").items()),
        "named_doors": tuple(Door(*item) for item in shapes("named_doors").items()),
        "areas": shapes("areas"),
        "lines": shapes("lines"),
    }
