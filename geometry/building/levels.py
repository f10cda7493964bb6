"""The levels of a building, unfolded so that they lie side by side on one plan.

Each storey, landing and flight is a level. On the unfolded plan no two overlap, so a point (x, y)
there says which level is meant, and whatever works on one floor works on each level. Only what
leads over a join, from one level to the next, needs the functions here.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely import LineString

from geometry.shapes.operations import Area, a_point_of, shifted
from geometry.support.arrays import Floats, Indices
from geometry.support.errors import InputError
from geometry.support.wording import place

SPACING = 6.0
"""In metres, between two levels on the unfolded plan. Nothing reaches half as far."""

_OFF_THE_FLOOR = 0.5
"""In metres: how far above or below a level a point may be given."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Level:
    """A storey, a landing or a flight, in its true x and y.

    Attributes:
        name: of its storey or stair, whose index among the storeys and then the stairs is `part`.
        elevation: of its lowest point.
        ends: of a flight: its top and bottom lines, both from the same side; shape (2, 2, 2).
        speed_factors: along the slope, going down and going up.
    """

    name: str
    part: int
    floor: Area
    elevation: float
    ends: Floats | None = None
    rise: float = 0.0
    speed_factors: tuple[float, float] = (1.0, 1.0)

    def heights(self, points: Floats) -> Floats:
        """Of its floor at these points."""
        if self.ends is None:
            return np.full(len(points), self.elevation)
        below_top, above_bottom = np.maximum(self._from_ends(points), 0)
        return self.elevation + self.rise * above_bottom / (below_top + above_bottom + 1e-300)

    @cached_property
    def run(self) -> float:
        """A flight's length in plan."""
        assert self.ends is not None
        return float(self._from_ends(self.ends.mean(axis=1)).sum() / 2)

    @property
    def stretch(self) -> float:
        """Its length along the slope, over that in plan."""
        return float(np.hypot(1, self.rise / self.run)) if self.rise else 1.0

    @property
    def uphill(self) -> Floats:
        """The way up, in plan; zero on the level."""
        if self.ends is None or not self.rise:
            return np.zeros(2)
        return self.ends[0].mean(axis=0) - self.ends[1].mean(axis=0)

    def across(self, side: int, inset: float) -> Floats:
        """The ends of a line over a flight, so many metres from its top (0) or its bottom (1)."""
        assert self.ends is not None
        return self.ends[side] + (self.ends[1 - side] - self.ends[side]) * inset / self.run

    def _from_ends(self, points: Floats) -> Floats:
        assert self.ends is not None
        start, end = (self.ends @ [1, 1j]).T[..., None]
        along = (end - start) / np.abs(end - start)
        inwards = np.sign((((start + end)[::-1] / 2 - start) / along).imag)
        return inwards * ((points @ [1, 1j] - start) / along).imag


class Join(NamedTuple):
    """Where a `flight` meets a `flat` level, by index. That lies to the left of the true `ends`."""

    flat: int
    flight: int
    ends: Floats


