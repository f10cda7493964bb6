"""Chooses and checks the size of a mesh's triangles."""

import math

from geometry.building.plan import FloorPlan
from geometry.support.errors import InputError, require_positive
from geometry.support.limits import MOST_NODES

_MOST_NODES_BY_DEFAULT = 300_000
_NODES_OF_A_QUICK_RUN = 15_000
_AREA_PER_NODE = math.sqrt(3) / 2
"""In units of the mesh size squared, for equilateral triangles."""


def choose_mesh_size(plan: FloorPlan, size: float | None) -> float:
    """The size that the user gave, if it suits the plan, or else the default."""
    require_positive("The mesh size", size)
    size = size or default_mesh_size(plan)
    _require_sensible(plan, size)
    return size


def default_mesh_size(plan: FloorPlan) -> float:
    """A size in metres that puts four edges across the narrowest exit or door, within reason."""
    area = plan.walkable.area
    narrowest = min(opening.width for opening in plan.exits + plan.doors)
    wanted = min(max(narrowest / 4, 0.15), math.sqrt(area) / 20, 0.4)
    affordable = math.sqrt(area / (_AREA_PER_NODE * _MOST_NODES_BY_DEFAULT))
    # One narrow door must not make a large floor slow.
    quick = min(math.sqrt(area / (_AREA_PER_NODE * _NODES_OF_A_QUICK_RUN)), 0.4)
    return float(f"{max(wanted, quick, affordable):.2g}")


def _require_sensible(plan: FloorPlan, size: float) -> None:
    area = plan.walkable.area
    finest = math.sqrt(area / (_AREA_PER_NODE * MOST_NODES))
    coarsest = math.sqrt(area) / 2
    if size < finest:
        raise InputError(
            f"A mesh size of {size:g} m would give over {MOST_NODES:,} nodes, which is the limit. "
            f"Use a --mesh-size above {1.05 * finest:.2g}."
        )
    if size > coarsest:
        raise InputError(
            f"A mesh size of {size:g} m cannot resolve {area:.4g} m² of floor. Use a smaller "
            f"--mesh-size, in metres, or leave it out to get {default_mesh_size(plan):g}."
        )
