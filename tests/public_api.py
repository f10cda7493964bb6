"""Lists the public names, their members and parameters, and the commands' flags.

`python -m tests.public_api` prints that as JSON, which is how `stored/api-1.json` was written.
"""

import argparse
import dataclasses
import inspect
import json
from importlib import import_module
from unittest import mock

import pydantic

PACKAGES = ("geometry", "analysis", "agents", "solvers")
COMMANDS = (
    *("geometry.check", "geometry.examples", "geometry.room", "analysis.report"),
    *("agents.contagion.__main__", "agents.oscillate", "solvers.calibrate", "solvers.capacity"),
    *("solvers.compare", "solvers.evacuate", "solvers.optimize", "solvers.validate"),
    "solvers.widths",
)


def parameters(function):
    """Each as `name`, after `*` if it is by keyword only, and before `=` and any plain default."""
    listed = []
    for each in inspect.signature(function).parameters.values() if callable(function) else ():
        stars = {each.VAR_POSITIONAL: "...", each.KEYWORD_ONLY: "*", each.VAR_KEYWORD: "**"}
        is_plain = isinstance(each.default, int | float | str | None)
        default = "" if each.default is each.empty else f"={each.default!r}" if is_plain else "="
        listed.append(stars.get(each.kind, "") + each.name + default)
    return listed


def members(name, kind):
    if issubclass(kind, pydantic.BaseModel):
        kind.model_rebuild()  # its signature is made at the first use
    found = {name: parameters(kind)} if not issubclass(kind, Exception) else {name: []}
    fields = (
        [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    fields += getattr(kind, "model_fields", {}) if issubclass(kind, pydantic.BaseModel) else []
    found |= {f"{name}.{field}": [] for field in fields}
    for base in kind.__mro__:
        for member in vars(base) if base.__module__.startswith(PACKAGES) else ():
            if not member.startswith(("_", "model_")):
                value = getattr(kind, member, None)
                found[f"{name}.{member}"] = parameters(value) if inspect.isfunction(value) else []
    return found


def flags(command):
    def note(parser, *_):
        found.extend(name for action in parser._actions for name in action.option_strings)
        raise SystemExit

    found = []
    with mock.patch.object(argparse.ArgumentParser, "parse_args", note):
        import_module(command).main([])
    return found


def describe():
    names = {}
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            value, path = getattr(package, name), f"{package.__name__}.{name}"
            names |= members(path, value) if inspect.isclass(value) else {path: parameters(value)}
    geometry = import_module("geometry")
    scenario = geometry.Scenario(geometry.Room(4, 4).with_exit("east", at=2, width=1).plan())
    own = [name for name in dir(scenario) if not name.startswith("_")]
    names = {f"geometry.Scenario.{name}": [] for name in own} | names
    settings = {
        model: sorted(import_module(package).PRESETS["design"].names())
        for model, package in parameter_modules().items()
    }
    return {"names": names, "flags": {command: flags(command) for command in COMMANDS} | settings}


def parameter_modules():
    return {
        "continuum": "solvers.continuum.physics.parameters",
        "social-force": "agents.social_force.physics.parameters",
        "grid": "agents.grid.parameters",
    }


if __name__ == "__main__":
    print(json.dumps(describe(), sort_keys=True).replace("], ", "],\n"))
