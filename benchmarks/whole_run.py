"""Whole processes: the examples on 1 and 8 ranks, and the room beside a bare import of DOLFINx."""

import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import Usage, run_process
from geometry import example_path

EXAMPLES = ("room", "two-exits", "classroom", "hall", "office")
_ROUNDS = 3


def _compare(*commands: list[str]) -> list[Usage]:
    rounds = [[run_process(command) for command in commands] for _ in range(_ROUNDS)]
    return [
        Usage(statistics.median(u.seconds for u in usages), max(u.megabytes for u in usages))
        for usages in zip(*rounds, strict=True)
    ]


def _main(out: str) -> None:
    def evacuate(name: str, ranks: int | None = None) -> list[str]:
        mpirun = [str(Path(sys.executable).with_name("mpirun")), "-n", str(ranks)] if ranks else []
        flags = ["--no-pictures", "--quiet", "--overwrite", "--out", out]
        return [*mpirun, sys.executable, "-m", "solvers.evacuate", str(example_path(name)), *flags]

    run_process(evacuate("classroom"))  # fills the caches
    bare_import = [sys.executable, "-c", "from mpi4py import MPI; import dolfinx"]
    for label, usage in zip(
        ("room.geo", "import dolfinx"), _compare(evacuate("room"), bare_import), strict=True
    ):
        print(f"{label}: {usage.seconds:.1f} s, {usage.megabytes:.0f} MB")
    print("\n| Example | `-n 1`, s | `-n 8`, s | Ratio |\n|---|---|---|---|")
    for name in EXAMPLES:
        one, eight = (usage.seconds for usage in _compare(evacuate(name, 1), evacuate(name, 8)))
        print(f"| {name} | {one:.1f} | {eight:.1f} | {eight / one:.2f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        _main(scratch)
