"""The lines at which the models hold the flow to its capacity.

Gates lie wherever the floor can limit the flow, whether or not a person would call the place a
door. They may touch and cross, and whoever passes several at once needs room in each.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from geometry.building.capacity import CapacityParameters
from geometry.building.level_walls import walls_of
from geometry.building.levels import Levels
from geometry.jit.compiled import inlined, kernel
from geometry.scenario import Scenario
from geometry.shapes.operations import Area, segments
from geometry.support.arrays import Floats, Indices

_SECTION_SPACING = 1.0
"""In metres, along the walls."""
_SAME_WIDTH = 0.05
"""A gate stands for the cross-sections near it whose width differs by less than this share."""


class Capacities(NamedTuple):
    """What `capacity` needs. All but the last two have an entry for each gate."""

    width: Floats
    """Of the widest body that fits."""
    full: Floats
    """The persons/s, if nobody is slow."""
    most: Floats
    """A bound that does not fall with speed, such as a turnstile's."""
    shares: Floats
    """Of the gate's width, on each kind of floor; shape (gates, kinds)."""
    factors: Floats
    """The speed factor of each kind of floor."""
    full_flow_speed: float


@inlined
def capacity(table: Capacities, gate: int, speed: float, body_width: float) -> float:
    """The persons/s through a gate, for people of this width and this speed on open floor."""
    if table.width[gate] < body_width:
        return 0.0
    share = 0.0
    for kind, factor in enumerate(table.factors):
        share += table.shares[gate, kind] * min(speed * factor / table.full_flow_speed, 1.0)
    return min(table.full[gate] * share, table.most[gate])


@dataclass(frozen=True, kw_only=True, eq=False)
class Gates:
    """The gates of a scenario: first those that are exits, and then those inside the floor.

    Attributes:
        of_exit: the gate of each exit. Exits that touch share one.
        segments: the straight pieces of the inner gates; shape (pieces, 2 ends, 2).
        owners: the gate of each piece.
        is_open_way: whether a gate is a plain cross-section or part of a stair, and so no door.
    """

    of_exit: Indices
    segments: Floats
    owners: Indices
    is_open_way: np.ndarray
    table: Capacities

    def __len__(self) -> int:
        return len(self.table.width)

    def rates(self, speed: float, body_width: float = 0.0) -> Floats:
        """The `capacity` of every gate."""
        return _rates(self.table, float(speed), float(body_width))

    def least_rate(self, speed: float) -> float:
        """The lowest capacity that is not zero; infinity if there is no cap."""
        rates = self.rates(speed)
        return float(rates[rates > 1e-6].min(initial=math.inf))


def find_gates(scenario: Scenario, parameters: CapacityParameters) -> Gates:
    """Lay the gates over a scenario. With no cap, only flow rates and wide bodies need any."""
    plan, count = scenario.plan, len(scenario.plan.exits)
    outlets, rates = scenario.outlets, scenario.flow_rates_by_index
    doors = [index for index in rates if index >= count]
    lines = [outlet.line for outlet in outlets] + [scenario.openings[n].line for n in doors]
    own = [rates.get(outlet.exits[0], math.inf) for outlet in outlets] + [rates[n] for n in doors]
    gaps = slice(len(lines), len(lines) + len(scenario.narrow_gaps))
    lines += list(scenario.narrow_gaps)
    sections: list[shapely.LineString] = []
    if parameters.flow_limit(1.0) < math.inf:
        narrowings, sections = _across_the_floor(scenario, lines, 2 * parameters.boundary_layer)
        lines += narrowings + sections

    width, fitting = shapely.length(lines), np.full(len(lines), math.inf)
    # Routes know only of these, and nobody may be led to a gate that will not let them through.
    fitting[: len(outlets)], fitting[gaps] = width[: len(outlets)], width[gaps]
    width[: len(outlets)] = [_clear_width(outlet.line, plan.walkable) for outlet in outlets]
    own_rate = np.append(own, np.full(len(lines) - len(own), math.inf))
    full = np.array([parameters.capacity(each) for each in width])
    most = np.array([parameters.lane_flow(each) for each in width])
    for index, rate in rates.items():
        # A turnstile's rate holds for the whole passage that it stands in.
        is_within = shapely.covers(scenario.passage_of(index), lines)
        full[is_within] = np.maximum(full[is_within], rate)
    factors, shares = _kinds_of_floor(scenario, np.array(lines), parameters.boundary_layer)
    of_exit = np.empty(count, np.int64)
    for gate, outlet in enumerate(outlets):
        of_exit[list(outlet.exits)] = gate
    inner = np.array(lines[len(outlets) :], object)
    is_open_way = np.arange(len(lines)) >= len(lines) - len(sections)
    is_open_way[len(outlets) :] |= _are_on_flights(inner, plan.levels)
    return Gates(
        of_exit=of_exit,
        segments=segments(inner).reshape(-1, 2, 2),
        owners=np.arange(len(outlets), len(lines)).repeat(shapely.get_num_points(inner) - 1),
        is_open_way=is_open_way,
        table=Capacities(
            fitting, full, np.minimum(most, own_rate), shares, factors, parameters.full_flow_speed
        ),
    )


