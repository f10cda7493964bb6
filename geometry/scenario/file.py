"""Reads a scenario file: one TOML file that names a plan or storeys, and says how to run it."""

import re
import tomllib
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field, StrictInt

from geometry.building.plan import FloorPlan
from geometry.building.stairs import Ramp, Stair
from geometry.building.stairwells import Stairwell
from geometry.readers.drawings.text import read_text
from geometry.scenario.parts import Closure, Group, Inflow, SlowArea
from geometry.scenario.plan_tables import (
    PlanTable,
    StoreyTable,
    beside,
    open_building,
    open_plan,
    with_doors,
)
from geometry.scenario.positions import read_positions
from geometry.scenario.whole import PARTS, Box, Scenario
from geometry.support.errors import InputError, UnknownConstantError
from geometry.support.limits import DEEPEST_NESTING
from geometry.support.record import Lowered, Number, Positive, Record, at_key
from geometry.support.wording import printable

FORMAT_VERSION = 1
_MOST_BYTES = 10_000_000
_NAMED_BY_USER = ("lines", "areas", "doors", "flow_rates", "define", "parameters")
"""Tables whose keys keep their letter case."""


_KEY = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_DEEP_KEY = re.compile(rf"(?:^|[\[{{,])(?:{_KEY}\.){{{DEEPEST_NESTING}}}", re.MULTILINE)
_LISTS = ("groups", "inflows", "closures", "slow_areas", "storeys", "stairs", "ramps", "stairwells")

_Point = Annotated[tuple[Number, ...], Field(min_length=2, max_length=3)]


class _Run(Record):
    model: Annotated[str, Lowered] | None = None
    preset: Annotated[str, Lowered] | None = None
    mesh_size: Positive | None = None
    max_time: Positive | None = None
    frame_interval: Positive | None = None
    seed: Annotated[StrictInt, Field(ge=0)] | None = None
    runs: Annotated[StrictInt, Field(ge=1)] | None = None
    probes: tuple[_Point, ...] | None = None


class _File(Record):
    format_version: Annotated[StrictInt, Field(ge=1)] = FORMAT_VERSION
    plan: Annotated[
        PlanTable | None, BeforeValidator(lambda p: {"file": p} if isinstance(p, str) else p)
    ] = None
    storeys: tuple[StoreyTable, ...] = ()
    stairs: tuple[Stair, ...] = ()
    ramps: tuple[Ramp, ...] = ()
    stairwells: tuple[Stairwell, ...] = ()
    route_choice: Annotated[str, Lowered] = "nearest"
    trigger: _Point | None = None
    groups: tuple[Group, ...] = ()
    inflows: tuple[Inflow, ...] = ()
    closures: tuple[Closure, ...] = ()
    slow_areas: tuple[SlowArea, ...] = ()
    doors: dict[str, Any] = Field(default_factory=dict)
    flow_rates: dict[str, Any] = Field(default_factory=dict)
    lines: dict[str, Any] = Field(default_factory=dict)
    areas: dict[str, Any] = Field(default_factory=dict)
    run: _Run = _Run()
    parameters: dict[str, Any] = Field(default_factory=dict)


class ScenarioFile(NamedTuple):
    """What a file holds. Run it as `run_evacuation(file.scenario, **file.options)`."""

    scenario: Scenario
    options: dict[str, Any]


def read_scenario(
    path: str | Path,
    *,
    people: float | None = None,
    density: float | None = None,
    start: Box | None = None,
    **plan_options: Any,
) -> ScenarioFile:
    """Read a scenario `.toml`, with the files that it names. A bare plan gets the default crowd.

    Args:
        path: the file.
        people, density, start: override the file's crowd, as in `Scenario.changed`.
        plan_options: keywords of `read_plan`, and `close`, which override the file's.

    Raises:
        InputError: with the key or the line at fault.
    """
    path = Path(path)
    crowd: dict[str, Any] = {"people": people, "density": density, "start": start}
    if path.suffix.lower() != ".toml":
        return ScenarioFile(Scenario(open_plan(path, **plan_options), **crowd), {})
    table = _read_table(path)
    try:
        return _build(table, path, crowd, plan_options)
    except InputError as error:
        kind = UnknownConstantError if isinstance(error, UnknownConstantError) else InputError
        raise kind(f"{path}: {error}") from None
    except RecursionError:
        raise InputError(f"{path} nests its brackets too deeply to be a scenario.") from None


