"""Looks through a wall, slice by slice, at the place where a door is drawn."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString

from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.shapes.nearness import Linework
from geometry.shapes.operations import segments
from geometry.shapes.spanning import REACH
from geometry.support.arrays import Floats

NEAR = 0.3
"""In metres: how far before its wall a door may be drawn."""
_DEEPEST = 1.3
_WIDEST_FRAME = 0.35


class Section(NamedTuple):
    """Slices along a door's line, with their places measured from its `middle`.

    Attributes:
        depths: where the slices begin and end, square to the line.
        is_solid: whether each has a wall behind the middle of the door.
        left, right: where the free part of each ends, along the line.
    """

    middle: complex
    along: complex
    width: float
    depths: Floats
    is_solid: np.ndarray
    left: Floats
    right: Floats

    def line(self, depth: float, ends: tuple[float, float] | None = None) -> LineString:
        """Parallel to the door's, and by default as long."""
        ends = ends or (-self.width / 2, self.width / 2)
        points = self.middle + self.along * (np.array(ends) + 1j * depth)
        return shapely.linestrings(points.real, points.imag)

    def box(
        self, depths: tuple[float, float], ends: tuple[float, float] | None = None
    ) -> shapely.Geometry:
        """All that lies between two such lines."""
        return shapely.MultiLineString([self.line(depth, ends) for depth in depths]).convex_hull

    def distance(self, first: int, last: int) -> float:
        """From the door's line to these slices."""
        return max(self.depths[first], -self.depths[last + 1], 0.0)

    def solid_runs(self) -> list[tuple[int, int]]:
        """The first and the last slice of each wall, the nearest first."""
        return sorted(_runs(self.is_solid), key=lambda run: self.distance(*run))

    def doorway(self) -> tuple[int, int] | None:
        """The first and the last slice in which the door lies between its posts."""
        span = self.right - self.left
        is_framed = ~self.is_solid & (span >= NARROWEST_PASSAGE - 0.001)
        is_framed &= np.maximum(-self.left, self.right) <= self.width / 2 + _WIDEST_FRAME
        is_near = (self.depths[:-1] <= NEAR) & (self.depths[1:] >= -NEAR)
        if not (is_framed & is_near).any():
            return None
        is_framed &= span <= span[is_framed & is_near].min() + 0.3
        runs = [run for run in _runs(is_framed) if self.distance(*run) <= NEAR]
        return min(runs, key=lambda run: self.distance(*run), default=None)

    def posts(self, index: int) -> tuple[float, float]:
        """The ends of the door in a slice. They move out to the walls, if those are near."""
        half = self.width / 2
        left, right = self.left[index], self.right[index]
        return (left if left > -half - REACH else -half, right if right < half + REACH else half)


def section_at(
    door: LineString, edges: Linework, is_free: Callable[[Floats, Floats], np.ndarray]
) -> Section:
    """`edges` are those between the walls and the free space."""
    start, end = shapely.get_coordinates(door)[[0, -1]] @ [1, 1j]
    middle, width = (start + end) / 2, abs(end - start)
    along, reach = (end - start) / width, width / 2 + _WIDEST_FRAME + 0.01
    a, b = (
        ((segments(edges.near(door, _DEEPEST + 0.1)) @ [1, 1j] - middle) / along).reshape(-1, 2).T
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        depths = [
            np.array([-_DEEPEST, 0, _DEEPEST]),
            *(x.imag[np.abs(x.real) < reach] for x in (a, b)),
        ]
        share = a.real / (a.real - b.real)
        depths.append((a + share * (b - a)).imag[(share >= 0) & (share <= 1)])
        bounds = np.sort(np.concatenate(depths).clip(-_DEEPEST, _DEEPEST))
        bounds = bounds[np.diff(bounds, prepend=-np.inf) > 1e-5]
        middles = (bounds[1:] + bounds[:-1]) / 2
        share = (middles[:, None] - a.imag) / (b.imag - a.imag)
        met = np.where((share >= 0) & (share <= 1), a.real + share * (b.real - a.real), np.nan)
    centres = middle + along * 1j * middles
    left = np.where(met < 0, met, -np.inf).max(axis=1, initial=-np.inf)
    right = np.where(met > 0, met, np.inf).min(axis=1, initial=np.inf)
    return Section(middle, along, width, bounds, ~is_free(centres.real, centres.imag), left, right)


def is_straight(line: LineString) -> bool:
    """Whether a drawn line can stand for the one between its ends."""
    chord = LineString(shapely.get_coordinates(line)[[0, -1]])
    return bool(
        chord.length >= NARROWEST_PASSAGE - 0.001 and chord.hausdorff_distance(line) <= 0.02
    )


def _runs(is_in: np.ndarray) -> list[tuple[int, int]]:
    changes = np.flatnonzero(np.diff(is_in, prepend=False, append=False))
    return list(zip(changes[::2].tolist(), (changes[1::2] - 1).tolist(), strict=True))
