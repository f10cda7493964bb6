"""The part of a continuum run's evacuation time that is due to its mesh."""

import math

from analysis.results.folder import write_summary
from analysis.results.run import Run

_REFINEMENT = math.sqrt(2)
"""Of the second mesh, which then costs about three times as much as the first."""

_ORDER = 2
_SAFETY = 3.0
"""Two meshes cannot show the true order, which is lower at shocks and in the routes."""


def finer_mesh(first: Run) -> tuple[float, float]:
    """The sizes of the second mesh."""
    from geometry.meshing.mesh_size import MeshSizes

    finest = first.summary["mesh_size_m"]
    return MeshSizes(finest, first.summary.get("open_mesh_size_m", finest)).refined(_REFINEMENT)


def add_mesh_error(first: Run, second: Run) -> None:
    """Write the grid convergence index of Roache (1994) into the first run's summary."""
    error, size = None, second.summary["mesh_size_m"]
    if first.evacuation_time is not None and second.evacuation_time is not None:
        shrinking = (size / first.summary["mesh_size_m"]) ** _ORDER
        error = _SAFETY * abs(first.evacuation_time - second.evacuation_time) / (1 - shrinking)
    kept = {key: second.summary[key] for key in ("mesh_size_m", "evacuation_time_s", "outcome")}
    write_summary(
        first.folder, {**first.summary, "discretisation_error_s": error, "second_mesh": kept}
    )