class Levels:
    """Points are those of the unfolded plan, with shape (n, 2), unless they are called true.

    With no levels it stands for a plain floor, on which the two are the same.

    Attributes:
        all: the storeys, then the landings, and then the flights.
        shifts: from each level's true place to that on the unfolded plan.
        stretches: the length along each one's slope of a metre in plan.
        speed_factors: of each, going down and going up; shape (levels, 2).
    """

    def __init__(self, levels: Sequence[Level] = (), joins: Sequence[Join] = ()) -> None:
        self.all, self.joins, self.are_stacked = tuple(levels), tuple(joins), bool(levels)
        self.shifts, self._borders = np.zeros((max(len(levels), 1), 2)), np.zeros(0)
        self.stretches = np.array([each.stretch for each in levels] or [1.0])
        self.speed_factors = np.array([each.speed_factors for each in levels] or [(1.0, 1.0)])
        if levels:
            # Whole metres are added and taken away without changing a drawing's round numbers.
            bounds = np.array([level.floor.bounds for level in levels])
            low, high = np.floor(bounds[:, :2]), np.ceil(bounds[:, 2:])
            starts = low[0, 0] + np.append(0, (high[:-1, 0] - low[:-1, 0] + SPACING).cumsum())
            self.shifts = np.column_stack([starts, np.full(len(starts), low[0, 1])]) - low
            self._borders = starts[1:] - SPACING / 2

    def of(self, points: ArrayLike) -> Indices:
        """The level of each point."""
        return np.searchsorted(self._borders, np.asarray(points)[..., 0])

    def in_plan(self, points: Floats) -> Floats:
        """Their true x and y."""
        return points - self.shifts[self.of(points)] if self.are_stacked else points

    def true(self, points: Floats) -> Floats:
        """Their true x, y and height. A plain floor has no third column."""
        if not self.are_stacked:
            return points
        level, result = self.of(points), np.column_stack([self.in_plan(points), points[:, 0]])
        order = np.argsort(level, kind="stable")
        for rows in (
            np.split(order, np.flatnonzero(np.diff(level[order])) + 1) if len(level) else ()
        ):
            result[rows, 2] = self.all[level[rows[0]]].heights(result[rows, :2])
        return result

    def true_point(self, point: ArrayLike) -> tuple[float, ...]:
        """`true`, for one point."""
        return tuple(self.true(np.array([point], float))[0].tolist())

    def unfolded(self, true: Floats) -> Floats:
        """The reverse of `true`. A point goes to the level that is nearest in space."""
        if not self.are_stacked or len(true) == 0:
            return true[:, :2]
        level, least = np.zeros(len(true), np.int64), np.full(len(true), np.inf)
        for index, each in enumerate(self.all):
            below, above = each.elevation - true[:, 2], true[:, 2] - each.elevation - each.rise
            near = np.flatnonzero(np.maximum(below, above) < np.minimum(least, _OFF_THE_FLOOR))
            shapely.prepare(each.floor)
            miss = np.abs(each.heights(true[near, :2]) - true[near, 2])
            off = ~shapely.intersects_xy(each.floor, true[near, :2])
            miss[off] += shapely.distance(each.floor, shapely.points(true[near[off], :2]))
            level[near[miss < least[near]]] = index
            least[near] = np.minimum(least[near], miss)
        if np.isinf(least).any():
            raise InputError(
                f"No storey or stair lies at the height of {place(*true[least.argmax()])}."
            )
        return true[:, :2] + self.shifts[level]

    def stretch(self, points: Floats) -> Floats:
        """The length along the slope of a metre in plan."""
        return self.stretches[self.of(points)]

    def speed_factor(self, points: Floats) -> Floats:
        """That of a stair going down, along its slope; 1 on the level."""
        return self.speed_factors[self.of(points), 0]

    def climbing(self, points: Floats, headings: Floats) -> Floats:
        """The further factor on the speed of those who head up a flight."""
        result, level = np.ones(len(points)), self.of(points)
        if self.joins:
            factors = self.speed_factors[:, 1] / self.speed_factors[:, 0]
            rows = np.flatnonzero(factors[level] < 1)
            uphill = np.array([each.uphill for each in self.all])[level[rows]]
            rows = rows[(uphill * headings[rows]).sum(axis=1) > 0]
            result[rows] = factors[level[rows]]
        return result

    @cached_property
    def join_lines(self) -> np.ndarray:
        """Each join on its flat level and on its flight; shape (joins, 2)."""
        ends = [join.ends + self.shifts[list(join[:2]), None] for join in self.joins]
        return shapely.linestrings(np.reshape(ends, (-1, 2, 2))).reshape(-1, 2)

    def split(self, shape: shapely.Geometry) -> list[shapely.Geometry]:
        """The parts of a shape on each level."""
        if not self.are_stacked:
            return [shape]
        parts = shapely.get_parts(shape)
        parts = parts[~shapely.is_empty(parts)]
        level = self.of(shapely.bounds(parts))
        gather = shapely.MultiPolygon if shape.area else shapely.MultiLineString
        return [gather(list(parts[level == index])) for index in range(len(self.all))]

    def onto(self, level: int, true: shapely.Geometry) -> shapely.Geometry:
        """A true shape on the unfolded plan, without what would reach over to another level."""
        own = shapely.envelope(self.all[level].floor).buffer(SPACING / 2 - 0.5, join_style="mitre")
        return shifted(true if own.covers(true) else true & own, self.shifts[level])

    def true_shape(self, shape: shapely.Geometry) -> shapely.Geometry:
        """In its true x and y, where its parts may overlap."""
        return shapely.transform(shape, self.in_plan) if self.are_stacked else shape

    def pieces(self, points: Floats, links: Indices) -> tuple[Floats, Indices, Indices]:
        """Links between points, with each that changes level repeated on every level of its way.

        Returns:
            The points, the links, and for each of those the given link that it stands for.
        """
        levels = self.of(points)[links]
        is_level = levels[:, 0] == levels[:, 1]
        ends, owners = [np.zeros((0, 2, 2))], [np.flatnonzero(is_level)]
        for link in np.flatnonzero(~is_level):
            way, corners = self._way(
                levels[link, 0], levels[link, 1], self.in_plan(points[links[link]])
            )
            strides = np.array(list(pairwise(corners)))
            ends += [strides + self.shifts[level] for level in way]
            owners.append(np.full(len(way) * len(strides), link))
        more = np.concatenate(ends).reshape(-1, 2)
        new = len(points) + np.arange(len(more)).reshape(-1, 2)
        return np.vstack([points, more]), np.vstack([links[is_level], new]), np.concatenate(owners)

    def place(self, point: ArrayLike) -> str:
        """A point, for a message."""
        point = np.asarray(point, float)
        return place(*self.in_plan(point)) + self._on(point)

    def whereabouts(self, shape: shapely.Geometry) -> str:
        """A point of the shape, for a message."""
        return self.place(a_point_of(shape))

    def extent(self, shape: shapely.Geometry) -> str:
        """The bounding box of the shape, for a message."""
        x0, y0, x1, y1 = self.true_shape(shape).bounds
        first, last = np.reshape(shape.bounds, (2, 2))
        on = self._on(first)
        return f"{place(x0, y0)} to {place(x1, y1)}" + on * (on == self._on(last))

    def _on(self, point: Floats) -> str:
        return f' on "{self.all[self.of(point)].name}"' if self.are_stacked else ""

    def _way(self, first: int, last: int, ends: Floats) -> tuple[list[int], list[Floats]]:
        """The levels that a stride passes, and its corners. Over several joins it may bend."""
        ways, stride = [], LineString(ends)
        for levels, joins in self._chains([first], [], last):
            if len(joins) == 1:
                return levels, list(ends)
            lines = shapely.shortest_line(shapely.linestrings([j.ends for j in joins]), stride)
            ways.append((levels, [ends[0], *shapely.get_coordinates(lines)[::2], ends[1]]))
        return min(ways, key=lambda way: LineString(way[1]).length, default=([first], list(ends)))

    def _chains(
        self, levels: list[int], joins: list[Join], last: int
    ) -> Iterator[tuple[list[int], list[Join]]]:
        if levels[-1] == last:
            yield levels, joins
        elif len(joins) < 3:
            onward = self._onward.get(levels[-1], [])
            for level, join in sorted(onward, key=lambda step: step[0] != last):
                if level not in levels:
                    yield from self._chains([*levels, level], [*joins, join], last)

    @cached_property
    def _onward(self) -> dict[int, list[tuple[int, Join]]]:
        onward: dict[int, list[tuple[int, Join]]] = {}
        for join in self.joins:
            onward.setdefault(join.flat, []).append((join.flight, join))
            onward.setdefault(join.flight, []).append((join.flat, join))
        return onward


ONE_FLOOR = Levels()
