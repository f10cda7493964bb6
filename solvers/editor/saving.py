"""Turns a drawing into a scenario file and a `.geo` file for each storey."""

import os
import re
from pathlib import Path
from typing import Any

import tomlkit

from geometry.scenario.file import FORMAT_VERSION
from geometry.scenario.plan_tables import PlanTable
from solvers.editor.drawing import Drawing
from solvers.editor.geo_file import script_of


def files_of(
    drawing: Drawing, root: Path, scenario: Path, *, keeps_sources: bool
) -> dict[Path, str]:
    """The text of each file, with the `scenario` last.

    With `keeps_sources`, it names the file that an unchanged storey was read from. So it gives the
    very numbers of that file.
    """
    document, files = tomlkit.parse(drawing.scenario), {}

    def from_there(path: Path) -> str:
        return Path(os.path.relpath(path, scenario.parent)).as_posix()

    _put(document, "format_version", _get(document, "format_version") or FORMAT_VERSION)
    tables = _tables(document, "storeys")
    for number, storey in enumerate(drawing.storeys[: len(tables) or 1], 1):
        if storey.source and (drawing.is_locked or (keeps_sources and storey.is_as_read)):
            source = storey.source | {"file": from_there(root / storey.source["file"])}
        else:
            path = scenario.with_name(f"{scenario.stem}{f'-{number}' * bool(tables)}.geo")
            files[path], source = script_of(storey.shapes), {"file": path.name}
        if tables:
            for key in PlanTable.model_fields:
                _put(tables[number - 1], key, source.get(key))
        else:
            _put(document, "plan", source if len(source) > 1 else source["file"])
    for group in _tables(document, "groups"):
        if isinstance(name := _get(group, "positions"), str):
            _put(
                group,
                "positions",
                from_there(root / drawing.scenario_folder / name.replace("\\", "/")),
            )
    _put(document, "route_choice", drawing.route_choice)
    if not drawing.has_own_crowd:
        _put_crowd(document, drawing)
    if _get(document, "run") is None:
        document["run"] = {}
    for key in ("model", "preset"):
        _put(_get(document, "run"), key, getattr(drawing, key))
    return files | {scenario: tomlkit.dumps(document)}


def _put_crowd(document: Any, drawing: Drawing) -> None:
    if not _tables(document, "groups"):
        _put(document, "groups", None)
        document["groups"] = tomlkit.aot()
        document["groups"].append(tomlkit.table())
    group, people = _tables(document, "groups")[0], drawing.people
    _put(group, "people", int(people) if people and people.is_integer() else people)
    if people:
        _put(group, "density", None)
    _put(group, "motivation", None if drawing.motivation == "normal" else drawing.motivation)


def _spelling(table: Any, key: str) -> str:
    """A scenario file may write a key in any letter case, and with dashes."""
    return next((k for k in table if re.sub(r"[ -]", "_", k.strip().lower()) == key), key)


def _get(table: Any, key: str) -> Any:
    return table.get(_spelling(table, key))


def _put(table: Any, key: str, value: Any) -> None:
    """None removes the key. An equal value stays, with its comment."""
    key = _spelling(table, key)
    if table.get(key) != value:
        table.pop(key, None)
        if value is not None:
            table[key] = value


def _tables(document: Any, key: str) -> list[Any]:
    found = _get(document, key) or []
    return [found] if isinstance(found, dict) else list(found)
