"""The SFPE hand calculation, for a floor or a building of any shape.

A cut is a chain of gaps and exits that some people must pass. From any moment, it needs those of
them who have yet to start over its capacity. The cut that ends last governs. People are free to use
every lane and every exit that is meant for them, so no way of walking beats its time.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from analysis.results.result import HandCalculation
from geometry.scenario import Scenario
from geometry.scenario.source import Source
from geometry.support.arrays import Floats
from solvers.hand_calculation.cuts import Cut, Faces
from solvers.hand_calculation.lines import FULL_FLOW_SPEED, Line, lines_of
from solvers.hand_calculation.naming import named_cut
from solvers.hand_calculation.walks import Walks

_MOST_MOMENTS, _MOST_SELECTIONS = 16, 12
_NO_FLOW = 1e-9


class _Crowd(NamedTuple):
    """A source, with its people in each face, a sample of its speeds, and the exits left to it."""

    source: Source
    people: Floats
    speeds: Floats
    exits: frozenset[int]

    def slowness(self, factors: Floats) -> Floats:
        """How many times as long as usual one of them takes to pass, on floors this slow."""
        return np.maximum(FULL_FLOW_SPEED / np.outer(factors, self.speeds), 1).mean(axis=1)

    def yet_to_start(self, moment: float) -> float:
        """Their share."""
        start = self.source.start
        return 1 - start.share_up_to(moment - 1e-9) if start else float(moment <= 0)

    @property
    def start_times(self) -> tuple[float, float]:
        """The earliest and the latest."""
        return self.source.start.bounds if self.source.start else (0.0, 0.0)


class _Queue(NamedTuple):
    """A cut, and the share of each crowd that starts behind it at a moment or later."""

    cut: Cut
    moment: float
    shares: list[tuple[_Crowd, float]]

    @property
    def ends_at(self) -> float:
        return self.moment + self.cut.seconds


def calculate_by_hand(scenario: Scenario, *, speed: float) -> HandCalculation:
    """`speed` is that of people whose group states none.

    Only closures that last throughout are heeded.
    """
    floor = _Floor(scenario)
    crowds = [floor.crowd(source, speed) for source in scenario.sources]
    certain = floor.shut_in(crowds) or _longest_queue(floor, crowds, None)
    queue = (
        certain if certain.cut.seconds > 1 / _NO_FLOW else _longest_queue(floor, crowds, certain)
    )
    gaps = floor.gaps_of(queue.cut)
    first_walk, last_walk = _walks(floor, crowds, queue, [gap.shape for gap in gaps])
    people = sum(share * crowd.people[queue.cut.behind].sum() for crowd, share in queue.shares)
    pieces, name = named_cut(gaps, scenario)
    return HandCalculation(
        time=max(queue.ends_at + first_walk, last_walk),
        least=certain.ends_at,
        last_walk=last_walk,
        cut_time=queue.ends_at + first_walk,
        people=people,
        capacity=people / queue.cut.seconds,
        opening=name,
        cut=pieces,
    )


class _Floor:
    """The faces and lines of a scenario."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.lines = scenario, lines_of(scenario)
        self.faces = faces = Faces(scenario.plan.walkable, self.lines)
        self.open_exits = frozenset(exit for line in self.lines for exit in line.exits)
        factors = scenario.speed_factor(faces.ends.mean(axis=1))
        self._factors, self._kind = np.unique(factors, return_inverse=True)
        # Each edge has its share of its line's capacity.
        by_line = np.array([(line.flow, line.rate, line.shape.length) for line in self.lines])
        flow, rate, length = by_line[faces.line].T
        self._flow, self._rate = (x * faces.lengths[faces.edge] / length for x in (flow, rate))

    def crowd(self, source: Source, speed: float) -> _Crowd:
        faces, area = self.faces, source.usable_area
        if source.positions is not None or source.is_inflow:
            middle = shapely.get_coordinates(area.representative_point())
            holding = faces.holding(middle if source.positions is None else source.positions)
            people = np.bincount(holding, minlength=len(faces.shapes)).astype(float)
        else:
            people = shapely.area(faces.shapes) * shapely.intersects(area, faces.inner_points)
        speeds = source.speed.class_means(50) if source.speed else np.array([speed])
        crowd = _Crowd(
            source, people * source.people / people.sum(), speeds, frozenset(source.exits)
        )
        # Those who have lost their own exits take any other.
        is_cut_off = crowd.people[~self.faces.has_way_out(self.capacity([crowd]))].sum() > 0.5
        return crowd._replace(
            exits=self.open_exits if is_cut_off else crowd.exits & self.open_exits
        )

    def barriers(self, exits: frozenset[int], body_width: float) -> list[bool]:
        """Whether each line stops people who use these exits, and are this wide."""
        return [
            line.rate == 0
            or (line.is_gap and line.shape.length < body_width)
            or (bool(line.exits) and exits.isdisjoint(line.exits))
            for line in self.lines
        ]

    def capacity(self, crowds: list[_Crowd]) -> Floats:
        """Of each edge, for a load in which a slow person counts as more than one."""
        exits = frozenset().union(*(crowd.exits for crowd in crowds))
        is_barred = self.barriers(exits, min(crowd.source.body_width for crowd in crowds))
        level = np.array([crowd.slowness(np.ones(1)) for crowd in crowds])
        # Slow floor is taken to hinder all as little as it hinders any, which keeps this a bound.
        eased = (level / [crowd.slowness(self._factors) for crowd in crowds]).max(axis=0)
        flow = np.minimum(self._flow * eased[self._kind[self.faces.edge]], self._rate * level.max())
        return self.faces.least(np.where(np.array(is_barred)[self.faces.line], 0.0, flow))

    def shut_in(self, crowds: list[_Crowd]) -> _Queue | None:
        """A queue that never ends, if some people have no way out."""
        for crowd in crowds:
            behind = ~self.faces.has_way_out(self.capacity([crowd]))
            if (people := crowd.people[behind].sum()) > 0.5:
                sides = np.append(behind, False)[self.faces.sides]
                cut = Cut(behind, np.flatnonzero(sides[:, 0] != sides[:, 1]), 2 * people / _NO_FLOW)
                return _Queue(cut, 0.0, [(crowd, 1.0)])
        return None

    def gaps_of(self, cut: Cut) -> list[Line]:
        """A cut's pieces. Each is a line, or a part of one."""
        faces, gaps = self.faces, []
        line_of = dict(zip(faces.edge[::-1].tolist(), faces.line[::-1].tolist(), strict=True))
        owners = np.array([line_of[edge] for edge in cut.edges.tolist()], int)
        for index in np.unique(owners):
            line, edges = self.lines[index], cut.edges[owners == index]
            drawn = shapely.line_merge(shapely.multilinestrings(faces.ends[edges]))
            is_whole = drawn.length > line.shape.length - 0.002
            for piece in [line.shape] if is_whole else shapely.get_parts(drawn):
                if piece.length > 0.01:
                    gaps.append(
                        line._replace(shape=piece.simplify(1e-4), is_gap=line.is_gap and is_whole)
                    )
        return gaps


