"""Puts together `summary.json`."""

import platform
import sys
from collections.abc import Mapping
from importlib import metadata
from typing import Any

from analysis.egress import NOBODY, Egress
from geometry.parameters import Parameters
from solvers.simulation import Site

_LIBRARIES = ("dolfinx", "petsc4py", "mpi4py", "gmsh", "numba", "numpy", "shapely")


def describe_input(site: Site, parameters: Parameters) -> dict[str, Any]:
    """The entries that are known before the run."""
    scenario, plan = site.scenario, site.scenario.plan
    return {
        "input": {"name": plan.name, "sha256": plan.sha256},
        "floor_area_m2": plan.area,
        "start_area_m2": scenario.start_area.area,
        "people": scenario.people,
        "mesh_size_m": site.mesh.size,
        "probes": site.probes.tolist(),
        "parameters": parameters.model_dump(),
        "parameter_meanings": parameters.meanings(),
    }


def describe_result(site: Site, egress: Egress, figures: Mapping[str, Any]) -> dict[str, Any]:
    """The entries that the run has produced."""
    people = site.scenario.people
    exits = {
        exit.name: {"width_m": exit.width, "people": float(egress.exits[exit.name][-1])}
        for exit in site.scenario.plan.exits
    }
    return {
        "evacuation_time_s": egress.time_until(remaining=NOBODY),
        "t50_s": egress.time_until(remaining=0.5 * people),
        # A handful of people is out, by the rule above, before a tenth of them is left.
        "t90_s": egress.time_until(remaining=max(0.1 * people, NOBODY)),
        "simulated_time_s": float(egress.time[-1]),
        "evacuated": sum(exit["people"] for exit in exits.values()),
        "remaining": float(egress.remaining[-1]),
        "exits": exits,
        **figures,
        "versions": _versions(),
    }


def _versions() -> dict[str, str]:
    try:
        own = metadata.version("crowdfem")
    except metadata.PackageNotFoundError:
        own = "not installed"
    loaded = {name: sys.modules[name].__version__ for name in _LIBRARIES if name in sys.modules}
    return {"crowdfem": own, "python": platform.python_version(), **loaded}