def _across_the_floor(
    scenario: Scenario, known: list[shapely.LineString], unused_width: float
) -> tuple[list[shapely.LineString], list[shapely.LineString]]:
    """The lines at which the floor is narrowest or slow, and cross-sections in between."""
    plan = scenario.plan
    walls, lines = walls_of(plan), list[shapely.LineString]()
    chords = [own.shortest_chords(unused_width=unused_width) for own in walls.values()]
    for slow in scenario.slow_areas:
        area = slow.area & plan.walkable
        rims = shapely.get_parts(shapely.line_merge(area.boundary - plan.walls.buffer(1e-5)))
        rims = shapely.simplify(rims, 0.001)
        lines += [rim for rim in rims if _joins_walls(rim, plan.walls)]
        points = shapely.get_coordinates(
            [*rims, *shapely.point_on_surface(shapely.get_parts(area))]
        )
        level = plan.levels.of(points)
        chords += [own.cross_sections_near(points[level == n]) for n, own in walls.items()]

    straight = [shapely.get_coordinates(line) for line in shapely.simplify(known + lines, 0.001)]
    taken = np.reshape([ends for ends in straight if len(ends) == 2], (-1, 2, 2))
    sections = (own.cross_sections(spacing=_SECTION_SPACING) for own in walls.values())
    found = np.concatenate([taken, *chords, *sections])
    needed = len(taken) + sum(map(len, chords))
    new = np.flatnonzero(_are_new(found @ [1, 1j], needed=needed))
    lines += list(shapely.linestrings(found[new[(len(taken) <= new) & (new < needed)]]))
    return lines, list(shapely.linestrings(found[new[new >= needed]]))


def _are_on_flights(lines: np.ndarray, levels: Levels) -> np.ndarray:
    if not levels.joins:
        return np.zeros(len(lines), bool)
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    is_flight = np.array([level.ends is not None for level in levels.all])
    at_an_end = shapely.dwithin(shapely.multilinestrings(levels.join_lines[:, 0]), middles, 1e-3)
    return is_flight[levels.of(shapely.get_coordinates(middles))] | at_an_end


def _joins_walls(line: shapely.LineString, walls: shapely.Geometry) -> bool:
    ends = shapely.get_parts(line.boundary)
    is_apart = len(ends) == 2 and ends[0].distance(ends[1]) > 0.3
    return bool(is_apart and shapely.dwithin(walls, ends, 1e-3).all())


def _clear_width(exit: shapely.LineString, floor: Area) -> float:
    """The length of a string drawn taut over the floor between the posts of an exit.

    If that is straight, it is a chord with a gate of its own, and the exit keeps its whole width.
    """
    points, index = list(exit.simplify(0.001).coords), 1
    if len(points) < 4 or exit.is_closed:
        return float(exit.length)
    floor = floor.buffer(0.002)
    while index < len(points) - 1:
        if floor.covers(shapely.MultiPoint(points[index - 1 : index + 2]).convex_hull):
            del points[index]
            index = max(index - 1, 1)
        else:
            index += 1
    return float((exit if len(points) == 2 else shapely.LineString(points)).length)


def _are_new(chords: np.ndarray, *, needed: int) -> np.ndarray:
    """Whether no earlier chord stands for each. Of the first `needed`, only copies are dropped."""
    middles, along = chords.mean(axis=1), chords[:, 1] - chords[:, 0]
    widths, is_kept = np.abs(along), np.zeros(len(chords), bool)
    is_needed = np.arange(len(chords)) < needed
    reach = np.where(is_needed, 0.002, np.maximum(widths, 2.0))
    points = middles.view(float).reshape(-1, 2)
    for index, near in enumerate(KDTree(points).query_ball_point(points, reach)):
        rivals = np.array(near)[is_kept[near]]
        ratio, offset = along[rivals] / along[index], (middles[rivals] - middles[index])
        is_alike = np.abs(ratio**2 - 1) < (0.002 if is_needed[index] else 2 * _SAME_WIDTH)
        is_kept[index] = not (is_alike & (np.abs((offset / along[index]).real) < 0.25)).any()
    return is_kept


def _kinds_of_floor(scenario: Scenario, lines: np.ndarray, layer: float) -> tuple[Floats, Floats]:
    """The speed factors, and each line's share of each, clear of its boundary layers."""
    if not (scenario.slow_areas or scenario.plan.levels.are_stacked):
        return np.ones(1), np.ones((len(lines), 1))
    margin = np.minimum(layer / shapely.length(lines), 0.49)[:, None]
    along = margin + (1 - 2 * margin) * (np.arange(50) + 0.5) / 50
    points = shapely.line_interpolate_point(lines[:, None], along, normalized=True)
    found = scenario.speed_factor(shapely.get_coordinates(points)).reshape(along.shape)
    factors = np.unique(np.append(found, 1.0))
    return factors, (found[..., None] == factors).mean(axis=1)


@kernel
def _rates(table: Capacities, speed: float, body_width: float) -> Floats:
    return np.array([capacity(table, gate, speed, body_width) for gate in range(len(table.width))])
