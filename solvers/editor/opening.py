"""Turns any plan or scenario file into a drawing."""

import os
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from geometry import Building, FloorPlan, Storey, read_scenario
from geometry.building.doors import Opening
from geometry.building.geo_writer import opening_name
from geometry.building.plan import StandInExit
from geometry.readers import trace_plan
from geometry.readers.drawings.text import read_text
from geometry.readers.drawings.tracing import PlanError, Tracing
from geometry.scenario.file import with_plain_keys
from geometry.scenario.plan_tables import PlanTable, beside
from geometry.shapes.operations import polygons
from solvers.editor.drawing import Drawing, DrawnStorey, Kind, Shape
from solvers.editor.geo_file import shapes_in

_MOST_SEGMENTS = 40_000
"""Of all the layers together. A browser would crawl with more."""
_PLAIN_CROWD = {"people", "density", "motivation"}


class Opened(NamedTuple):
    """A drawing, with what the reader said, and for a CAD file its layers."""

    drawing: Drawing
    notices: list[str]
    tracing: dict[str, Any] | None = None


def open_file(root: Path, name: str, options: Mapping[str, Any] | None = None) -> Opened:
    """Open a file, by its path from `root`. The options are keys of a `[plan]` table."""
    path = root / name
    is_within = path.resolve().is_relative_to(root) and not name.startswith(".")
    saved_as = os.path.relpath(path.with_suffix(""), root) if is_within else path.stem
    if path.suffix.lower() != ".toml":
        opened = _open_plan(root, {**(options or {}), "file": name}, "")
    else:
        opened = _open_scenario(root, path)
    return opened._replace(drawing=opened.drawing.changed(name=Path(saved_as).as_posix()))


def _open_scenario(root: Path, path: Path) -> Opened:
    try:
        text = read_text(path)
        table = with_plain_keys(tomllib.loads(text))
        opened = _open_floors(root, path, table, text)
        groups, run = table.get("groups", []), table.get("run", {})
        groups = [groups] if isinstance(groups, dict) else groups
        is_plain = len(groups) < 2 and all(_PLAIN_CROWD.issuperset(group) for group in groups)
        crowd = groups[0] if groups and is_plain else {}
        choices = {key: run[key].lower() for key in ("model", "preset") if key in run}
        drawing = opened.drawing.changed(
            people=crowd.get("people"),
            motivation=crowd.get("motivation", "normal"),
            route_choice=table.get("route_choice", "nearest").lower(),
            scenario=text,
            scenario_folder=os.path.relpath(path.parent, root),
            has_own_crowd=not is_plain or "inflows" in table,
            **choices,
        )
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        read_scenario(path)  # says what is wrong, as the command line would
        raise
    return opened._replace(drawing=drawing)


def _open_floors(root: Path, path: Path, table: dict[str, Any], text: str) -> Opened:
    def source(own: dict[str, Any]) -> dict[str, Any]:
        keys = {key: own[key] for key in own if key in PlanTable.model_fields}
        return keys | {"file": os.path.relpath(beside(path, own["file"]), root)}

    if plan := table.get("plan"):
        return _open_plan(root, source({"file": plan} if isinstance(plan, str) else plan), text)
    listed = [table["storeys"]] if isinstance(table["storeys"], dict) else table["storeys"]
    each = [_open_plan(root, source(own), text) for own in listed]
    storeys = [
        opened.drawing.storeys[0].changed(name=own["name"])
        for opened, own in zip(each, listed, strict=True)
    ]
    notices = dict.fromkeys(notice for opened in each for notice in opened.notices)
    return Opened(Drawing(storeys=storeys), list(notices))