def _longest_queue(floor: _Floor, crowds: list[_Crowd], certain: _Queue | None) -> _Queue:
    """First among whole crowds, whatever delays are drawn, and then among parts of them too."""
    longest = certain
    for chosen in _selections(crowds):
        capacity = floor.capacity(chosen)
        has_way_out = floor.faces.has_way_out(capacity)
        loads = np.array([c.people * has_way_out * c.slowness(np.ones(1)) for c in chosen])
        for moment in _moments(chosen, are_whole=certain is None):
            shares = np.array([crowd.yet_to_start(moment) for crowd in chosen])
            shares = shares * (shares > 1 - 1e-9) if certain is None else shares
            if (load := shares @ loads).sum() > 0.5:
                above = longest.ends_at - moment if longest else 0.0
                if cut := floor.faces.slowest_cut(load, capacity, above=above):
                    longest = _Queue(cut, moment, list(zip(chosen, shares.tolist(), strict=True)))
    assert longest is not None  # every source has a person
    return longest


def _selections(crowds: list[_Crowd]) -> Iterator[list[_Crowd]]:
    """Everyone, and for each crowd all those who are at least as restricted as it is."""
    yield crowds
    seen = {tuple(range(len(crowds)))}
    for model in sorted(crowds, key=lambda crowd: -crowd.source.people):
        chosen = tuple(
            index
            for index, crowd in enumerate(crowds)
            if crowd.exits <= model.exits
            and crowd.source.body_width >= model.source.body_width
            and crowd.speeds.mean() <= model.speeds.mean()
        )
        if chosen not in seen and len(seen) < _MOST_SELECTIONS:
            seen.add(chosen)
            yield [crowds[index] for index in chosen]


def _moments(crowds: list[_Crowd], *, are_whole: bool) -> list[float]:
    times = {crowd.start_times[0] for crowd in crowds}
    spreads = [c.source.start for c in crowds if c.source.start and np.ptp(c.start_times) > 0]
    if not are_whole:
        shares = np.array([0.01, 0.03, 0.1, 0.2, 0.4, 0.6, 0.8])
        times = {*times, *(t for s in spreads for t in s.quantile(shares))} if spreads else set()
    ordered = sorted(map(float, times))
    return ordered[:: -(-len(ordered) // _MOST_MOMENTS) or 1]


def _walks(
    floor: _Floor, crowds: list[_Crowd], queue: _Queue, gaps: list[shapely.LineString]
) -> tuple[float, float]:
    """The seconds of the queue's shortest walk, and of the longest delay and walk of anyone."""
    places = [
        c.source.usable_area
        if c.source.positions is None
        else shapely.MultiPoint(c.source.positions)
        for c in crowds
    ]
    walks, distances = Walks(floor.scenario, [*places, *gaps]), {}
    faces = floor.faces.shapes[queue.cut.behind]
    behind = shapely.coverage_union_all(faces[~shapely.is_empty(faces)])
    queueing = [crowd.source for crowd, share in queue.shares if share > 0]
    first, last = [], [0.0]
    for crowd, place in zip(crowds, places, strict=True):
        if (key := (crowd.exits, crowd.source.body_width)) not in distances:
            barred = [
                x for x, stops in zip(floor.lines, floor.barriers(*key), strict=True) if stops
            ]
            exits = crowd.exits.difference(*(line.exits for line in barred))
            distances[key] = walks.distances(sorted(exits), [x for x in barred if not x.exits])
        # Of n people, the most extreme is expected 1/(n + 1) from the end of their spread.
        source, share = crowd.source, 1 / (crowd.source.people + 1)
        slowest, fastest = (
            source.speed.quantile([share, 1]) if source.speed else crowd.speeds[[0, 0]]
        )
        latest = source.start.quantile(1 if source.is_inflow else 1 - share) if source.start else 0
        last.append(latest + walks.within(place, distances[key]).max(initial=0) / slowest)
        if crowd.source in queueing:
            first += (walks.within(place & behind, distances[key]) / fastest).tolist()
    return min(first, default=0.0), float(max(last))
