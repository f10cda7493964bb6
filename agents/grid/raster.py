"""Lays a grid over a plan. Walls cut the links between cells, so even the thinnest are kept."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from geometry.building.plan import EXIT_OFFSET, FloorPlan
from geometry.routes.network import (
    NO_OPENING,
    Network,
    doors_crossed,
    narrowest_crossed,
    network_of,
)
from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.shapes.operations import polygons
from geometry.support.arrays import Floats, Indices

NONE = NO_OPENING
STEPS = np.array([(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)])
"""From a cell to its neighbours: four straight, then four diagonal."""

_CLEARANCE = 0.005


class Raster(NamedTuple):
    """The cells whose centres lie on the floor.

    Attributes:
        centres: shape (cells, 2).
        links: the cell that each of `STEPS` leads to, or NONE; shape (cells, 8).
        exit: the exit that can be taken from each cell, or NONE.
        doors: the opening that each link passes through, or NONE; doors follow the exits.
        sills: the point of its exit that each such cell leads to.
    """

    centres: Floats
    links: Indices
    exit: Indices
    doors: Indices
    sills: Floats

    @property
    def link_ends(self) -> Indices:
        """The two cells of each link, with shape (links, 2)."""
        return _ends(self.links)


def rasterise(
    plan: FloorPlan,
    *,
    size: float,
    shift: tuple[float, float] = (0.5, 0.5),
    is_fitted: bool = False,
) -> Raster:
    """The raster whose first centre lies `shift` cells inside the corner of the floor's bounds.

    If it `is_fitted`, a square whose centre misses a narrow passage in it has a cell there too.
    Those cells come last.
    """
    floor = plan.walkable.buffer(-_CLEARANCE)
    shapely.prepare(floor)
    x0, y0, x1, y1 = plan.walkable.bounds
    x, y = np.meshgrid(
        np.arange(x0 + (shift[0] - 1) * size, x1 + size, size),
        np.arange(y0 + (shift[1] - 1) * size, y1 + size, size),
        indexing="ij",
    )
    is_floor = shapely.contains_xy(floor, x, y)
    centres = np.column_stack([x[is_floor], y[is_floor]])
    number = np.full(x.shape, NONE, np.int32)
    number[is_floor] = np.arange(len(centres))
    squares = np.argwhere(is_floor)
    if is_fitted:
        more, places = _in_passages(plan, np.stack([x, y], axis=-1), is_floor, size)
        number[*more.T] = len(centres) + np.arange(len(more))
        squares, centres = np.vstack([squares, more]), np.vstack([centres, places])
    links = np.column_stack([number[*((squares + step) % x.shape).T] for step in STEPS])

    # Only links near the outline can cross it.
    is_near = ~shapely.contains_xy(plan.walkable.buffer(-2.2 * size), centres)
    cell, step = np.nonzero((links != NONE) & is_near[:, None])
    is_cut = ~shapely.contains(floor, _lines(centres[cell], centres[links[cell, step]]))
    links[cell[is_cut], step[is_cut]] = NONE
    doors = np.full(links.shape, NONE, np.int32)
    cuts = np.array([door.cut(plan.walkable) for door in plan.doors])
    doors[links != NONE] = doors_crossed(cuts, len(plan.exits), centres, _ends(links))
    exit, sills = _exit_cells(plan, centres, size)
    return Raster(centres, links, exit, doors, sills)


def as_network(
    raster: Raster, *, size: float, slowness: Floats, gaps: Sequence[shapely.LineString] = ()
) -> Network:
    """The cells and their links. `slowness` is the cost of a metre in each cell."""
    ends, is_link = raster.link_ends, raster.links != NONE
    metres = size * np.linalg.norm(STEPS, axis=1)[np.nonzero(is_link)[1]]
    cuts = shapely.get_coordinates(gaps).reshape(-1, 2, 2)
    cost = metres * slowness[ends].mean(axis=1)
    return network_of(
        ends,
        cost=cost,
        door=raster.doors[is_link],
        exit=raster.exit,
        area=np.full(len(raster.exit), size**2),
        gap=narrowest_crossed(cuts, shapely.length(gaps), raster.centres, ends),
    )


def _in_passages(
    plan: FloorPlan, centres: Floats, is_floor: np.ndarray, size: float
) -> tuple[Indices, Floats]:
    """The squares with no cell that hold a part of a narrow passage, and a point of each there."""
    floor, radius = plan.walkable, NARROWEST_PASSAGE / 2 - 0.02
    # Where a disc of this radius fits, centres lie close enough to link up at any angle.
    roomy = floor.buffer(-0.72 * size, quad_segs=2).buffer(
        0.72 * size - radius + 0.01, quad_segs=2, join_style="mitre"
    )
    passages = shapely.STRtree(polygons(floor.buffer(-radius, quad_segs=2) - roomy))
    is_near = shapely.contains_xy(
        floor.buffer(0.72 * size, quad_segs=2), *np.moveaxis(centres, -1, 0)
    )
    squares = np.argwhere(~is_floor & is_near)
    middles = centres[*squares.T]
    boxes = shapely.box(*(middles - size / 2).T, *(middles + size / 2).T)
    square, passage = passages.query(boxes, "intersects")
    pieces = shapely.intersection(boxes[square], passages.geometries[passage])
    order = np.argsort(-shapely.area(pieces), kind="stable")
    square, first = np.unique(square[order], return_index=True)
    return squares[square], shapely.get_coordinates(shapely.point_on_surface(pieces[order][first]))


def _ends(links: Indices) -> Indices:
    return np.column_stack([np.nonzero(links != NONE)[0], links[links != NONE]])


def _lines(starts: Floats, ends: Floats) -> np.ndarray:
    return shapely.linestrings(np.stack([starts, ends], axis=1))


def _exit_cells(plan: FloorPlan, centres: Floats, size: float) -> tuple[Indices, Floats]:
    """Each stretch of an exit is served by the nearest cell that can see it and is still spare."""
    exit_of, sills = np.full(len(centres), NONE, np.int32), centres.copy()
    floor, tree = plan.walkable.buffer(EXIT_OFFSET), KDTree(centres)
    shapely.prepare(floor)
    for index, exit in enumerate(plan.exits):
        count = math.ceil(exit.width / size - 1e-6)
        samples = exit.line.interpolate((np.arange(count) + 0.5) / count, normalized=True)
        for point in shapely.get_coordinates(samples):
            cells = np.array(tree.query_ball_point(point, 1.5 * size), int)
            sight = _lines(centres[cells], np.broadcast_to(point, (len(cells), 2)))
            usable = shapely.contains(floor, sight) & (exit_of[cells] == NONE)
            if usable.any():
                cell = cells[usable][shapely.length(sight[usable]).argmin()]
                exit_of[cell], sills[cell] = index, point
    return exit_of, sills
