"""The shapes of single DXF entities, in three dimensions."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from geometry.shapes.operations import polygons
from geometry.support.arrays import Floats

_SAG = 2e-4
"""How far a segment may stray from its curve, as a share of the curve's size."""
_ROUND_A_LABEL, _NOT_CLOSED = 8, 32
"""Flags of a loop of a hatch."""
_OUTERMOST, _IGNORING_ISLANDS = 1, 2
"""Styles of a hatch."""
_CONTROL_FRAME = 16
"""The flag of a vertex that only steers a spline."""


@dataclass
class Shapes:
    """As in a `Layer`. The `open_loops` are those of hatches, which were left out."""

    lines: list[shapely.LineString] = field(default_factory=list)
    areas: list[shapely.Polygon] = field(default_factory=list)
    bands: list[shapely.Polygon] = field(default_factory=list)
    unread: set[str] = field(default_factory=set)
    open_loops: int = 0

    @property
    def kinds(self) -> tuple[list[Any], list[Any], list[Any]]:
        """Its lines, areas and bands, in that order."""
        return self.lines, self.areas, self.bands


def add_entity(entity: Any, shapes: Shapes) -> int:
    """Add its shapes, and return the number of their corners."""
    from ezdxf.entities.polygon import DXFPolygon

    kind = entity.dxftype()
    if kind == "MLINE":
        return _add_multiline(entity, shapes)
    if isinstance(entity, DXFPolygon):
        loops = [x for x in entity.paths if not x.path_type_flags & _ROUND_A_LABEL]
        entity.paths.paths = [x for x in loops if not x.path_type_flags & _NOT_CLOSED]
        shapes.open_loops += len(loops) - len(entity.paths)
    parts = _paths(entity, kind, is_hatch=isinstance(entity, DXFPolygon))
    if isinstance(entity, DXFPolygon) or kind in ("SOLID", "TRACE"):
        _add_filled(parts, entity.dxf.hatch_style if kind == "HATCH" else 0, shapes)
    else:
        width = _width(entity, kind)
        for points in parts:
            shapes.lines.append(line := shapely.linestrings(points))
            if width:
                band = line.buffer(width / 2, cap_style="flat", join_style="mitre")
                shapes.bands += polygons(shapely.force_3d(band, points[:, 2].min()))
    return sum(map(len, parts))


def _paths(entity: Any, kind: str, *, is_hatch: bool) -> list[Floats]:
    from ezdxf import path as paths

    # Most of a large drawing is of these two kinds, for which ezdxf's paths are slow.
    if kind == "LINE":
        return [np.array([entity.dxf.start.xyz, entity.dxf.end.xyz])]
    if kind == "LWPOLYLINE" and not entity.dxf.hasattr("extrusion") and not entity.has_arc:
        points = np.array([(x, y, entity.dxf.elevation) for x, y, *_ in entity.lwpoints])
        return [np.vstack([points, points[:1]]) if entity.closed else points] * (len(points) > 1)
    if kind == "POLYLINE" and not (entity.is_polygon_mesh or entity.is_poly_face_mesh):
        seen = [vertex for vertex in entity.vertices if not vertex.dxf.flags & _CONTROL_FRAME]
        entity.vertices[:] = seen or entity.vertices
    outlines = paths.from_hatch(entity) if is_hatch else [paths.make_path(entity)]
    return [_flattened(part) for whole in outlines for part in whole.sub_paths() if len(part)]


def _flattened(path: Any) -> Floats:
    points = np.array([vertex.xyz for vertex in path.control_vertices()])
    size = np.ptp(points, axis=0).max()
    if path.has_curves and size > 0:
        points = np.array([vertex.xyz for vertex in path.flattening(_SAG * size, segments=4)])
    if np.abs(points[0] - points[-1]).max() <= 1e-12 * size:
        points[-1] = points[0]
    return points


def _add_filled(parts: list[Floats], style: int, shapes: Shapes) -> None:
    loops = [
        shapely.make_valid(shapely.Polygon(x[:, :2]), method="structure", keep_collapsed=False)
        for x in parts
        if len(x) > 2
    ]
    if style in (_OUTERMOST, _IGNORING_ISLANDS) and len(loops) > 1:
        _, inner = shapely.STRtree(loops).query(loops, "contains_properly")
        depths = np.bincount(inner, minlength=len(loops))
        loops = [
            x for x, depth in zip(loops, depths, strict=True) if depth <= (style == _OUTERMOST)
        ]
    area = shapely.Polygon()
    for loop in loops:
        area ^= loop
    if area.area:
        shapes.areas += polygons(shapely.force_3d(area, parts[0][:, 2].min()))
    else:
        shapes.lines += map(shapely.LineString, parts)


def _add_multiline(entity: Any, shapes: Shapes) -> int:
    """It covers all that lies between its lines, whether or not its ends are capped."""
    mitres = [
        [(vertex.location + vertex.miter_direction * own[0]).xyz for own in vertex.line_params]
        for vertex in entity.vertices
    ]
    hulls = [
        shapely.MultiPoint(a + b).convex_hull
        for a, b in pairwise(mitres + mitres[:1] * entity.is_closed)
    ]
    shapes.lines += [hull for hull in hulls if isinstance(hull, shapely.LineString)]
    shapes.areas += polygons(shapely.union_all([hull for hull in hulls if hull.area]))
    return 4 * len(hulls)


def _width(entity: Any, kind: str) -> float:
    if kind == "LWPOLYLINE" and entity.has_width:
        return float(max(entity.dxf.const_width, np.max(entity.get_points("se"))))
    if kind == "POLYLINE" and entity.has_width:
        widths = [max(v.dxf.start_width, v.dxf.end_width) for v in entity.vertices]
        return float(max(entity.dxf.default_start_width, entity.dxf.default_end_width, *widths))
    return 0.0
