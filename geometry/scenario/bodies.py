"""Finds the gaps that are too narrow for a group, and where that leaves it free to start."""

import bisect
from dataclasses import replace

import numpy as np
import shapely

from geometry.building.plan import EXIT_OFFSET, FloorPlan
from geometry.scenario.source import Source
from geometry.scenario.whole import Scenario
from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.shapes.operations import Area, polygons
from geometry.support.errors import InputError

_TOLERANCE = 1e-5


def fit_bodies(scenario: Scenario, *, radius: float | None = None) -> Scenario:
    """The scenario, with each source barred from the gaps that its widest body does not fit.

    People with no stated radius turn sideways, and pass every gap that the plan has kept.

    Args:
        scenario: the scenario.
        radius: of those whose group states none, if the user has set one for the model.

    Raises:
        InputError: if someone has no way out that is wide enough.
    """
    widths = [2 * (p.radius.bounds[1] if p.radius else radius or 0.0) for p in scenario.sources]
    if max(widths) <= NARROWEST_PASSAGE:
        return scenario
    from geometry.building.level_walls import narrowest_steps, walls_of

    plan = scenario.plan
    longest = max(widths) - _TOLERANCE
    chords = [x.shortest_chords(unused_width=0, longest=longest) for x in walls_of(plan).values()]
    gaps = shapely.linestrings(np.concatenate(chords))
    gaps = gaps[~shapely.dwithin(plan.walkable.boundary, shapely.centroid(gaps), 0.002)]
    gaps = np.append(gaps, [x for x in narrowest_steps(plan) if x.length < longest])
    sources, notices = [], []
    for source, width in zip(scenario.sources, widths, strict=True):
        exits = [out.line for out in scenario.outlets if out.exits[0] in source.exits]
        barred = sorted(
            (line for line in (*gaps, *exits) if line.length < width - _TOLERANCE),
            key=shapely.length,
        )
        if barred:
            room = _room(source, width, barred, exits, plan)
            # Sources that are barred from the same gaps get the same width, and so share routes.
            source = replace(source, body_width=barred[-1].length + _TOLERANCE / 2, room=room)
            gap = _gap(barred[-1], plan)
            avoided = gap if len(barred) == 1 else f"{len(barred)} gaps, the widest being {gap}"
            notices.append(
                f'The people of "{source.name}" are up to {width:.2f} m wide, '
                f"so they avoid {avoided}."
            )
        sources.append(source)
    return scenario.with_sources(sources, narrow_gaps=tuple(gaps), notices=tuple(notices))


def _room(
    source: Source,
    width: float,
    barred: list[shapely.LineString],
    exits: list[shapely.LineString],
    plan: FloorPlan,
) -> Area:
    """The source's area, without the pockets in which no such body could stand."""
    if source.positions is not None:
        standing = shapely.MultiPoint(source.positions)
    elif (standing := source.area & plan.walkable.buffer(-width / 2)).is_empty:
        standing = source.area

    def trapped(count: int) -> shapely.Geometry:
        return standing & _cut_off(plan, barred[:count], exits)

    if not trapped(len(barred)).is_empty:
        count = bisect.bisect(range(len(barred)), False, key=lambda n: not trapped(n).is_empty)
        raise InputError(
            f'The people of "{source.name}" are up to {width:.2f} m wide, and from '
            f"{plan.levels.whereabouts(trapped(count))} their best way out leads through "
            f"{_gap(barred[count - 1], plan)}. Widen it, start them elsewhere, or lower their "
            "radius."
        )
    return shapely.MultiPolygon(polygons(source.area - _cut_off(plan, barred, exits)))


def _cut_off(
    plan: FloorPlan, barred: list[shapely.LineString], exits: list[shapely.LineString]
) -> Area:
    plugs = shapely.union_all(shapely.buffer(barred, 0.002, cap_style="square"))
    parts = np.array(polygons(plan.walkable - plugs), object)
    is_reached = plan.lead_to(parts, [x for x in exits if x not in barred], reach=EXIT_OFFSET)
    return shapely.MultiPolygon(list(parts[~is_reached])) if barred else shapely.Polygon()


def _gap(line: shapely.LineString, plan: FloorPlan) -> str:
    return f"the gap of {line.length:.2f} m at {plan.levels.whereabouts(line)}"
