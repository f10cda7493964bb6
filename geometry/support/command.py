"""What all the commands share: flags for reading a plan, and one way to end."""

import argparse
import math
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from enum import IntEnum
from pathlib import Path
from typing import Any, NoReturn

from geometry.support.errors import InputError

RANK_VARIABLES = ("PMI_RANK", "PMIX_RANK", "OMPI_COMM_WORLD_RANK")
"""The names under which MPI launchers tell a process its rank."""


class Status(IntEnum):
    """The exit status of a command."""

    DONE = 0
    FAILED = 1
    BAD_INPUT = 2
    PEOPLE_REMAIN = 3


class Parser(argparse.ArgumentParser):
    """A parser whose complaints are bad input like any other."""

    def __init__(self, module: str, description: str | None) -> None:
        super().__init__(
            prog=f"python -m {module}",
            description=description,
            allow_abbrev=False,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )

    def error(self, message: str) -> NoReturn:
        if "expected one argument" in message:
            message += " (write a negative value with =, as in --flag=-1)"
        raise InputError(f"{message}. See --help.")

    def run(
        self, action: Callable[[argparse.Namespace], int | None], arguments: Sequence[str] | None
    ) -> int:
        """Parse the arguments and act on them. Returns the exit status."""
        for stream in (sys.stdout, sys.stderr):
            if reconfigure := getattr(stream, "reconfigure", None):
                # A terminal that cannot show "m²" must not end a run.
                reconfigure(errors="replace", line_buffering=True)
        try:
            with warnings.catch_warnings():
                warnings.showwarning = _show_warning
                return int(action(self.parse_args(arguments)) or Status.DONE)
        except SystemExit:  # after --help
            return Status.DONE.value
        except (InputError, OSError) as error:
            print(
                f"error: {error}",
                *getattr(error, "__notes__", ())[-1:] * isinstance(error, OSError),
                sep="\n",
                file=sys.stderr,
            )
            return int(Status.BAD_INPUT if isinstance(error, InputError) else Status.FAILED)
        except KeyboardInterrupt as error:
            print("\nInterrupted.", *getattr(error, "__notes__", ()), file=sys.stderr)
            return Status.FAILED.value


def numbers(form: str, separator: str = ",") -> dict[str, Any]:
    """The `add_argument` keywords for a value of the given form, such as `X,Y` or `X,Y[,Z]`."""
    counts = {form.count(separator) + 1, form.partition("[")[0].count(separator) + 1}

    def parse(text: str) -> tuple[float, ...]:
        try:
            values = tuple(float(part) for part in text.lower().split(separator))
        except ValueError:
            values = ()
        if len(values) not in counts or not all(map(math.isfinite, values)):
            raise argparse.ArgumentTypeError(f'"{text}" should be numbers in the form {form}')
        return values

    return {"type": parse, "metavar": form}


def assignments(example: str, form: str = "NAME=VALUE") -> dict[str, Any]:
    """The `add_argument` keywords for a repeatable NAME=VALUE."""

    def parse(text: str) -> tuple[str, str]:
        name, _, value = (part.strip() for part in text.partition("="))
        if not (name and value):
            raise argparse.ArgumentTypeError(f'"{text}" should look like {example}')
        return name, value

    return {"action": "append", "default": [], "type": parse, "metavar": form}


def add_plan_flags(parser: Parser, *, several: bool = False) -> None:
    """Add the plan's file, and the flags that say how to read it."""
    group = parser.add_argument_group("plan")
    group.add_argument(
        "plan",
        type=Path,
        nargs="+" if several else None,
        metavar="PLAN",
        help="a .geo, .msh, .dxf, .wkt, .geojson or .ifc file, or a scenario .toml that names one",
    )
    group.add_argument(
        "--exit",
        action="append",
        default=[],
        type=name_or_segment,
        metavar="SPEC",
        help="the name or number of a group, layer or opening, or X0,Y0,X1,Y1 on the outline; "
        "repeatable; replaces the curves named exit*, door* or outlet*",
    )
    group.add_argument(
        "--close", action="append", default=[], metavar="NAME", help="wall up an exit; repeatable"
    )
    group.add_argument(
        "--units", metavar="m|cm|mm|ft|in", help="the file's unit (default: as it states, or m)"
    )
    group.add_argument("--scale", type=float, metavar="F", help="metres per unit of the file")
    group.add_argument(
        "--define", **assignments("width=1.2"), help="set a constant of a .geo file; repeatable"
    )
    group.add_argument(
        "--layer",
        **assignments("walls=A-WALL", "ROLE=NAME"),
        help="give a layer or group a role: floor, rooms, obstacles, walls, windows, exits, doors, "
        "crowd or ignore; repeatable",
    )
    group.add_argument("--level", metavar="NAME", help="the storey to read, of several in a file")
    group.add_argument(
        "--mesh-size", type=float, metavar="H", help="in metres (default: chosen from the plan)"
    )


def plan_options(flags: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `read_scenario`, about the plan, that the user gave, and no others."""
    layers: dict[str, list[str]] = {}
    for role, name in flags.layer:
        layers.setdefault(role, []).append(name)
    options = {
        "exits": flags.exit or None,
        "close": flags.close or None,
        "units": flags.units,
        "scale": flags.scale,
        "define": dict(flags.define) or None,
        "layers": layers or None,
        "level": flags.level,
    }
    return {keyword: value for keyword, value in options.items() if value is not None}


def add_set_flag(parser: "argparse._ActionsContainer") -> None:
    """Add `--set`, whose value is a list of (name, text) pairs."""
    parser.add_argument("--set", **assignments("free_speed=1.2"), help="a parameter; repeatable")


def add_out_flags(parser: "argparse._ActionsContainer") -> None:
    """Add `--out` and `--overwrite`, for a folder."""
    add = parser.add_argument
    add("--out", type=Path, metavar="DIR", help="(default: a new folder under runs/)")
    add("--overwrite", action="store_true", help="replace earlier results in DIR")


def is_spare_rank() -> bool:
    """Whether mpirun started this process beside a first one, which can do the work alone."""
    return any(os.environ.get(name, "0") != "0" for name in RANK_VARIABLES)


def require_new_file(path: Path, *, overwrite: bool) -> None:
    """Refuse to replace a file unasked, and make the folder that will hold it."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} exists already. Choose another --out, or add --overwrite.")
    path.parent.mkdir(parents=True, exist_ok=True)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)


def name_or_segment(text: str) -> str | tuple[float, ...]:
    """The type of a flag that takes a name, or the ends X0,Y0,X1,Y1."""
    is_segment = "," in text and not any(letter.isalpha() for letter in text.replace("e", ""))
    return numbers("X0,Y0,X1,Y1")["type"](text) if is_segment else text
