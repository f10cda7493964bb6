"""Scatters discs evenly over an area."""

import math

import numpy as np
import shapely
from scipy.spatial import KDTree

from geometry.shapes.nearness import pieces
from geometry.shapes.operations import Area, polygons
from geometry.support.arrays import Floats

_MOST_RANDOM_COVER = 0.45
"""Random placing jams when discs cover about 0.55 of the area."""


def scatter(
    area: Area,
    *,
    count: int,
    spacing: float,
    random: np.random.Generator,
    taken: Floats | None = None,
    rows: Area | None = None,
) -> Floats:
    """Points with shape (count, 2): at random and `spacing` apart, or on a lattice if too dense.

    They keep clear of those that are `taken` already. `rows` are narrow passages, of which the area
    is only a thin strip. They get their share of the points by their whole width.
    """
    taken = np.empty((0, 2)) if taken is None else taken
    taken = taken[shapely.contains_xy(area.buffer(spacing), taken)]
    cover = (count + len(taken)) * math.pi * (spacing / 2) ** 2 / area.buffer(spacing / 2).area
    if cover < _MOST_RANDOM_COVER:
        points = _thrown(area, rows, count, spacing, random, taken)
        if len(points) == count:
            return points
    return _on_lattice(area, count, random, taken)


def _thrown(
    area: Area,
    rows: Area | None,
    count: int,
    spacing: float,
    random: np.random.Generator,
    taken: Floats,
) -> Floats:
    target = shapely.MultiPolygon(polygons(area | rows)) if rows else area
    outline = shapely.STRtree(pieces(shapely.boundary(polygons(area))) if rows else [])
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(target))
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    chances = shapely.area(triangles) / shapely.area(triangles).sum()
    points = np.empty((0, 2))
    for _ in range(60):
        darts = max(count, 100)
        chosen = corners[random.choice(len(corners), darts, p=chances)]
        new = (random.dirichlet([1, 1, 1], darts)[:, :, None] * chosen).sum(axis=1)
        if rows:
            astray = shapely.points(new[is_astray := ~shapely.contains_xy(area, new)])
            ways = shapely.shortest_line(outline.geometries[outline.nearest(astray)], astray)
            new[is_astray] = shapely.get_coordinates(ways)[::2]
        new = new[
            np.isinf(KDTree(np.vstack([taken, points])).query(new, distance_upper_bound=spacing)[0])
        ]
        new = new[: count - len(points)]
        clashing = KDTree(new).query_pairs(spacing, output_type="ndarray")[:, 1]
        points = np.concatenate([points, np.delete(new, clashing, axis=0)])
        if len(points) == count:
            break
    return points


def _on_lattice(area: Area, count: int, random: np.random.Generator, taken: Floats) -> Floats:
    """The widest triangular lattice that has room, with its spare places left empty at random."""
    x0, y0, x1, y1 = area.bounds
    spacing = 1.5 * math.sqrt(area.area / count)
    while True:
        rise = spacing * math.sqrt(3) / 2
        x, y = np.meshgrid(np.arange(x0, x1, spacing), np.arange(y0, y1, rise))
        x[1::2] += spacing / 2
        sites = np.column_stack([x.ravel(), y.ravel()]) + random.uniform(0, 0.01, (x.size, 2))
        sites = sites[shapely.contains_xy(area, sites)]
        sites = sites[np.isinf(KDTree(taken).query(sites, distance_upper_bound=0.9 * spacing)[0])]
        if len(sites) >= count:
            return random.permutation(sites)[:count]
        spacing *= 0.99
