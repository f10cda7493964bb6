"""Turns a point of the unit cube into a plan with exits, and perhaps a pillar."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import shapely

from geometry.building.plan import Exit, FloorPlan
from geometry.building.wall_runs import exit_along
from geometry.support.arrays import Floats
from geometry.support.errors import InputError

_LEAST_WALL = 0.3
"""In metres, between two exits."""
_NARROWEST = 0.8
"""In metres, of an exit that shares a total width."""
_PILLAR_DISTANCE = (0.6, 3.0)
"""In metres: from the first exit to the pillar's edge."""


@dataclass(frozen=True, kw_only=True)
class Placements:
    """The layouts that a search may choose from.

    Attributes:
        runs: the stretches of wall that may hold an exit.
        width: of each exit, or of all together if `is_shared`.
        kept: exits that stay.
        pillar: the radius of a pillar before the first new exit.
    """

    plan: FloorPlan
    runs: list[shapely.LineString]
    count: int
    width: float
    is_shared: bool
    kept: tuple[Exit, ...]
    pillar: float | None

    def __post_init__(self) -> None:
        if self.is_shared and self.count > 1 and self.width < self.count * _NARROWEST:
            raise InputError(
                f"{self.width:g} m do not give {self.count} exits {_NARROWEST} m each. Allow more "
                "width, or fewer exits."
            )
        width = self.width / self.count if self.is_shared else self.width
        room = sum(
            int((run.length + _LEAST_WALL + 1e-6) // (width + _LEAST_WALL)) for run in self.runs
        )
        if room < self.count:
            raise InputError(
                f"The allowed walls hold {room} exits of {width:g} m, not {self.count}. Allow "
                "more with --wall, or use fewer or narrower exits."
            )

    @property
    def dimensions(self) -> int:
        """A place for each exit, then the shares of the width, and then the pillar's two."""
        return self.count + (self.count - 1) * self.is_shared + 2 * bool(self.pillar)

    def at(self, point: Floats) -> FloorPlan:
        """The plan, or `InputError` if its exits collide or are blocked."""
        lines = [
            self._line(share, width)
            for share, width in zip(point, self._widths(point), strict=False)
        ]
        floor = self.plan.floor
        if self.pillar:
            start, end = shapely.get_coordinates(lines[0])[[0, -1]] @ [1, 1j]
            inwards = (
                (end - start) / abs(end - start) * np.exp(1j * np.pi * (0.1 + 0.8 * point[-1]))
            )
            at = (start + end) / 2 + inwards * (
                np.interp(point[-2], [0, 1], _PILLAR_DISTANCE) + self.pillar
            )
            pillar = shapely.Point(round(at.real, 2), round(at.imag, 2)).buffer(
                self.pillar, quad_segs=8
            )
            if not floor.contains(pillar):
                raise InputError("The pillar does not fit before the exit. Use a smaller one.")
            floor -= pillar
        taken = {exit.name for exit in self.kept}
        names = (
            name
            for n in range(1, len(taken) + self.count + 1)
            if (name := f"exit {n}") not in taken
        )
        lines.sort(key=lambda line: line.centroid.coords[0])
        exits = (*self.kept, *map(Exit, names, lines))
        if any(
            a.line.distance(b.line) < _LEAST_WALL - 1e-6
            for a, b in combinations(exits, 2)
            if b not in self.kept
        ):
            raise InputError(f"Two exits are less than {_LEAST_WALL} m apart.")
        return replace(self.plan, floor=floor, exits=exits, name="best.geo", sha256=None)

    def _widths(self, point: Floats) -> Floats:
        if not self.is_shared or self.count == 1:
            return np.full(self.count, self.width)
        cuts = np.sort(point[self.count : 2 * self.count - 1])
        spare = self.width - self.count * _NARROWEST
        return _NARROWEST + np.diff(
            [0, *np.round(cuts * spare * 20).clip(max=spare * 20) / 20, spare]
        )

    def _line(self, share: float, width: float) -> shapely.LineString:
        runs = [run for run in self.runs if run.length > width - 1e-6]
        if not runs:
            raise InputError(f"No allowed wall holds an exit of {width:g} m.")
        ends = np.cumsum([run.length for run in runs])
        index = min(int(np.searchsorted(ends, share * ends[-1])), len(runs) - 1)
        centre = share * ends[-1] - ends[index] + runs[index].length
        return exit_along(runs[index], centre=round(centre, 1), width=width)
