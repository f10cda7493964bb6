"""The tables of a scenario file that make its plan: `[plan]`, or `[[storeys]]` and their stairs."""

import hashlib
from argparse import ArgumentTypeError
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator
from shapely import get_coordinates

from geometry.building.building import Building
from geometry.building.doors import Door
from geometry.building.plan import FloorPlan
from geometry.building.storeys import Storey
from geometry.readers import read_plan
from geometry.scenario.places import line_on
from geometry.shapes.choices import as_line
from geometry.support.command import name_or_segment
from geometry.support.errors import InputError, UnknownConstantError
from geometry.support.record import Listed, Lowered, Number, Positive, Record, at_key
from geometry.support.wording import printable


def _exit_choice(value: Any) -> Any:
    if isinstance(value, str):
        try:
            value = name_or_segment(value)
        except ArgumentTypeError as error:
            raise InputError(str(error)) from None
    return value if isinstance(value, str | int) else tuple(get_coordinates(as_line(value)).flat)


class PlanTable(Record):
    """A file, and the keywords of `open_plan`."""

    file: str
    units: Annotated[str, Lowered] | None = None
    scale: Positive | None = None
    exits: Annotated[tuple[Annotated[Any, BeforeValidator(_exit_choice)], ...], Listed] = ()
    close: Annotated[tuple[str, ...], Listed] = ()
    define: dict[str, Any] | None = None
    layers: dict[str, Annotated[tuple[str, ...], Listed]] | None = None
    level: Annotated[str, BeforeValidator(str)] | None = None

    def options(self, overrides: Mapping[str, Any]) -> dict[str, Any]:
        """Its keywords, under those of the command line."""
        keys = PlanTable.model_fields.keys() - {"file"}
        options = {key: value for key, value in self if value and key in keys}
        if overrides.keys() & {"units", "scale"}:
            options |= {"units": None, "scale": None}
        for key, value in overrides.items():
            options[key] = (
                options.get(key, {}) | dict(value) if isinstance(value, Mapping) else value
            )
        return options


class StoreyTable(PlanTable):
    """The plan of one storey."""

    name: str
    elevation: Number


def beside(scenario: Path, name: str) -> Path:
    """A file that a scenario names."""
    return scenario.parent / printable(name).replace("\\", "/")


def open_plan(path: Path, *, close: tuple[str, ...] = (), **options: Any) -> FloorPlan:
    """Read a plan, and wall up some of its exits."""
    plan = read_plan(path, **options)
    return plan.closing(*close) if close else plan


def open_building(
    tables: Sequence[StoreyTable], stairs: Sequence[Any], path: Path, overrides: Mapping[str, Any]
) -> Building:
    """Read the storeys that the scenario at `path` names. The overrides hold for each."""
    overrides = dict(overrides)
    close, define = overrides.pop("close", ()), dict(overrides.pop("define", {}))
    if overrides.get("exits"):
        raise InputError("--exit does not say which storey it means. Give `exits` in [[storeys]].")
    plans: dict[str, FloorPlan] = {}

    def read(table: StoreyTable, define: Mapping[str, Any]) -> FloorPlan:
        options = table.options(overrides | ({"define": define} if define else {}))
        options.pop("close", None)
        options["require_exit"] = False
        if (key := repr((table.file, options))) not in plans:  # storeys often share a drawing
            plans[key] = read_plan(beside(path, table.file), **options)
        return plans[key]

    storeys, notices, hashes, unknown = [], dict[str, None](), hashlib.sha256(), set(define)
    for index, table in enumerate(tables):
        with at_key("storeys", index):
            own = {key: x for key, x in define.items() if _knows(read, table, {key: x})}
            plan, unknown = read(table, own), unknown - own.keys()
            storey = Storey.from_plan(plan, name=printable(table.name), elevation=table.elevation)
            closed = {plan.exit_named(name).name for name in table.close}
        storeys.append(
            replace(storey, exits=tuple(x for x in storey.exits if x.name not in closed))
        )
        notices |= dict.fromkeys(f"{printable(table.file)}: {notice}" for notice in plan.notices)
        hashes.update(str(plan.sha256).encode())
    if unknown:
        raise UnknownConstantError(f"No storey's file has a constant named {min(unknown)}.")
    building = Building(
        storeys=storeys, stairs=stairs, sha256=hashes.hexdigest(), notices=tuple(notices)
    )
    return building.closing(*close) if close else building


def with_doors(plan: FloorPlan, doors: Mapping[str, Any]) -> FloorPlan:
    """The plan, with the doors that a scenario names."""
    for name, choice in doors.items():
        with at_key("doors", name):
            line = line_on(plan, choice)
            if isinstance(plan, Building):
                plan = plan.with_door(Door(name, line))
            else:
                plan = replace(plan, named_doors=(*plan.named_doors, Door(name, line)))
    return plan


def _knows(read: Callable[..., FloorPlan], table: StoreyTable, constant: dict[str, Any]) -> bool:
    with suppress(UnknownConstantError):
        return bool(read(table, constant))
    return False
