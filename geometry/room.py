"""Write a rectangular room as a .geo file.

Example: python -m geometry.room --size 20x10 --exit east:5:1.2 --pillar 18,5,0.4 --out room.geo
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import geometry
from geometry.support.command import Parser, numbers, require_new_file

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = Parser("geometry.room", __doc__)
    parser.add_argument("--size", required=True, **numbers("LENGTHxWIDTH", "x"), help="in metres")
    parser.add_argument(
        "--exit",
        action="append",
        required=True,
        type=_exit,
        metavar="SIDE:CENTRE:WIDTH[:NAME]",
        help="SIDE is north, south, east or west, and CENTRE the x or y along it; repeatable",
    )
    parser.add_argument(
        "--pillar", action="append", default=[], **numbers("X,Y,RADIUS"), help="repeatable"
    )
    parser.add_argument(
        "--block", action="append", default=[], **numbers("X0,Y0,X1,Y1"), help="repeatable"
    )
    parser.add_argument("--out", "-o", type=Path, metavar="FILE", help="(default: print it)")
    parser.add_argument("--overwrite", action="store_true", help="replace FILE if it exists")
    return parser.run(_write_room, arguments)


def _exit(text: str) -> tuple[str, float, float, str | None]:
    try:
        side, centre, width, *name = text.split(":", 3)
        return side, float(centre), float(width), name[0] if name else None
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" should look like east:5:1.2') from None


def _write_room(flags: argparse.Namespace) -> None:
    room = geometry.Room(*flags.size)
    for side, centre, width, name in flags.exit:
        room = room.with_exit(side, at=centre, width=width, name=name)
    for x, y, radius in flags.pillar:
        room = room.with_pillar(x, y, radius=radius)
    for corners in flags.block:
        room = room.with_block(*corners)
    script = room.geo()
    if flags.out is None:
        print(script, end="")
    else:
        require_new_file(flags.out, overwrite=flags.overwrite)
        flags.out.write_text(script, encoding="utf-8")
        print(f"Wrote {flags.out}")


if __name__ == "__main__":
    sys.exit(main())
