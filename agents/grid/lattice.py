"""The cells of the grid, and the links from each to its eight neighbours."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from geometry.building.plan import FloorPlan
from geometry.routes.network import NO_OPENING
from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.shapes.operations import Area, polygons
from geometry.support.arrays import Floats, Indices

NONE = NO_OPENING
STEPS = np.array([(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)])
"""From a cell to its neighbours: four straight, then four diagonal."""

_CLEARANCE = 0.005
_HIGHEST_STEP = 1.75
"""Between two linked cells, in metres. Levels that lie above each other are further apart."""


class _Cells(NamedTuple):
    """Those of one level. `squares` count from the corner of the whole building."""

    centres: Floats
    squares: Indices
    links: Indices
    is_fitted: np.ndarray


def lay_cells(
    plan: FloorPlan, size: float, shift: tuple[float, float], *, is_fitted: bool
) -> tuple[Floats, Indices]:
    """The centres and the links. See `raster.rasterise`."""
    levels, blocks, count = plan.levels, [], 0
    corner = np.array(levels.true_shape(plan.walkable).bounds[:2])
    joins = levels.join_lines[:, 0]
    for level, floor in enumerate(levels.split(plan.walkable)):
        if not floor.is_empty:
            own = joins[[join.flat == level for join in levels.joins]]
            cells = _on_level(floor, own, corner + levels.shifts[level], size, shift, is_fitted)
            blocks.append(cells._replace(links=cells.links + count * (cells.links != NONE)))
            count += len(cells.centres)
    cells = _Cells(*map(np.concatenate, zip(*blocks, strict=True)))
    if levels.joins:
        cells = _one_to_a_square(plan, cells, size)
        _link_over_joins(plan, cells, size)
    return cells.centres, cells.links.astype(np.int32)


def lines_between(starts: Floats, ends: Floats) -> np.ndarray:
    """A straight line for each pair."""
    return shapely.linestrings(np.stack([starts, ends], axis=1))


def _on_level(
    floor: Area,
    joins: np.ndarray,
    corner: Floats,
    size: float,
    shift: tuple[float, float],
    is_fitted: bool,
) -> _Cells:
    inner = floor.buffer(-_CLEARANCE)
    shapely.prepare(inner)
    low, high = np.reshape(floor.bounds, (2, 2))
    first = ((low - corner) // size).astype(np.int64)
    start = corner + (first + np.array(shift) - 1) * size
    axes = (np.arange(a, b + size, size) for a, b in zip(start, high, strict=True))
    middles = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    x, y = np.moveaxis(middles, -1, 0)
    for join in joins:
        # A centre on a join lies on neither level, and would leave a gap in the way.
        along = np.diff(shapely.get_coordinates(join), axis=0)[0] / join.length
        is_on = shapely.intersects_xy(join.buffer(1.01 * _CLEARANCE, cap_style="flat"), x, y)
        middles[is_on] += 2.1 * _CLEARANCE * along[::-1] * [-1, 1]
    is_floor = shapely.contains_xy(inner, x, y)
    centres, squares = middles[is_floor], np.argwhere(is_floor)
    if is_fitted:
        more, places = _in_passages(floor, middles, is_floor, size)
        squares, centres = np.vstack([squares, more]), np.vstack([centres, places])
    number = np.full(is_floor.shape, NONE)
    number[*squares.T] = np.arange(len(centres))
    links = np.column_stack([number[*((squares + step) % number.shape).T] for step in STEPS])

    # Only links near the outline can cross it.
    is_near = ~shapely.contains_xy(floor.buffer(-2.2 * size), centres)
    cell, step = np.nonzero((links != NONE) & is_near[:, None])
    is_cut = ~shapely.contains(inner, lines_between(centres[cell], centres[links[cell, step]]))
    links[cell[is_cut], step[is_cut]] = NONE
    return _Cells(centres, squares + first, links, np.arange(len(centres)) >= is_floor.sum())


def _in_passages(
    floor: Area, centres: Floats, is_floor: np.ndarray, size: float
) -> tuple[Indices, Floats]:
    """The squares with no cell that hold a part of a narrow passage, and a point of each there."""
    radius = NARROWEST_PASSAGE / 2 - 0.02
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


def _one_to_a_square(plan: FloorPlan, cells: _Cells, size: float) -> _Cells:
    """Drop a fitted cell if the level beyond a join fills its square. It would take the links."""
    a, b = _pairs_over_joins(plan, cells, size)
    is_twin = (cells.squares[a] == cells.squares[b]).all(axis=1)
    is_spare = np.zeros(len(cells.centres), bool)
    is_spare[np.where(cells.is_fitted[a], a, b)[is_twin]] = True
    is_kept = ~(is_spare & cells.is_fitted)
    number = np.where(is_kept, is_kept.cumsum() - 1, NONE)
    cells = cells._replace(links=np.where(cells.links == NONE, NONE, number[cells.links]))
    return _Cells(*(values[is_kept] for values in cells))


def _link_over_joins(plan: FloorPlan, cells: _Cells, size: float) -> None:
    for ends in zip(*_pairs_over_joins(plan, cells, size), strict=True):
        here, there = list(ends), list(ends[::-1])
        moves = (cells.squares[there] - cells.squares[here])[:, None]
        steps = (moves == STEPS).all(axis=2).argmax(axis=1)
        if moves.any() and (cells.links[here, steps] == NONE).all():
            cells.links[here, steps] = there


def _pairs_over_joins(plan: FloorPlan, cells: _Cells, size: float) -> tuple[Indices, Indices]:
    """The cells of two levels whose squares touch, if the step meets no wall of either level."""
    levels, joins = plan.levels, shapely.STRtree(plan.levels.join_lines.ravel())
    near = np.unique(joins.query(shapely.points(cells.centres), "dwithin", distance=3 * size)[0])
    level, true = levels.of(cells.centres[near]), levels.true(cells.centres[near])
    spots = np.column_stack([cells.squares[near], 1.5 * true[:, 2] / _HIGHEST_STEP])
    a, b = KDTree(spots).query_pairs(1.5, p=np.inf, output_type="ndarray").T
    a, b = a[level[a] != level[b]], b[level[a] != level[b]]
    barriers = shapely.STRtree([*shapely.get_parts(plan.walls), *(x.line for x in plan.exits)])
    is_free = np.ones(len(a), bool)
    for shift in (levels.shifts[level[a]], levels.shifts[level[b]]):
        strides = lines_between(true[a, :2] + shift, true[b, :2] + shift)
        is_free[barriers.query(strides, "dwithin", distance=0.9 * _CLEARANCE)[0]] = False
    return near[a[is_free]], near[b[is_free]]
