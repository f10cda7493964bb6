"""The straight lines from wall to wall at which a floor can limit the flow.

The narrowest cut of a floor is a chain of locally shortest chords (Mitchell 1990). Where people
start, or the floor is slow, any cross-section can govern too.
"""

import math

import numpy as np
import shapely

from geometry.jit.compiled import inlined, kernel
from geometry.jit.fast_math import cross, dot
from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.shapes.operations import Area, directed_lines, segments
from geometry.support.arrays import Floats

_TOLERANCE = 0.0005
"""In metres. Curves are redrawn to this."""
_SHORTEST_WALL = 0.01
"""In metres. Less than this between two exits is a slip of the pen, and no post."""
_UNUSED_WIDTH, _LEAST_GAP = 0.3, 0.6
"""In metres: what a cross-section loses at its walls, and the least gap that can stand for it."""
_STRAIGHT = 1e-7
_DIRECTIONS = 64


class Walls:
    """The walls of a floor. Chords have the shape (chords, 2 ends, 2 coordinates)."""

    def __init__(self, floor: Area, walls: shapely.Geometry) -> None:
        lines = [line for line in directed_lines(walls, floor) if line.length > _SHORTEST_WALL]
        self._lines = shapely.simplify(np.array(lines, object), _TOLERANCE)
        self._floor = floor.buffer(4 * _TOLERANCE, join_style="mitre")
        shapely.prepare(self._floor)
        self._segments = segments(self._lines) @ [1, 1j]
        # The direction of the wall before and after each segment; zero at a post.
        self._beside = np.concatenate([np.zeros((0, 2), complex), *map(_beside, self._lines)])

    def shortest_chords(self, *, unused_width: float, longest: float = math.inf) -> Floats:
        """The chords from a projecting corner or a post that no small shift would shorten.

        One is left out if a way over a third wall is narrower, with `unused_width` off each gap.
        """
        return self._on_floor(
            _shortest_chords(self._segments, self._beside, max(unused_width, 0.02), longest)
        )

    def cross_sections(self, *, spacing: float) -> Floats:
        """The chords to the wall opposite from points all along the walls."""
        counts = (shapely.length(self._lines) / spacing).astype(int)
        along = np.concatenate([[], *((np.arange(count) + 0.5) / count for count in counts)])
        points = shapely.line_interpolate_point(self._lines.repeat(counts), along, normalized=True)
        return self.cross_sections_near(shapely.get_coordinates(points))

    def cross_sections_near(self, points: Floats) -> Floats:
        """The same from the place on the walls that is nearest to each point."""
        if len(self._segments) == 0:
            return np.zeros((0, 2, 2))
        tree = shapely.STRtree(shapely.linestrings(segments(self._lines)))
        nearest = tree.nearest(shapely.points(points.reshape(-1, 2)))
        return self._on_floor(_cross_sections(self._segments, points @ [1, 1j], nearest))

    def _on_floor(self, chords: np.ndarray) -> Floats:
        chords = np.sort(chords.reshape(-1, 2), axis=1)
        ends = chords.view(float).reshape(-1, 2, 2)
        ends = ends[np.sort(np.unique(ends.round(5), axis=0, return_index=True)[1])]
        return ends[shapely.covers(self._floor, shapely.linestrings(ends))]


def _beside(line: shapely.LineString) -> np.ndarray:
    along = np.diff(shapely.get_coordinates(line) @ [1, 1j])
    along /= np.abs(along)
    beside = np.column_stack([np.roll(along, 1), np.roll(along, -1)])
    if not line.is_closed:
        beside[0, 0] = beside[-1, 1] = 0
    return beside