def _open_plan(root: Path, source: dict[str, Any], scenario: str) -> Opened:
    path, options = root / source["file"], PlanTable(**source).options({})
    is_script = path.suffix.lower() in (".geo", ".msh")
    if is_script and not options and path.is_file() and (own := shapes_in(read_text(path))):
        return Opened(Drawing(storeys=[DrawnStorey.as_read("", own, source)]), [])
    closed = {name.casefold() for name in options.pop("close", ())}
    try:
        plan, tracing = trace_plan(path, **options, require_exit=False)
    except PlanError as error:  # other roles for its layers may mend that
        if is_script or not error.tracing.layers:
            raise
        empty = Drawing(storeys=[DrawnStorey.as_read("", [], source)])
        return Opened(empty, [str(error)], _traced(error.tracing, source["file"]))
    if isinstance(plan, Building):
        storeys = [DrawnStorey.as_read(x.name, [*_shapes(x, "")], source) for x in plan.storeys]
        return Opened(Drawing(storeys=storeys, is_locked=True), list(plan.notices))
    shapes = [
        shape
        for shape in _shapes(plan, scenario)
        if shape.kind != "exit"
        or closed.isdisjoint({shape.name.casefold(), shape.name[len("exit ") :].casefold()})
    ]
    drawing = Drawing(storeys=[DrawnStorey.as_read("", shapes, source)])
    return Opened(
        drawing, list(plan.notices), None if is_script else _traced(tracing, source["file"])
    )


def _shapes(plan: FloorPlan | Storey, scenario: str) -> Iterator[Shape]:
    """Named areas and lines come along only if the text of the scenario holds their name."""
    parts = polygons(plan.floor.simplify(1e-9))
    for part in parts:
        yield from _areas("floor", shapely.Polygon(part.exterior))
    for part in parts:
        for hole in map(shapely.Polygon, part.interiors):
            yield from _areas(
                "furniture", hole - shapely.union_all([x for x in parts if hole.contains(x)])
            )
    if plan.start_area is not None:
        yield from _areas("start", plan.start_area)
    by_kind: dict[Kind, tuple[Opening, ...]] = {"exit": plan.exits, "door": plan.named_doors}
    for kind, openings in by_kind.items():
        for each in (x for x in openings if not isinstance(x, StandInExit)):
            points = shapely.get_coordinates(each.line.simplify(1e-9)).tolist()
            yield Shape(kind=kind, name=opening_name(kind, each.name), points=points)
    taken = {"floor", "crowd", "obstacles", *(x.name for x in plan.exits + plan.named_doors)}
    for name, shape in (*plan.areas.items(), *plan.lines.items()):
        if name.casefold() in scenario.casefold() and name not in taken:
            yield from _areas("area", shape, name)
            for line in () if shape.area else shapely.get_parts(shape):
                yield Shape(kind="line", name=name, points=list(line.coords))


def _areas(kind: Kind, area: shapely.Geometry, name: str = "") -> Iterator[Shape]:
    for part in polygons(area):
        outer, *holes = (ring.coords[:-1] for ring in (part.exterior, *part.interiors))
        yield Shape(kind=kind, name=name, points=outer, holes=holes)


def _traced(tracing: Tracing, file: str) -> dict[str, Any]:
    """Each layer's lines are an SVG path from the `origin`, as a browser cannot hold a map's."""
    drawn = [layer for layer in tracing.layers if len(layer.segments)]
    main = [x for x in drawn if x.role not in (None, "ignore")] or drawn
    points = np.concatenate([x.segments for x in main]).reshape(-1, 2) if main else np.zeros((1, 2))
    origin, share = points.min(axis=0), _MOST_SEGMENTS // max(len(drawn), 1)

    def path(segments: np.ndarray) -> str:
        longest = np.argsort(-np.abs(np.diff(segments, axis=1)).sum(axis=(1, 2)))[:share]
        rows = (segments[longest] - origin).reshape(-1, 4)
        return "".join("M{:.3f} {:.3f} {:.3f} {:.3f}".format(*row) for row in rows)

    return {
        "file": file,
        "origin": origin.tolist(),
        "far": points.max(axis=0).tolist(),
        "layers": [
            {"name": x.name, "role": x.role, "path": path(x.segments)} for x in tracing.layers
        ],
        "openings": [list(line.coords) for line in tracing.openings.values()],
    }
