"""The body of a building element, as triangles, and what it shows in plan."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from geometry.readers.ifc.outlines import grown, less, merged, without_cracks
from geometry.shapes.operations import Area, is_wider, polygons
from geometry.support.arrays import Floats

_LEVEL = 0.025
"""The steepest slope that counts as level. Floors are laid to such falls for drainage."""

_STEEPEST_WALK = 0.5
_CRACK = 0.002


class Surface(NamedTuple):
    """A level face, at a height in metres."""

    height: float
    area: Area


class Slope(NamedTuple):
    """A plane face that rises from `low` to `high` in the direction `uphill`."""

    area: Area
    uphill: complex
    low: float
    high: float


class Solid:
    """Triangles in metres, with shape (triangles, 3 corners, 3 coordinates).

    Attributes:
        axis: the direction in plan of the element's own x axis.
    """

    def __init__(self, triangles: Floats, axis: complex = 1) -> None:
        self.axis = axis
        self.low, self.high = float(triangles[..., 2].min()), float(triangles[..., 2].max())
        near = triangles - triangles[0, 0]
        normals = np.cross(near[:, 1] - near[:, 0], near[:, 2] - near[:, 0])
        # Mirrored and carelessly exported bodies are inside out.
        is_inside_out = (near[:, 0] * normals).sum() < -1e-9
        self.triangles = triangles[:, ::-1] if is_inside_out else triangles
        self._normals = -normals if is_inside_out else normals

    @classmethod
    def of(cls, parts: Sequence["Solid"]) -> "Solid":
        """Several as one."""
        return cls(np.concatenate([part.triangles for part in parts]), parts[0].axis)

    @cached_property
    def hull(self) -> shapely.Geometry:
        """The convex outline in plan."""
        return shapely.multipoints(self.triangles[..., :2].reshape(-1, 2)).convex_hull

    @cached_property
    def outline(self) -> Area:
        """All that it covers in plan."""
        return _in_plan(self.triangles[np.abs(self._normals[:, 2]) > 1e-7])

    def section(self, height: float) -> Area:
        """Where it is solid at this height."""
        heights = self.triangles[..., 2]
        if not self.low < height < self.high:
            return shapely.Polygon()
        is_prism = (np.minimum(heights - self.low, self.high - heights) < 1e-4).all()
        if is_prism and self.outline.area:
            return self.outline
        start, end = self.triangles, np.roll(self.triangles, -1, axis=1)
        is_cut = (start[..., 2] > height) != (end[..., 2] > height)
        start, end = start[is_cut], end[is_cut]
        share = (height - start[:, 2:]) / (end[:, 2:] - start[:, 2:])
        ends = (start + share * (end - start))[:, :2].reshape(-1, 2, 2)
        cuts = shapely.union_all(shapely.linestrings(ends), grid_size=1e-5)
        cuts = shapely.set_precision(cuts, 0)
        cells = polygons(shapely.polygonize(shapely.get_parts(cuts)))
        body = merged(cell for cell in cells if self.outline.intersects(cell.point_on_surface()))
        # A sheet with no thickness stops people too.
        sheets = cuts - grown(body, _CRACK)
        return merged([body, sheets.buffer(0.01, cap_style="flat")]).simplify(1e-4)

    def level_faces(self, *, wider_than: float) -> list[Surface]:
        """Those that face upwards, in pieces, from the lowest up."""
        triangles = self.triangles[self._slopes <= _LEVEL]
        heights = triangles[..., 2].mean(axis=1)
        return [
            Surface(float(heights[rows].mean()), piece)
            for rows in _alike(heights, 0.005)
            for piece in polygons(_in_plan(triangles[rows]))
            if is_wider(piece, wider_than)
        ]

    def sloping_faces(self, *, wider_than: float) -> Iterator[Slope]:
        """Those that one could walk up, in pieces."""
        is_sloping = (self._slopes > _LEVEL) & (self._slopes < _STEEPEST_WALK)
        triangles, normals = self.triangles[is_sloping], self._normals[is_sloping]
        gradients = -(normals[:, :2] @ [1, 1j]) / normals[:, 2]
        offsets = triangles[:, 0] - self.triangles[0, 0]
        is_left = np.ones(len(triangles), bool)
        for first in np.argsort(-normals[:, 2]):
            if not is_left[first]:
                continue
            gradient = gradients[first]
            plane = offsets[:, 2] - offsets[:, :2] @ [gradient.real, gradient.imag]
            rows = (
                is_left & (abs(gradients - gradient) < 0.002) & (abs(plane - plane[first]) < 0.01)
            )
            is_left &= ~rows
            x, y, z = triangles[first, 0]
            for piece in polygons(_in_plan(triangles[rows])):
                if is_wider(piece, wider_than):
                    corners = shapely.get_coordinates(piece) - (x, y)
                    heights = z + corners @ [gradient.real, gradient.imag]
                    yield Slope(piece, gradient / abs(gradient), heights.min(), heights.max())

    def top_at(self, point: shapely.Point) -> float | None:
        """The height of its highest face at this point in plan."""
        is_face = np.abs(self._normals[:, 2]) > 1e-7
        corners, normals = self.triangles[is_face], self._normals[is_face]
        is_hit = shapely.intersects(shapely.polygons(corners[..., :2]), point)
        corner, normal = corners[is_hit, 0], normals[is_hit]
        rises = ((corner[:, :2] - (point.x, point.y)) * normal[:, :2]).sum(axis=1) / normal[:, 2]
        return float((corner[:, 2] + rises).max()) if is_hit.any() else None

    @cached_property
    def _slopes(self) -> Floats:
        """Infinite for a triangle that does not face upwards."""
        up, sideways = self._normals[:, 2], np.linalg.norm(self._normals[:, :2], axis=1)
        return np.divide(sideways, up, out=np.full(len(up), np.inf), where=up > 1e-9)


def uncovered(surfaces: Sequence[Surface], headroom: float) -> list[Surface]:
    """What is left of each where no other lies less than `headroom` above it."""
    tree = shapely.STRtree([surface.area for surface in surfaces])
    result = []
    for height, area in surfaces:
        others = (surfaces[index] for index in tree.query(area))
        above = [other.area for other in others if 0 < other.height - height < headroom]
        result.append(Surface(height, less(area, merged(above))))
    return result


def _in_plan(triangles: Floats) -> Area:
    union = merged(shapely.polygons(triangles[..., :2]))
    return without_cracks(union.simplify(1e-6), _CRACK).simplify(1e-5)


def _alike(values: Floats, gap: float) -> list[np.ndarray]:
    order = np.argsort(values)
    return np.split(order, np.flatnonzero(np.diff(values[order]) > gap) + 1) if len(order) else []
