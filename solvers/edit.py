"""Draw a room in the browser, and see how long it takes to empty as you change it.

Example: python -m solvers.edit examples/classroom.geo

It serves this computer alone, and writes only under the folder in which it is started.
"""

import argparse
import contextlib
import signal
import sys
import tempfile
import threading
import webbrowser
from collections.abc import Sequence
from pathlib import Path

from geometry.support.command import Parser, is_spare_rank
from geometry.support.errors import InputError

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Serve until Ctrl-C, and return the exit status."""
    parser = Parser("solvers.edit", __doc__)
    add = parser.add_argument
    add(
        "plan",
        nargs="?",
        type=Path,
        metavar="PLAN",
        help="a plan or scenario (default: a plain room)",
    )
    add("--port", type=int, default=0, metavar="N", help="(default: any that is free)")
    add("--no-browser", action="store_true", help="only print the address")
    return 0 if is_spare_rank() else parser.run(_edit, arguments)


def _edit(flags: argparse.Namespace) -> None:
    if not 0 <= flags.port < 2**16:
        raise InputError(f"There is no port {flags.port}. Use one from 1024 to 65535.")

    from solvers.editor.server import serving
    from solvers.editor.workspace import Workspace

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with contextlib.closing(Workspace(Path.cwd(), flags.plan)) as workspace:
        tempfile.tempdir = str(workspace.scratch)
        with serving(workspace, flags.port) as (server, address):
            print(f"The editor is at {address}\nPress Ctrl-C to end it. Your drawing is kept.")
            if not flags.no_browser:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
            server.serve_forever()


if __name__ == "__main__":
    sys.exit(main())
