"""The continuum's time loop on 200,000 nodes: two ranks beside one, in turns."""

import json
import subprocess
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from mpi4py import MPI

import numpy as np

from benchmarks.harness.figure import Figure
from benchmarks.harness.timing import python, timed
from geometry import Room, Scenario, mesh_plan
from solvers.continuum.model import Continuum
from solvers.continuum.physics.parameters import PRESETS
from solvers.models.registry import MODELS
from solvers.parallel.ranks import receive, send

_CROWDS: dict[str, tuple[int, dict[str, Any]]] = {
    "a full floor": (2, {"density": 1}),
    "that crowd in one corner": (6, {"density": 4, "start": (0, 0, 52, 52)}),
    "a fifth of it in one corner": (15, {"density": 3, "start": (0, 0, 30, 25)}),
}
"""Simulated seconds in a turn, and the crowd. The corner holds the exit."""
_TURNS = 7
_CONTROL = "two separate full floors, as the machine's limit"


def figures(_: Path) -> Iterator[Figure]:
    """The last needs no messages at all."""
    output = subprocess.check_output(python("-m", "benchmarks.two_ranks", ranks=2))
    for name, (two, one) in json.loads(output).items():
        measured, target = f"{two:.1f} s; {one:.1f} s", None if name == _CONTROL else 1.7
        yield Figure(f"Speed-up on 2 ranks, {name}", measured, one / two, target)


def _in_turns(together: Callable[[int], object], alone: Callable[[int], object]) -> list[float]:
    comm, seconds = MPI.COMM_WORLD, np.zeros(2)
    for turn in range(_TURNS):
        comm.Barrier()
        seconds[0] += comm.allreduce(timed(partial(together, turn))(), MPI.MAX)
        if comm.rank == 0:
            seconds[1] += timed(partial(alone, turn))()
            send(comm, None, 1)
        else:
            receive(comm, 0)  # asleep
    return seconds.tolist()


def _advance(simulation: Any, seconds: int, _: int) -> None:
    for _ in range(4 * seconds):
        simulation.step()


def _main() -> None:
    parameters, prepare, results = PRESETS["design"], MODELS["continuum"].prepare, {}
    plan = Room(130, 83).with_exit("south", at=3, width=4).plan()
    mesh = mesh_plan(plan, size=0.25) if MPI.COMM_WORLD.rank == 0 else None
    for name, (seconds, crowd) in _CROWDS.items():
        layout = prepare(Scenario(plan, **crowd), parameters, mesh) if mesh else None
        both = Continuum(MPI.COMM_WORLD, layout)
        one = layout and Continuum(MPI.COMM_SELF, layout)
        results[name] = _in_turns(*(partial(_advance, each, seconds) for each in (both, one)))
    layout = prepare(Scenario(plan, density=1), parameters, MPI.COMM_WORLD.bcast(mesh))
    floors = [Continuum(MPI.COMM_SELF, layout) for _ in range(2)]
    together, alone = _in_turns(*(partial(_advance, floor, 1) for floor in floors))
    results[_CONTROL] = [together, 2 * alone]
    if mesh:
        print(json.dumps(results))


if __name__ == "__main__":
    _main()
