"""The flags that say which scenario to run, and how. All the commands that evacuate share them."""

import argparse
from pathlib import Path
from typing import Any

import geometry
from geometry.support.command import (
    Parser,
    add_out_flags,
    add_plan_flags,
    add_set_flag,
    numbers,
    plan_options,
)
from solvers.models.registry import BACKENDS, MODELS, PRESET_NOTICES

_OPTIONS = (
    "model",
    "preset",
    "backend",
    "mesh_size",
    "max_time",
    "seed",
    "runs",
    "frame_interval",
    "probes",
)


def add_run_flags(parser: Parser) -> None:
    """Add the flags for the crowd and the model. Each overrides a scenario file."""
    add = parser.add_argument_group("crowd").add_argument
    add("--people", type=int, metavar="N", help="the size of the crowd")
    add("--density", type=float, metavar="D", help="or its persons/m² (default: 1)")
    add("--start", **numbers("X0,Y0,X1,Y1"), help="(default: surfaces named crowd*, or the floor)")
    add("--route-choice", choices=("nearest", "quickest"), help="which exit (default: nearest)")
    add("--trigger", **numbers("X,Y[,Z]"), help="stress spreads from there, in the agent models")

    group = parser.add_argument_group("model")
    add = group.add_argument
    add("--model", choices=MODELS, help="(default: continuum)")
    add("--preset", choices=PRESET_NOTICES, help="(default: design)")
    add("--backend", choices=BACKENDS, help="ufl solves the continuum from its forms, slowly")
    add_set_flag(group)
    add("--max-time", type=float, metavar="T", help="give up after T simulated seconds")
    add("--seed", type=int, metavar="S", help="for the agent models (default: 0)")
    add("--runs", type=int, metavar="K", help="run an agent model with K seeds")
    add(
        "--probe",
        action="append",
        dest="probes",
        **numbers("X,Y[,Z]"),
        help="record there; repeatable",
    )
    add("--frame-interval", type=float, metavar="T", help="seconds between written fields")


def read_job(
    path: Path, flags: argparse.Namespace, constants: dict[str, Any] | None = None, **reading: Any
) -> tuple["geometry.Scenario", dict[str, Any]]:
    """The scenario of a file, and the keywords for `run_evacuation`, as the flags change them."""
    reading |= plan_options(flags)
    if constants:
        reading["define"] = reading.get("define", {}) | constants
    scenario, options = geometry.read_scenario(
        path, **_given(flags, "people", "density", "start"), **reading
    )
    if changes := _given(flags, "route_choice", "trigger"):
        scenario = scenario.changed(**changes)
    parameters = options.get("parameters", {}) | dict(flags.set)
    return scenario, options | _given(flags, *_OPTIONS) | {"parameters": parameters}


def add_study_flags(parser: Parser) -> None:
    """Add the flags for the folder of a command that runs many cases."""
    group = parser.add_argument_group("output")
    add_out_flags(group)
    group.add_argument("--resume", action="store_true", help="use the finished cases in DIR again")
    group.add_argument("--no-pictures", action="store_true", help="write numbers only")
    group.add_argument("--quiet", action="store_true", help="show no progress")


def add_limit_flags(parser: Parser) -> None:
    """Add all the flags of a command that seeks what keeps a time limit."""
    add_plan_flags(parser)
    parser.add_argument("--time-limit", type=float, required=True, metavar="T", help="in seconds")
    add_run_flags(parser)
    add_study_flags(parser)


def study_options(flags: argparse.Namespace) -> dict[str, Any]:
    """The keywords that those flags stand for."""
    return _given(flags, "out", "overwrite", "resume") | {
        "progress": not flags.quiet,
        "pictures": not flags.no_pictures,
    }


def say(text: str, folder: Path) -> None:
    """Print a study's findings, and where they are kept."""
    print(f"{text}\n\nResults: {folder}")


def _given(flags: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(flags, name)) not in (None, [])}
