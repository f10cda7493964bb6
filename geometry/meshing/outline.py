"""Redraws an outline with the few corners that a mesh of a given size can afford.

A plan holds curves as many short segments. Each would become a mesh edge, and shorten the step.
"""

import math
from itertools import pairwise

import numpy as np
import shapely

from geometry.meshing.triangles import signed_areas
from geometry.shapes.operations import SAME_POINT, turning_angles
from geometry.support.arrays import Floats, Indices

_SHARP_TURN = math.radians(25)
_TURN_PER_SEGMENT = math.radians(30)
_SAME_CORNER = 0.005


def shortest_edge(size: float) -> float:
    """The length in metres below which a feature is too fine for a mesh of this size."""
    return min(0.4 * size, 0.099)


def enlarged(ring: shapely.LinearRing, *, size: float) -> shapely.LinearRing:
    """The ring, or a square round it if it is an obstacle too small for the mesh."""
    x0, y0, x1, y1 = ring.bounds
    span, shortest = max(x1 - x0, y1 - y0), shortest_edge(size)
    if ring.is_ccw or span > 1.5 * shortest:
        return ring
    x, y, half = (x0 + x1) / 2, (y0 + y1) / 2, max(span, 1.2 * shortest) / 2
    return shapely.box(x - half, y - half, x + half, y + half, ccw=False).exterior


def coarsen(ring: shapely.LinearRing, *, size: float, pins: Floats) -> Floats:
    """The arc lengths, rising, at which the coarser ring has its corners.

    Args:
        ring: the outline.
        size: the mesh size.
        pins: points, with shape (n, 2), that must be corners if they lie on the ring.
    """
    corners = shapely.get_coordinates(shapely.remove_repeated_points(ring))
    lengths = np.linalg.norm(np.diff(corners, axis=0), axis=1)
    positions = np.cumsum(lengths) - lengths
    turns = np.abs(turning_angles(corners[:-1]))
    ends_long_wall = np.maximum(lengths, np.roll(lengths, 1)) > size
    is_corner = (turns > _SHARP_TURN) | (ends_long_wall & (turns > 1e-6))

    points = shapely.points(pins)
    pinned = shapely.line_locate_point(ring, points[shapely.dwithin(ring, points, 1e-3)])
    fixed = np.sort(np.concatenate([positions[is_corner], pinned % ring.length]))
    fixed = fixed[np.diff(fixed, append=fixed[:1] + ring.length) > SAME_POINT]
    if len(fixed) == 0:
        fixed = np.zeros(1)

    kept = []
    twice_round = np.concatenate([positions, positions + ring.length])
    turned = np.cumsum(np.concatenate([[0], np.tile(np.where(is_corner, 0, turns), 2)]))
    for start, end in pairwise([*fixed, fixed[0] + ring.length]):
        first, last = np.searchsorted(twice_round, [start + SAME_POINT, end - SAME_POINT])
        turn = turned[last] - turned[first]
        count = 1
        if turn > 1e-5:
            count = math.ceil(max((end - start) / size, turn / _TURN_PER_SEGMENT) - 1e-6)
            count = max(min(count, int((end - start) / shortest_edge(size))), 1)
        kept.append(np.linspace(start, end, count, endpoint=False))
    if sum(map(len, kept)) < 3:  # a small sliver
        kept = [np.union1d(positions, fixed)]
    return _without_short_edges(ring, np.concatenate(kept), pinned, size)


def _without_short_edges(
    ring: shapely.LinearRing, positions: Floats, pinned: Floats, size: float
) -> Floats:
    """Drop an end of each short edge, unless it is pinned or the ring would cross itself."""
    shortest = shortest_edge(size)
    lengths = _edge_lengths(points_along(ring, positions))
    is_short = lengths < shortest
    if not is_short.any():
        return positions
    # With a corner one cell away, a long wall stays where it is when its end is dropped.
    step = lengths / np.ceil(np.maximum(lengths, SAME_POINT) / size)
    is_long = lengths > 1.001 * size
    after = (positions + step)[is_long & np.roll(is_short, 1)]
    before = (positions + lengths - step)[is_long & np.roll(is_short, -1)]
    positions = np.sort(np.concatenate([positions, after, before]))
    is_pinned = np.zeros(len(positions), bool)
    wrapped = positions[0] - SAME_POINT + (pinned - positions[0] + SAME_POINT) % ring.length
    is_pinned[np.searchsorted(positions, wrapped - SAME_POINT) % len(positions)] = True
    points = points_along(ring, positions)
    is_kept, is_needed = np.ones(len(points), bool), np.zeros(len(points), bool)

    def drop(corners: Indices) -> None:
        is_kept[corners] = False
        if is_kept.sum() < 3 or not shapely.linearrings(points[is_kept]).is_simple:
            is_kept[corners] = True
            is_needed[corners] = len(corners) == 1
            for half in np.array_split(corners, 2) if len(corners) > 1 else ():
                drop(half)

    while True:
        left = np.flatnonzero(is_kept)
        lengths = _edge_lengths(points[left])
        is_twin = np.roll(is_pinned[left], -1) & (lengths < _SAME_CORNER)
        ends_short_edge = np.minimum(lengths, np.roll(lengths, 1)) < shortest
        is_spare = np.where(is_pinned[left], is_twin, ends_short_edge) & ~is_needed[left]
        if not is_spare.any():
            return positions[is_kept]
        # Of neighbours, only the one whose loss changes the area least goes in each round.
        ears = points[np.stack([np.roll(left, 1), left, np.roll(left, -1)], axis=1)]
        losses = np.where(is_spare, np.abs(signed_areas(ears)), np.inf)
        rank = np.lexsort((np.arange(len(left)) % 2, losses.round(9))).argsort()
        drop(left[is_spare & (rank < np.roll(rank, 1)) & (rank < np.roll(rank, -1))])


def points_along(ring: shapely.LinearRing, positions: Floats) -> Floats:
    """The points at these arc lengths. Shapely would walk the ring anew for each."""
    corners = shapely.get_coordinates(ring)
    arcs = np.cumsum(np.concatenate([[0], _edge_lengths(corners)[:-1]]))
    return np.stack([np.interp(positions % arcs[-1], arcs, x) for x in corners.T], axis=1)


def _edge_lengths(points: Floats) -> Floats:
    return np.linalg.norm(np.roll(points, -1, axis=0) - points, axis=1)
