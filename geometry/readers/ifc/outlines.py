"""Shapes in plan, made good: modelled parts seldom meet exactly."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString, MultiPolygon, Polygon

from geometry.shapes.operations import Area, polygons, segments

type Span = tuple[float, float]

_GRID = 1e-7
"""In metres. Unless they are rounded, overlays of slanted edges that all but coincide now and then
lose a whole room."""


def merged(shapes: Iterable[shapely.Geometry]) -> Area:
    """Their union, without stray lines and points."""
    areas = [part for shape in shapes for part in polygons(shape)]
    return MultiPolygon(polygons(shapely.union_all(areas, grid_size=_GRID)))


def common(first: shapely.Geometry, second: shapely.Geometry) -> Area:
    """The area that lies in both."""
    return MultiPolygon(polygons(shapely.intersection(first, second, grid_size=_GRID)))


def less(area: Area, *others: Area) -> Area:
    """What is left of it without the others."""
    for other in others:
        area = MultiPolygon(polygons(shapely.difference(area, other, grid_size=_GRID)))
    return area


def grown(area: Area, by: float) -> Area:
    """With its corners kept sharp."""
    result = area.buffer(by, join_style="mitre")
    return result if result.is_valid else merged([shapely.make_valid(result)])


def without_cracks(area: Area, width: float) -> Area:
    """With every gap that is narrower than this filled."""
    return grown(grown(area, width / 2), -width / 2)


def without_slivers(area: Area, width: float) -> Area:
    """Without every part that is narrower than this."""
    return grown(grown(area, -width / 2), width / 2)


def without_pinches(area: Area) -> Area:
    """With a notch wherever its outline touches itself, since rounding would make that cross."""
    area = merged([area.simplify(1e-5)])
    sides = segments(area.boundary)
    corners = shapely.points(sides[:, 0])
    near = shapely.STRtree(shapely.linestrings(sides)).query(corners, "dwithin", distance=5e-6)[0]
    pinches = corners[np.bincount(near, minlength=len(corners)) > 2]
    return less(area, merged(shapely.buffer(pinches, 0.002, cap_style="square")))


def filled(area: Area) -> Area:
    """Without its holes."""
    return merged(Polygon(part.exterior) for part in polygons(area))


def long_side(shape: shapely.Geometry) -> complex:
    """The direction of the longer side of the smallest rectangle round the shape."""
    corners = shapely.get_coordinates(shape)
    # The search for that rectangle loses digits far from the origin.
    box = shapely.oriented_envelope(shapely.multipoints(corners - corners[0]))
    side = max(np.diff(shapely.get_coordinates(box)[:3] @ [1, 1j]), key=abs)
    return complex(side / abs(side))


class Frame(NamedTuple):
    """Axes on a doorway or a flight: people walk `ahead`, and its width runs across that."""

    origin: complex
    ahead: complex

    @classmethod
    def on(cls, shape: shapely.Geometry, ahead: complex) -> "Frame":
        """With its origin in the middle of the shape."""
        corner = cls(complex(*shapely.get_coordinates(shape)[0]), ahead)
        along, across = corner.spans(shape)
        return cls(complex(*corner.xy(sum(along) / 2, sum(across) / 2)), ahead)

    def turned(self) -> "Frame":
        """Facing the other way."""
        return Frame(self.origin, -self.ahead)

    def xy(self, along: float, across: float = 0) -> tuple[float, float]:
        """A point in plan."""
        point = self.origin + self.ahead * complex(along, across)
        return point.real, point.imag

    def spans(self, shape: shapely.Geometry) -> tuple[Span, Span]:
        """From where to where the shape reaches, along and across."""
        points = (shapely.get_coordinates(shape) @ [1, 1j] - self.origin) / self.ahead
        return (points.real.min(), points.real.max()), (points.imag.min(), points.imag.max())

    def box(self, along: Span, across: Span) -> Polygon:
        """The rectangle between these limits."""
        return Polygon([self.xy(along[a], across[b]) for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))])

    def line_across(self, along: float, across: Span) -> LineString:
        """A line such as a threshold."""
        return LineString([self.xy(along, each) for each in across])

    def ray(self, area: Area, along: Span, across: float = 0) -> list[Span]:
        """The stretches of a line straight ahead that lie in the area, nearest first."""
        inside = LineString([self.xy(each, across) for each in along]) & area
        return sorted(self.spans(part)[0] for part in shapely.get_parts(inside) if part.length)

    def widest(self, line: shapely.Geometry) -> Span:
        """The longest unbroken stretch of what is left of a `line_across`."""
        parts = [part for part in shapely.get_parts(line) if part.length]
        if not parts:
            return 0.0, 0.0
        whole = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(parts)))
        return self.spans(max(whole, key=lambda part: part.length))[1]
