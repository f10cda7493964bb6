"""The scenario as a whole."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import scipy
import shapely

from geometry.building.building import EVERY_STOREY
from geometry.building.doors import Door
from geometry.building.outlets import Outlet, join_exits
from geometry.building.plan import Exit, FloorPlan
from geometry.scenario.flow_rates import check_flow_rates, passage
from geometry.scenario.parts import Closure, Group, Inflow, SlowArea
from geometry.scenario.places import (
    area_on,
    place_measuring_area,
    place_measuring_line,
    place_slow_area,
)
from geometry.scenario.source import (
    DEFAULT_DENSITY,
    ENTRANCE_DEPTH,
    Source,
    left_empty,
    place_group,
    place_inflow,
)
from geometry.scenario.timetable import plan_timetable
from geometry.shapes.operations import Area, into_walls, polygons
from geometry.support.arrays import Floats
from geometry.support.errors import InputError, require_positive
from geometry.support.limits import MOST_PEOPLE
from geometry.support.record import at_key

type Box = tuple[float, float, float, float]

ROUTE_CHOICES = ("nearest", "quickest")

PARTS = (
    "groups",
    "inflows",
    "closures",
    "slow_areas",
    "lines",
    "areas",
    "flow_rates",
    "route_choice",
    "trigger",
)
"""The arguments that a `Scenario` keeps as attributes, and that a file has under the same names."""


class Scenario:
    """A plan, the people on it, and what happens to its exits. It is checked when it is built.

    Args:
        plan: the floor and its exits, or a `Building`.
        people: the size of a crowd that is all one group. Or give its `density` in persons/m², or
            neither for 1 person/m².
        start: that crowd's area; by default the plan's start area, or else the whole floor. In a
            building, it lies on every storey.
        groups: in place of those three.
        inflows: people who arrive later.
        closures: exits and doors that shut or open at some time.
        slow_areas: seating and the like.
        lines: straight lines, by name, at which to count the people who cross. In a building, give
            each as `{"storey": name, "line": ends}`.
        areas: areas, by name, in which to record density and speed. Likewise, with `"area"`.
        route_choice: `nearest` exit by walking time, or `quickest` given the queues.
        trigger: a point (x, y) from which stress spreads, in the agent models. In a building it is
            (x, y, elevation).
        flow_rates: persons/s, by the name of an exit or door, in place of its usual capacity.

    Attributes:
        sources: the groups, and then the inflows, placed on the plan.
        timetable: the closures, by the index of their opening.
        narrow_gaps: those that are too narrow for some source; see `bodies.fit_bodies`.
        notices: what was assumed, for the user to check.
    """

    is_of_first_release = False

    def __init__(
        self,
        plan: FloorPlan,
        *,
        people: float | None = None,
        density: float | None = None,
        start: Box | Area | str | None = None,
        groups: Sequence[Group] = (),
        inflows: Sequence[Inflow] = (),
        closures: Sequence[Closure] = (),
        slow_areas: Sequence[SlowArea] = (),
        lines: Mapping[str, Box | shapely.LineString | str | Mapping[str, Any]] | None = None,
        areas: Mapping[str, Box | Area | str | Mapping[str, Any]] | None = None,
        route_choice: str = "nearest",
        trigger: tuple[float, ...] | None = None,
        flow_rates: Mapping[str, float] | None = None,
    ) -> None:
        require_positive("The number of people", people)
        require_positive("The density", density)
        is_plain = (people, density, start) != (None, None, None) or not (groups or inflows)
        if is_plain and groups:
            raise InputError("Give groups, or people, density and start, but not both.")
        if route_choice not in ROUTE_CHOICES:
            raise InputError(f'route_choice: it is nearest or quickest, not "{route_choice}".')
        if trigger is not None:
            plan.require_walkable(trigger, "The trigger")
        self.plan, self.route_choice, self.trigger = plan, route_choice, trigger
        self.groups, self.inflows = tuple(groups), tuple(inflows)
        self.closures, self.timetable = tuple(closures), plan_timetable(plan, closures)
        self.flow_rates = dict(flow_rates or {})
        self.flow_rates_by_index = check_flow_rates(plan, self.flow_rates)
        self.narrow_gaps: tuple[shapely.LineString, ...] = ()
        self._as_given = {"slow_areas": tuple(slow_areas), "lines": lines, "areas": areas}
        self.slow_areas = tuple(place_slow_area(plan, n, area) for n, area in enumerate(slow_areas))
        self.lines = {
            name: place_measuring_line(plan, name, at) for name, at in (lines or {}).items()
        }
        self.areas = {
            name: place_measuring_area(plan, name, at) for name, at in (areas or {}).items()
        }
        if is_plain:
            with at_key("The start area" if start is not None else ""):
                place = {} if start is None else _start(plan, start, None)
                if place:
                    area = area_on(plan, start, place["storey"])
                    place |= {} if plan.levels.are_stacked else {"area": area}
            self.groups = (Group(**place, people=people, density=density),)
        self.sources = self._placed(is_plain)
        if self.people > MOST_PEOPLE:
            raise InputError(f"{self.people:,.0f} people are over the limit of {MOST_PEOPLE:,}.")
        assumed = (
            f"No crowd size was given, so {DEFAULT_DENSITY:g} person/m² is assumed. "
            "Set it with --people or --density."
        )
        self.notices = (
            *plan.notices,
            *[assumed] * self.has_default_size,
            *self._inflow_notices(),
            *left_empty(self.groups, plan),
        )

    @property
    def parties(self) -> tuple[Source, ...]:
        """An older name of `sources`."""
        return self.sources

    @property
    def people(self) -> float:
        """Everyone, those who arrive later included."""
        return sum(source.people for source in self.sources)

    @property
    def has_default_size(self) -> bool:
        """Whether the size of a group was left open."""
        return any((g.people, g.density, g.positions) == (None, None, None) for g in self.groups)

    @property
    def start_area(self) -> Area:
        """Where people stand at the start."""
        return shapely.union_all([source.area for source in self.sources if not source.is_inflow])

    @property
    def openings(self) -> tuple[Exit | Door, ...]:
        """The exits, and then the doors."""
        return self.plan.exits + self.plan.doors

    @cached_property
    def outlets(self) -> tuple[Outlet, ...]:
        """The exits, with those joined that touch and that the scenario treats alike."""
        kinds = [
            (
                [span[1:] for span in self.timetable.spans if span[0] == exit],
                [exit in source.exits for source in self.sources],
                exit if exit in self.flow_rates_by_index else None,
            )
            for exit in range(len(self.plan.exits))
        ]
        return join_exits(self.plan.exits, kinds)

    def passage_of(self, opening: int) -> Area:
        """The floor on which an opening's own flow rate replaces the usual capacity."""
        return passage(self.openings[opening].line, self.plan.walls)

    @property
    def last_event(self) -> float:
        """The time after which nobody starts or arrives, and no opening changes."""
        starts = [source.start.bounds[1] for source in self.sources if source.start]
        return max([self.timetable.last_change, *starts])

    @property
    def destinations(self) -> list[tuple[int, ...]]:
        """The different sets of exits that the sources use."""
        return list(dict.fromkeys(source.exits for source in self.sources))

    @property
    def has_changing_routes(self) -> bool:
        """Whether the routes must be found again during a run."""
        return bool(self.closures) or self.route_choice == "quickest"

    @property
    def line_cuts(self) -> Floats:
        """The ends of the measuring lines, each moved on into a wall that it touches."""
        ends = [
            into_walls(shapely.get_coordinates(line), self.plan.walkable)
            for line in self.lines.values()
        ]
        return np.reshape(ends, (-1, 2, 2))

    def speed_factor(self, points: Floats) -> Floats:
        """That of the slowest area at each point, or 1, times that of a stair going down."""
        factor = np.ones(len(points))
        for slow in sorted(self.slow_areas, key=lambda slow: -slow.speed_factor):
            factor[shapely.intersects_xy(slow.area.buffer(1e-6), points)] = slow.speed_factor
        return factor * self.plan.levels.speed_factor(points)

    def changed(self, **changes: Any) -> "Scenario":
        """A scenario with other values for some arguments.

        `people`, `density` and `start` change the only group. Several groups and inflows share a
        new number of `people` in their old proportions, but keep one person each.
        """
        crowd = {key: changes.pop(key, None) for key in ("people", "density", "start")}
        values = {name: getattr(self, name) for name in ("plan", *PARTS)}
        values |= self._as_given if self.plan.levels.are_stacked else {}
        return Scenario(**values | self._resized(**crowd) | changes)

    def with_whole_people(self) -> "Scenario":
        """The same scenario, with each source rounded so that the total stays nearest."""
        sizes: list[float] = []
        totals = np.cumsum([source.people for source in self.sources]).round().tolist()
        for source, total in zip(self.sources, totals, strict=True):
            is_whole = float(source.people).is_integer()
            sizes.append(float(source.people) if is_whole else max(total - sum(sizes), 0.0))
        return self.with_sources(list(map(Source.of_size, self.sources, sizes)))

    def with_sources(
        self,
        sources: Sequence[Source],
        *,
        narrow_gaps: tuple[shapely.LineString, ...] = (),
        notices: tuple[str, ...] = (),
    ) -> "Scenario":
        """The same scenario, with its sources adjusted for a run, and more gaps and notices."""
        adjusted = copy.copy(self)
        adjusted.sources = tuple(sources)
        adjusted.narrow_gaps += narrow_gaps
        adjusted.notices += notices
        return adjusted

    def as_in_first_release(self) -> "Scenario":
        """For a run that the first release began, whose routes and speed classes must be kept."""
        notice = (
            "An earlier crowdfem began this run. It capped the flow at doors only, and let any "
            "body through any gap. For a safe answer, run it anew with --overwrite."
        )
        earlier = self.with_sources(self.sources, notices=(notice,))
        earlier.is_of_first_release = True
        return earlier

    @property
    def densest(self) -> tuple[float, float, str]:
        """The highest density of spread groups, the people of those groups, and the place."""
        spread = [p for p in self.sources if p.positions is None and not p.is_inflow]
        outlines = shapely.get_parts(shapely.union_all([source.area.boundary for source in spread]))
        found = [(0.0, 0.0, "")]
        for piece in (p for p in polygons(shapely.polygonize(outlines)) if p.area > 1e-3):
            here = [
                source for source in spread if source.area.contains(piece.representative_point())
            ]
            density = sum(source.people / source.area.area for source in here)
            where = self.plan.levels.whereabouts(piece)
            found.append((density, sum(source.people for source in here), where))
        return max(found)

    def require_fit(self, max_density: float) -> None:
        """Refuse groups that are spread, alone or together, over `max_density` persons/m²."""
        given = [source.positions for source in self.sources if source.positions is not None]
        _require_apart(given, max_density, self.plan)
        density, people, where = self.densest
        if density > max_density * (1 + 1e-9):
            raise InputError(
                f"{people:.0f} people do not fit: that is {density:.1f} persons/m² around {where}, "
                f"and the limit is {max_density:g}. Use at most "
                f"{int(people * max_density / density + 1e-6)} people, or a larger start area."
            )

    def _inflow_notices(self) -> Iterator[str]:
        for source in self.sources[len(self.groups) :]:
            for name, line in self.lines.items():
                if line.intersects(source.area.buffer(-0.01)):
                    yield (
                        f'The line "{name}" misses some of "{source.name}", who appear up to '
                        f"{ENTRANCE_DEPTH:g} m inside their entrance. Move it further in."
                    )

    def _placed(self, is_plain: bool) -> tuple[Source, ...]:
        sources = []
        for index, group in enumerate(self.groups):
            with at_key(*(() if is_plain else ("groups", index))):
                name = "" if is_plain else f"group {index + 1}"
                sources.append(place_group(group, self.plan, name=name))
        for index, inflow in enumerate(self.inflows):
            with at_key("inflows", index):
                sources.append(place_inflow(inflow, self.plan, name=f"inflow {index + 1}"))
        return tuple(sources)

    def _resized(self, people: float | None, density: float | None, start: Any) -> dict[str, Any]:
        require_positive("The number of people", people)
        require_positive("The density", density)
        if (people, density, start) == (None, None, None):
            return {}
        if any(group.positions is not None for group in self.groups):
            raise InputError("The scenario has exact positions, so its crowd cannot be changed.")
        if len(self.groups) == 1 and not self.inflows:
            new = {"people": people, "density": density} if people or density else {}
            place = _start(self.plan, start, self.groups[0].storey) if start else {}
            return {"groups": [self.groups[0].changed(**new, **place)]}
        if people is None or (density, start) != (None, None):
            raise InputError(
                "The scenario has several groups or an inflow, so only its number of people can be "
                "changed from outside. Set densities and areas in its groups."
            )
        if people < len(self.sources):
            raise InputError(f"The scenario's {len(self.sources)} groups need a person each.")
        shares = np.array([source.people for source in self.sources]) * people / self.people
        spare = np.maximum(shares - 1, 0)  # a small group keeps one person, at the others' cost
        sizes = iter((1 + spare * (people - len(shares)) / (spare.sum() or 1)).tolist())
        return {
            "groups": [group.changed(people=next(sizes), density=None) for group in self.groups],
            "inflows": [inflow.changed(people=next(sizes)) for inflow in self.inflows],
        }


def _start(plan: FloorPlan, area: Any, storey: str | None) -> dict[str, Any]:
    return {"area": area, "storey": storey or (EVERY_STOREY if plan.levels.are_stacked else None)}


def _require_apart(positions: list[Floats], max_density: float, plan: FloorPlan) -> None:
    points = np.concatenate([np.empty((0, 2)), *positions])
    # A small circle catches more than its share, so only twice the limit is sure to be wrong.
    most = round(2 * max_density * np.pi)
    if len(points) <= most:
        return
    if (reach := scipy.spatial.KDTree(points).query(points, [most + 1])[0]).min() < 1:
        raise InputError(
            f"Over {most} people stand within 1 m of {plan.levels.place(points[reach.argmin()])}, "
            "and do not fit. Look for repeated rows or a wrong unit in the positions."
        )
