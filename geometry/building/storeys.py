"""One storey of a building."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

from shapely import LineString, MultiLineString

from geometry.building.doors import Door
from geometry.building.plan import Exit, FloorPlan, StandInExit, require_proper_floor
from geometry.shapes.operations import Area
from geometry.support.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Storey:
    """A level floor at an `elevation` in metres. It needs no exit. See `FloorPlan` for the rest."""

    name: str
    elevation: float
    floor: Area
    exits: tuple[Exit, ...] = ()
    named_doors: tuple[Door, ...] = ()
    areas: Mapping[str, Area] = field(default_factory=dict, hash=False)
    lines: Mapping[str, LineString | MultiLineString] = field(default_factory=dict, hash=False)
    start_area: Area | None = None

    def __post_init__(self) -> None:
        if not math.isfinite(self.elevation):
            raise InputError(f'The elevation of "{self.name}" should be a number of metres.')
        require_proper_floor(self.floor, f'The floor of "{self.name}"')

    @classmethod
    def from_plan(cls, plan: FloorPlan, *, name: str, elevation: float) -> Self:
        """The storey that a plan shows. Read a plan with no exit with `require_exit=False`."""
        if plan.levels.are_stacked:
            raise InputError(f"{plan.name} holds a whole building, and cannot be one storey.")
        return cls(
            name=name,
            elevation=elevation,
            floor=plan.floor,
            exits=tuple(exit for exit in plan.exits if not isinstance(exit, StandInExit)),
            named_doors=plan.named_doors,
            areas=plan.areas,
            lines=plan.lines,
            start_area=plan.start_area,
        )
