"""Copy the example plans into a folder. Files that are there already stay as they are."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from geometry.support.bundled import copy_examples
from geometry.support.command import Parser

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = Parser("geometry.examples", __doc__)
    parser.add_argument("folder", nargs="?", type=Path, default="examples", help="(examples)")
    return parser.run(_copy, arguments)


def _copy(flags: argparse.Namespace) -> None:
    copies = copy_examples(flags.folder)
    print("\n".join(f"Wrote {path}" for path in copies) or f"{flags.folder} has them all.")


if __name__ == "__main__":
    sys.exit(main())
