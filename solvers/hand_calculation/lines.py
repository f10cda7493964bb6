"""The lines from which a cut of the floor can be put together, and what the rule allows each."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from geometry.scenario import Scenario
from geometry.shapes.operations import segments
from solvers.hand_calculation.neighbours import near_pairs

SPECIFIC_FLOW, BOUNDARY_LAYER, FULL_FLOW_SPEED = 1.3, 0.15, 1.19
"""The SFPE's values, in persons/(m·s), m and m/s. A run's own parameters do not change them."""

_STRETCH = 2.0
"""In metres. Walls are compared with each other in stretches of this length."""
_NARROWEST = 0.34
"""In metres: just under the narrowest passage that a plan keeps."""


class Line(NamedTuple):
    """A line on the floor, or an exit.

    Attributes:
        flow: the persons/s over its whole length, if nobody is slow.
        rate: a bound of its own, which does not fall with speed.
        exits: the indices of those that it stands for.
        is_gap: whether it runs from wall to wall, so that a wider body cannot pass.
        join: the index of the one that it is a side of, where a flight meets a floor.
    """

    shape: shapely.LineString
    flow: float
    rate: float = math.inf
    exits: tuple[int, ...] = ()
    is_gap: bool = True
    join: int | None = None


def flow_through(width: float, walls: int = 2) -> float:
    """The rule, for a line that touches so many walls."""
    return SPECIFIC_FLOW * max(width - walls * BOUNDARY_LAYER, width / 8)


def lines_of(scenario: Scenario) -> list[Line]:
    """Open exits, ends of flights, doors that are shut or have a rate, gaps, and rims of areas."""
    floor, rates = scenario.plan.walkable, scenario.flow_rates_by_index
    is_shut, count = scenario.timetable.is_shut_for_good(0.0), len(scenario.plan.exits)
    lines = [
        Line(
            shape, flow_through(_between_posts(shape, floor)), rates.get(exits[0], math.inf), exits
        )
        for exits, shape in scenario.outlets
        if not is_shut[exits[0]]
    ]
    # No cut that holds a wider gap than this is narrower than the exits together.
    slowest = min((slow.speed_factor for slow in scenario.slow_areas), default=1.0)
    slowest *= scenario.plan.levels.speed_factors[:, 0].min()
    widest = sum(max(line.flow, rates.get(line.exits[0], 0)) for line in lines) / slowest
    shut = [exit.line for exit, is_so in zip(scenario.plan.exits, is_shut, strict=False) if is_so]
    walls = shapely.union_all([scenario.plan.walls, *shut])
    for join, sides in enumerate(scenario.plan.levels.join_lines):
        lines += [Line(side, flow_through(side.length), join=join) for side in sides]
    for index, opening in enumerate(scenario.openings[count:], count):
        if is_shut[index] or index in rates:
            rate = 0.0 if is_shut[index] else rates[index]
            lines.append(Line(opening.line, flow_through(opening.width), rate))
    gaps = _gaps(floor, walls, widest / SPECIFIC_FLOW + 2 * BOUNDARY_LAYER)
    lines += [Line(gap, flow_through(gap.length)) for gap in (*gaps, *scenario.narrow_gaps)]
    areas = {p.area for p in scenario.sources if p.positions is None and not p.is_inflow}
    for area in sorted(areas | {slow.area & floor for slow in scenario.slow_areas}, key=str):
        for rim in shapely.get_parts(shapely.line_merge(area.boundary & floor.buffer(-1e-5))):
            touches = int(shapely.dwithin(walls, shapely.get_parts(rim.boundary), 1e-3).sum())
            lines.append(Line(rim, flow_through(rim.length, touches), is_gap=False))
    for index, rate in rates.items():
        is_within = shapely.covers(scenario.passage_of(index), [line.shape for line in lines])
        for row in np.flatnonzero(is_within):
            lines[row] = lines[row]._replace(flow=max(lines[row].flow, rate))
    return lines


def _between_posts(exit: shapely.LineString, floor: shapely.Geometry) -> float:
    """The shortest way over the floor by an exit's own corners. A straight one is a gap anyway."""
    corners = shapely.get_coordinates(exit.simplify(0.005))
    if len(corners) < 4 or exit.is_closed:
        return float(exit.length)
    steps = shapely.linestrings(np.stack(np.broadcast_arrays(corners[:, None], corners), axis=2))
    is_clear = shapely.covers(_prepared(floor.buffer(0.006)), steps)
    return float(
        exit.length if is_clear[0, -1] else dijkstra(shapely.length(steps) * is_clear)[0, -1]
    )


def _gaps(floor: shapely.Geometry, walls: shapely.Geometry, widest: float) -> np.ndarray:
    """The shortest lines between stretches of wall, where they meet both about squarely."""
    runs = shapely.get_parts(shapely.line_merge(walls))
    runs = shapely.segmentize(shapely.simplify(runs[shapely.length(runs) > 0.01], 0.0005), 1.0)
    if len(runs) == 0:
        return runs
    ends = segments(runs)
    pieces, run = (
        shapely.linestrings(ends),
        np.arange(len(runs)).repeat(shapely.get_num_points(runs) - 1),
    )
    place = np.column_stack([run, shapely.length(pieces).cumsum() // _STRETCH])
    owners = np.unique(place, axis=0, return_inverse=True)[1].ravel()
    stretches = shapely.multilinestrings(pieces, indices=owners)
    first, second = stretches[near_pairs(ends.mean(axis=1), owners)].T
    gaps = shapely.shortest_line(first, second)
    gaps = gaps[(shapely.length(gaps) > _NARROWEST) & (shapely.length(gaps) < widest + 1e-6)]
    tree = shapely.STRtree(pieces)
    for distance in (0.01, -0.01):
        steps = shapely.line_interpolate_point(gaps, distance)
        gaps = np.delete(gaps, tree.query(steps, "dwithin", distance=0.0097)[0])
    gaps = gaps[shapely.contains_properly(_prepared(floor.buffer(0.002)), gaps)]
    gaps = gaps[shapely.contains_properly(_prepared(floor.buffer(-0.003)), shapely.centroid(gaps))]
    return np.array(list(dict.fromkeys(shapely.normalize(gaps))), object)


def _prepared(shape: shapely.Geometry) -> shapely.Geometry:
    shapely.prepare(shape)
    return shape
