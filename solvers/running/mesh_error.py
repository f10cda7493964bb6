"""The part of a continuum run's evacuation time that is due to its mesh."""

import math
from collections.abc import Mapping
from typing import Any

REFINEMENT = math.sqrt(2)
"""Of the second mesh, which then costs about three times as much as the first."""

_ORDER = 2
_SAFETY = 3.0
"""Two meshes cannot show the true order, which is lower at shocks and in the routes."""


def mesh_error(first: Mapping[str, Any], second: Mapping[str, Any]) -> dict[str, Any]:
    """Entries for the first run's summary: the grid convergence index of Roache (1994)."""
    times, error = (first["evacuation_time_s"], second["evacuation_time_s"]), None
    if None not in times:
        shrinking = (second["mesh_size_m"] / first["mesh_size_m"]) ** _ORDER
        error = _SAFETY * abs(times[0] - times[1]) / (1 - shrinking)
    kept = ("mesh_size_m", "evacuation_time_s", "outcome")
    return {"discretisation_error_s": error, "second_mesh": {key: second[key] for key in kept}}
