"""What is seen of a building from above each storey, in true x and y."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from geometry.building.building import Building
from geometry.building.doors import Opening
from geometry.building.plan import FloorPlan
from geometry.building.stairs import Ramp
from geometry.meshing.triangles import Triangles
from geometry.shapes.operations import Area, a_point_of, is_wider, polygons
from geometry.support.arrays import Floats, Indices
from geometry.views.marks import step_lines

_SLIVER = 0.1
"""In metres: half the width of an overlap that is not worth showing."""


@dataclass(frozen=True, eq=False)
class StoreyView:
    """A storey and the stairs beside it, or all of a plain floor. No two of its levels overlap.

    It takes places and shapes on the unfolded plan, and gives them in true x and y.

    Attributes:
        name: of the storey; empty for a plain floor.
        elevation: None for a plain floor, and for a stair that is shown by itself.
        seen: by index, the floor that is in view of each level.
    """

    plan: FloorPlan
    name: str
    elevation: float | None
    seen: Mapping[int, Area]

    @property
    def title(self) -> str:
        """Such as "first, +3.4 m"."""
        if self.elevation is None:
            return self.name
        height = f"{round(self.elevation, 2):+g}".replace("-", "−")
        return f"{self.name}, {height if round(self.elevation, 2) else '±0'} m"

    @cached_property
    def floor(self) -> Area:
        """All that is in view. Its parts may touch."""
        return shapely.MultiPolygon([x for area in self.seen.values() for x in polygons(area)])

    @cached_property
    def walls(self) -> shapely.Geometry:
        """The outline of the floor, which is open where a flight meets it."""
        joins = [x.ends for x in self.plan.levels.joins if {x.flat, x.flight} & self.seen.keys()]
        if not joins:
            return self.floor.boundary
        outlines = shapely.union_all([area.boundary for area in self.seen.values()])
        ends = shapely.buffer(shapely.linestrings(joins), 0.002, cap_style="flat")
        return shapely.line_merge(outlines - shapely.union_all(ends))

    @cached_property
    def steps(self) -> shapely.MultiLineString:
        """The edges of the steps, and the two ends of a ramp."""
        lines = [
            shapely.intersection(shapely.linestrings(ends[..., :2]), area.buffer(1e-4))
            for level, area in self.seen.items()
            if len(ends := step_lines(self.plan, level))
        ]
        parts = [part for own in lines for part in shapely.get_parts(own)]
        return shapely.MultiLineString([part for part in parts if part.length > 0.01])

    @cached_property
    def stairs(self) -> list[tuple[Ramp, Area]]:
        """Each stair, with what is in view of it."""
        if not isinstance(plan := self.plan, Building):
            return []
        parts: dict[int, list[Area]] = {}
        for level, area in self.seen.items():
            parts.setdefault(plan.levels.all[level].part - len(plan.storeys), []).append(area)
        return [(plan.stairs[n], shapely.union_all(own)) for n, own in parts.items() if n >= 0]

    def shows(self, places: ArrayLike) -> NDArray[np.bool]:
        """Whether each of these points is in view."""
        levels, points = self.plan.levels, np.reshape(places, (-1, 2))
        level = levels.of(points)
        is_shown = np.isin(level, list(self.seen))
        for index, hidden in self._hidden.items():
            own = level == index
            is_shown[own] = ~shapely.intersects_xy(hidden, levels.in_plan(points[own]))
        return is_shown

    def points(self, places: Floats) -> Floats:
        """Those that are in view."""
        return self.plan.levels.in_plan(places[self.shows(places)])

    def cells(self, mesh: Triangles) -> tuple[Triangles, Indices]:
        """The mesh that is in view, and the number of each of its nodes in the whole mesh."""
        if not self.plan.levels.are_stacked:
            return mesh, np.arange(len(mesh.points))
        triangles = mesh.triangles[self.shows(mesh.corners().mean(axis=1))]
        nodes, triangles = np.unique(triangles, return_inverse=True)
        return Triangles(points=mesh.points[nodes], triangles=triangles.reshape(-1, 3)), nodes

    def shapes[Shape: shapely.Geometry](self, shapes: Iterable[Shape]) -> list[Shape]:
        """Those whose middle is in view."""
        return [self.plan.levels.true_shape(x) for x in shapes if self.shows(a_point_of(x))[0]]

    def openings[Kind: Opening](self, openings: Iterable[Kind]) -> list[Kind]:
        """The exits or doors that are in view."""
        return [replace(x, line=line) for x in openings for line in self.shapes([x.line])]

    @cached_property
    def _hidden(self) -> dict[int, Area]:
        """What other floor covers of the levels in view."""
        levels = self.plan.levels.all
        rests = {n: levels[n].floor - area for n, area in self.seen.items()} if levels else {}
        return {n: rest for n, rest in rests.items() if is_wider(rest, _SLIVER)}


def storey_views(plan: FloorPlan, *, from_top: bool = False) -> list[StoreyView]:
    """From the lowest storey up, or the reverse. Together they show all the floor.

    A storey has the stairs that lead down from it, and those that lead up where they cover nothing.
    A stair that is left partly hidden, as under a floor or its own next turn, gets further views.
    """
    if not isinstance(plan, Building):
        return [StoreyView(plan, "", None, {0: plan.floor})]
    levels, views = plan.levels.all, []
    floors = {index: level.floor for index, level in enumerate(levels)}
    falling = sorted(floors, key=lambda n: -(levels[n].elevation + levels[n].rise / 2))
    for index, storey in enumerate(plan.storeys):
        parts = {levels[join.flight].part for join in plan.levels.joins if join.flat == index}
        joined = [n for n in falling if levels[n].part in parts]
        down = [n for n in joined if levels[n].elevation < storey.elevation]
        order = [index, *down, *(n for n in reversed(joined) if n not in down)]
        seen = _uncovered({n: floors[n] for n in order})
        views.append(StoreyView(plan, storey.name, storey.elevation, seen))
    if from_top:
        views.reverse()

    def missing(level: int) -> Area:
        shown = [view.seen[level] for view in views if level in view.seen]
        return floors[level] - shapely.union_all(shown)

    for part, name in list(enumerate(plan.parts))[len(plan.storeys) :]:
        own = [n for n in falling if levels[n].part == part]
        while lacking := [n for n in own if is_wider(missing(n), _SLIVER)]:
            seen = _uncovered({n: floors[n] for n in dict.fromkeys(lacking + own)})
            views.append(StoreyView(plan, name, None, seen))
    return views


def true_bounds(plan: FloorPlan) -> tuple[float, float, float, float]:
    """The box round every view."""
    return plan.levels.true_shape(plan.floor).bounds


def _uncovered(floors: Mapping[int, Area]) -> dict[int, Area]:
    """Each floor without those before it."""
    seen, cover = {}, shapely.Polygon()
    for index, floor in floors.items():
        rest = floor - cover if is_wider(floor & cover, _SLIVER) else floor
        if rest is floor or is_wider(rest, _SLIVER):
            seen[index] = rest
        cover |= floor
    return seen