def _read_table(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the path.")
    if path.stat().st_size > _MOST_BYTES:
        raise InputError(f"{path} is over the limit of {_MOST_BYTES // 10**6} MB for a scenario.")
    text = read_text(path)
    if deep := _DEEP_KEY.search(text):  # the parser's time and memory grow as the square of that
        raise InputError(
            f"{path}, line {text.count('\n', 0, deep.start()) + 1}: a key nests over "
            f"{DEEPEST_NESTING} tables, which is the limit."
        )
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        found = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1] if found else text.rstrip().split("\n")[-1]
        raise InputError(f"{path}: {error}: {printable(line):.80}. {_advice(line)}") from None
    except RecursionError:
        raise InputError(f"{path} nests its brackets too deeply to be a scenario.") from None


def _advice(line: str) -> str:
    for pattern, advice in (
        (r"=\s*-?\d+,\d", "Write numbers with a decimal point."),
        (r"[“”„‘’]", 'Use straight quotes (").'),
        (r"\\", "Write paths with forward slashes."),
        (r"^[^=\[]*$", "Start a title or a comment with #."),
    ):
        if re.search(pattern, line):
            return advice
    return "Each line is key = value, with text in quotes, and each key stands once in its table."


def _build(
    table: dict[str, Any], path: Path, crowd: dict[str, Any], plan_options: dict[str, Any]
) -> ScenarioFile:
    table, notices = with_plain_keys(table), list[str]()
    version = table.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError("format_version: it is from a later crowdfem. Upgrade to open it.")
    for key in _LISTS:
        if isinstance(table.get(key), dict):  # [groups] in place of [[groups]]
            table[key] = [table[key]]
    for index, group in enumerate(table["groups"] if isinstance(table.get("groups"), list) else []):
        if isinstance(group, dict) and isinstance(name := group.get("positions"), str):
            with at_key("groups", index, "positions"):
                group["positions"], found = read_positions(beside(path, name))
            notices += found
    file = _File(**table)
    plan = with_doors(_plan_of(file, path, plan_options), file.doors)
    plan = plan.amended(
        named_doors=plan.named_doors, name=printable(path.name), notices=(*plan.notices, *notices)
    )
    parts = {key: getattr(file, key) for key in PARTS}
    if not (file.groups or file.inflows):
        scenario = Scenario(plan, **parts, **crowd)
    else:
        scenario = Scenario(plan, **parts).changed(**crowd)
    options = {key: value for key, value in file.run if value is not None}
    return ScenarioFile(scenario, options | {"parameters": file.parameters})


def _plan_of(file: _File, path: Path, overrides: dict[str, Any]) -> FloorPlan:
    stairs = (*file.stairs, *file.ramps, *file.stairwells)
    if file.storeys and not file.plan:
        return open_building(file.storeys, stairs, path, overrides)
    with at_key("plan"):
        if file.plan is None:
            raise InputError("it is missing. Name a plan, or list [[storeys]]")
        if file.storeys or stairs:
            raise InputError("give a plan, or [[storeys]] with their stairs, but not both")
        return open_plan(beside(path, file.plan.file), **file.plan.options(overrides))


def with_plain_keys(value: Any) -> Any:
    """`Slow-Areas` and `slow_areas` are one key."""
    if isinstance(value, list):
        return list(map(with_plain_keys, value))
    if not isinstance(value, dict):
        return value
    plain = {}
    for written, inner in value.items():
        key = re.sub(r"[ -]", "_", written.strip().lower())
        if key in plain:
            raise InputError(f"{key}: it is given twice, in different spellings. Use one.")
        plain[key] = inner if key in _NAMED_BY_USER else with_plain_keys(inner)
    return plain