@kernel
def _shortest_chords(
    walls: np.ndarray, beside: np.ndarray, unused: float, longest: float
) -> np.ndarray:
    ends, blockers = [0j][:0], np.zeros(_DIRECTIONS + 1, np.int64)
    for own in range(len(walls)):
        along = _unit(walls[own, 1] - walls[own, 0])
        for end in range(2):
            arriving, leaving = (beside[own, 0], along) if end == 0 else (along, beside[own, 1])
            if cross(arriving, leaving) > 0 or (end == 1 and leaving != 0):
                continue
            corner = walls[own, end]
            for other in range(len(walls)):
                foot = _nearest_point(corner, walls[other, 0], walls[other, 1])
                chord = foot - corner
                if dot(chord, leaving) > _STRAIGHT or dot(chord, arriving) < -_STRAIGHT:
                    continue
                if (foot == walls[other, 0] and dot(chord, beside[other, 0]) > _STRAIGHT) or (
                    foot == walls[other, 1] and dot(chord, beside[other, 1]) < -_STRAIGHT
                ):
                    continue
                if 1e-4 < dot(chord, chord) < longest**2 and not _has_detour(
                    corner, foot, walls, unused, 0.0, blockers
                ):
                    ends.append(corner)
                    ends.append(foot)
    return np.array(ends)


@kernel
def _cross_sections(walls: np.ndarray, points: np.ndarray, nearest: np.ndarray) -> np.ndarray:
    ends, blockers = [0j][:0], np.zeros(_DIRECTIONS + 1, np.int64)
    for index, own in enumerate(nearest):
        start = _nearest_point(points[index], walls[own, 0], walls[own, 1])
        normal, opposite, least = 1j * _unit(walls[own, 1] - walls[own, 0]), -1, math.inf
        for other in range(len(walls)):
            a, b = walls[other, 0] - start, walls[other, 1] - start
            if cross(normal, a) <= 0 <= cross(normal, b) and cross(normal, b - a) > 0:
                distance = cross(a, b) / cross(normal, b - a)
                if 0.01 < distance < least:
                    opposite, least = other, distance
        if opposite >= 0:
            foot = _nearest_point(start, walls[opposite, 0], walls[opposite, 1])
            if abs(foot - start) > NARROWEST_PASSAGE and not _has_detour(
                start, foot, walls, _UNUSED_WIDTH, _LEAST_GAP, blockers
            ):
                ends.append(start)
                ends.append(foot)
    return np.array(ends)


@inlined
def _has_detour(
    a: complex, b: complex, walls: np.ndarray, unused: float, apart: float, blockers: np.ndarray
) -> bool:
    """Whether a wall, at least `apart` from both ends, splits a chord into two narrower gaps.

    `blockers` has the wall that last did so in each direction, which spares most of the search.
    """
    length = _length(b - a)
    slope = (b - a).real / length
    direction = int(_DIRECTIONS / 4 * (1 + slope if b.imag > a.imag else 3 - slope))
    width, reach, along = (
        length - unused - 1e-6,
        math.sqrt(unused * (length + unused)),
        (b - a) * (1 / length),
    )
    for turn in range(len(walls)):
        # Walls are listed obstacle by obstacle, so the next blocker is often listed close by.
        wall = blockers[direction] + (turn // 2 if turn % 2 == 0 else -1 - turn // 2)
        wall += len(walls) * (int(wall < 0) - int(wall >= len(walls)))
        start, end = walls[wall, 0], walls[wall, 1]
        sides = cross(along, start - a), cross(along, end - a)
        if min(sides) > reach or max(sides) < -reach:
            continue
        via = _shortest_way_over(a, b, start, end)
        first, second = _length(via - a), _length(via - b)
        if max(first - unused, 0.0) + max(second - unused, 0.0) < width and (
            min(first, second) >= apart
        ):
            blockers[direction] = wall
            return True
    return False


@inlined
def _shortest_way_over(a: complex, b: complex, start: complex, end: complex) -> complex:
    """The point of a segment with the least sum of its distances to a and b."""
    along = end - start
    depth_a, depth_b = abs(cross(along, a - start)), abs(cross(along, b - start))
    return _nearest_point(a + (b - a) * (depth_a / (depth_a + depth_b + 1e-300)), start, end)


@inlined
def _nearest_point(point: complex, start: complex, end: complex) -> complex:
    share = dot(point - start, end - start) / dot(end - start, end - start)
    return start if share <= 0 else end if share >= 1 else start + share * (end - start)


@inlined
def _length(vector: complex) -> float:
    return math.sqrt(dot(vector, vector))


@inlined
def _unit(vector: complex) -> complex:
    return vector * (1 / _length(vector))
