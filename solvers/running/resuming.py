"""Keeps what a run needs to go on later, and checks that it is the same run."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from analysis.results.checkpoint import Checkpoints
from analysis.results.folder import SETTINGS, Outcome, write_summary
from analysis.results.run import Run, open_run
from geometry.building.plan import FloorPlan
from geometry.meshing.mesh import FloorMesh
from geometry.meshing.mesh_size import MeshSize, MeshSizes
from geometry.problem.problem import Problem
from geometry.scenario.description import describe_floor
from geometry.support.errors import InputError
from solvers.parallel.interrupts import deferring_signals
from solvers.parallel.ranks import saying_on_abort
from solvers.running.summary import PLAIN_CONTINUUM

_MUST_AGREE = (
    "model",
    "preset",
    "input",
    "scenario",
    "probes",
    "seeds",
    "parameters",
    *PLAIN_CONTINUUM,
)


def find_unfinished(folder: Path, plan: FloorPlan) -> tuple[Run, FloorMesh | None]:
    """The run in a folder, and the mesh that it was started on, if that is still stored."""
    stored = Checkpoints(folder).load("mesh")
    if stored is None:
        return open_run(folder), None
    stored["exit_edges"] = tuple(stored["exit_edges"])
    earlier = open_run(folder)
    if plan.levels.are_stacked or stored.get("node_levels") is not None:
        _require_unchanged(earlier, json.loads(json.dumps({"scenario": describe_floor(plan)})))
    return earlier, FloorMesh(**stored, levels=plan.levels)


@contextmanager
def resumable(folder: Path, problem: Problem, settings: dict[str, Any]) -> Iterator[None]:
    """Store what a run needs to go on, and within this let signals stop it in order."""
    exits = {exit.name: {"width_m": exit.width} for exit in problem.plan.exits}
    unfinished = {"outcome": Outcome.UNFINISHED, "evacuation_time_s": None, "exits": exits}
    hint = f"What was written is kept. To go on, repeat with: --out {folder} --resume"
    try:
        with deferring_signals(), saying_on_abort(hint):
            write_summary(folder, unfinished | settings, SETTINGS)
            # Another release of Gmsh may mesh the floor differently.
            names = ("points", "triangles", "exit_edges", "size", "open_size", "node_levels")
            Checkpoints(folder).save("mesh", {name: getattr(problem.mesh, name) for name in names})
            yield
    except (KeyboardInterrupt, OSError) as error:
        error.add_note(hint)
        raise


def has_ended(run: Run) -> bool:
    """Whether there is nothing to go on with."""
    return run.result.outcome not in (Outcome.TIME_LIMIT, Outcome.STOPPED, Outcome.UNFINISHED)


def require_same(earlier: Run, settings: Mapping[str, Any], mesh_size: MeshSize | None) -> None:
    """Refuse to go on with other settings than those that the run was started with."""
    now = json.loads(json.dumps({key: settings[key] for key in _MUST_AGREE if key in settings}))
    if mesh_size:
        now["mesh_size_m"], now["open_mesh_size_m"] = MeshSizes.of(mesh_size)
    del now["input"]["name"]  # a file may be renamed
    _require_unchanged(earlier, now)


def _require_unchanged(earlier: Run, now: Mapping[str, Any]) -> None:
    if difference := _first_difference(PLAIN_CONTINUUM | dict(earlier.summary), now, ""):
        raise InputError(
            f"The run in {earlier.folder} was started with other settings: {difference}. Repeat "
            "the first command with --resume, or start anew with --overwrite."
        )


def _first_difference(then: Any, now: Any, key: str) -> str | None:
    """Keys that only one of them has come from another release, and do not count."""
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        then, now = dict(enumerate(then, 1)), dict(enumerate(now, 1))
    if not (isinstance(then, dict) and isinstance(now, dict)):
        return None if then == now else f"{key} was {then!s:.120}, and is now {now!s:.120}"
    found = (_first_difference(then[k], now[k], f"{key} {k}".strip()) for k in now if k in then)
    return next(filter(None, found), None)
