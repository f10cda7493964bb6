"""Lays a grid over a plan. Walls cut the links between cells, so even the thinnest are kept.

The levels of a building share their squares in x and y, so a step onto a flight is like any other.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from agents.grid.lattice import NONE, STEPS, lay_cells, lines_between
from geometry.building.levels import Levels
from geometry.building.plan import EXIT_OFFSET, FloorPlan
from geometry.routes.network import (
    Network,
    doors_crossed,
    narrowest_crossed,
    network_of,
)
from geometry.support.arrays import Floats, Indices


class Raster(NamedTuple):
    """The cells whose centres lie on the floor.

    Attributes:
        centres: shape (cells, 2), on a building's unfolded plan.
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
    centres, links = lay_cells(plan, size, shift, is_fitted=is_fitted)
    doors = np.full(links.shape, NONE, np.int32)
    cuts = np.array([door.cut(plan.walkable) for door in plan.doors])
    doors[links != NONE] = doors_crossed(cuts, len(plan.exits), centres, _ends(links), plan.levels)
    exit, sills = _exit_cells(plan, centres, size)
    return Raster(centres, links, exit, doors, sills)


def as_network(
    raster: Raster,
    levels: Levels,
    *,
    size: float,
    slowness: Floats,
    gaps: Sequence[shapely.LineString] = (),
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
        gap=narrowest_crossed(cuts, shapely.length(gaps), raster.centres, ends, levels),
    )


def _ends(links: Indices) -> Indices:
    return np.column_stack([np.nonzero(links != NONE)[0], links[links != NONE]])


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
            sight = lines_between(centres[cells], np.broadcast_to(point, (len(cells), 2)))
            usable = shapely.contains(floor, sight) & (exit_of[cells] == NONE)
            if usable.any():
                cell = cells[usable][shapely.length(sight[usable]).argmin()]
                exit_of[cell], sills[cell] = index, point
    return exit_of, sills
