"""Chooses and checks the size of a mesh's triangles."""

import math
from typing import NamedTuple

from geometry.building.plan import FloorPlan
from geometry.support.errors import InputError, require_positive
from geometry.support.limits import MOST_NODES

_MOST_NODES_BY_DEFAULT = 300_000
_NODES_OF_A_QUICK_RUN = 15_000
_AREA_PER_NODE = math.sqrt(3) / 2
"""In units of the mesh size squared, for equilateral triangles."""
_LARGEST_BY_DEFAULT, _EDGES_ACROSS_THE_FLOOR = 0.8, 30
_WORTH_GRADING = 1.5
"""The least ratio of the two sizes."""


class MeshSizes(NamedTuple):
    """Edge lengths in metres: at openings and corners, and on open floor."""

    finest: float
    coarsest: float

    @classmethod
    def of(cls, size: "MeshSize") -> "MeshSizes":
        """From one size, or from two."""
        return cls(*size) if isinstance(size, tuple | list) else cls(size, size)

    def refined(self, factor: float) -> "MeshSizes":
        """Both divided by this factor."""
        return MeshSizes(*(float(f"{size / factor:.3g}") for size in self))

    def __str__(self) -> str:
        return " to ".join(f"{size:g}" for size in dict.fromkeys(self)) + " m"


type MeshSize = float | tuple[float, float]
"""One size for the whole floor, or the two of `MeshSizes`."""


def choose_mesh_sizes(plan: FloorPlan, size: MeshSize | None, *, may_grade: bool) -> MeshSizes:
    """The sizes that the user gave, if they suit the plan, or else the default."""
    if size is None:
        finest = default_mesh_size(plan)
        coarsest = math.sqrt(plan.walkable.area) / _EDGES_ACROSS_THE_FLOOR
        coarsest = round(min(coarsest, _LARGEST_BY_DEFAULT), 2)
        size = (finest, coarsest) if may_grade and coarsest >= _WORTH_GRADING * finest else finest
    sizes = MeshSizes.of(size)
    for each in sizes:
        require_positive("The mesh size", each)
        _require_sensible(plan, each)
    if sizes.finest > sizes.coarsest:
        raise InputError(f"The mesh sizes are {sizes}. Give the smaller one first.")
    if sizes.finest < sizes.coarsest and not may_grade:
        raise InputError(f"Only the continuum takes a graded mesh. Give one size, not {sizes}.")
    return sizes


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
