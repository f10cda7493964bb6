"""Finds the gaps that are too narrow for a group, and where that leaves it free to start."""

import bisect
from dataclasses import replace

import numpy as np
import shapely

from geometry.errors import InputError
from geometry.gaps import NARROWEST_PASSAGE
from geometry.plan import EXIT_OFFSET
from geometry.scenario.party import Party
from geometry.scenario.whole import Scenario
from geometry.shapes import Area, polygons, whereabouts

_HAIR = 1e-5


def fit_bodies(scenario: Scenario, *, radius: float | None = None) -> Scenario:
    """The scenario, with each party barred from the gaps that its widest body does not fit.

    People with no stated radius turn sideways, and pass every gap that the plan has kept.

    Args:
        scenario: the scenario.
        radius: of those whose group states none, if the user has set one for the model.

    Raises:
        InputError: if someone has no way out that is wide enough.
    """
    widths = [2 * (p.radius.bounds[1] if p.radius else radius or 0.0) for p in scenario.parties]
    if max(widths) <= NARROWEST_PASSAGE:
        return scenario
    from geometry.chords import Walls

    plan = scenario.plan
    walls = Walls(plan.walkable, plan.walls)
    gaps = shapely.linestrings(walls.shortest_chords(unused_width=0, longest=max(widths) - _HAIR))
    gaps = gaps[~shapely.dwithin(plan.walkable.boundary, shapely.centroid(gaps), 0.002)]
    parties, notices = [], []
    for party, width in zip(scenario.parties, widths, strict=True):
        exits = [out.line for out in scenario.outlets if out.exits[0] in party.exits]
        barred = sorted(
            (line for line in (*gaps, *exits) if line.length < width - _HAIR), key=shapely.length
        )
        if barred:
            room = _room(party, width, barred, exits, plan.walkable)
            # Parties that are barred from the same gaps get the same width, and so share routes.
            party = replace(party, body_width=barred[-1].length + _HAIR / 2, room=room)
            gap = _gap(barred[-1])
            avoided = gap if len(barred) == 1 else f"{len(barred)} gaps, the widest being {gap}"
            notices.append(
                f'The people of "{party.name}" are up to {width:.2f} m wide, '
                f"so they avoid {avoided}."
            )
        parties.append(party)
    return scenario.with_parties(parties, narrow_gaps=tuple(gaps), notices=tuple(notices))


def _room(
    party: Party,
    width: float,
    barred: list[shapely.LineString],
    exits: list[shapely.LineString],
    floor: Area,
) -> Area:
    """The party's area, without the pockets in which no such body could stand."""
    if party.positions is not None:
        standing = shapely.MultiPoint(party.positions)
    elif (standing := party.area & floor.buffer(-width / 2)).is_empty:
        standing = party.area

    def trapped(count: int) -> shapely.Geometry:
        return standing & _cut_off(floor, barred[:count], exits)

    if not trapped(len(barred)).is_empty:
        count = bisect.bisect(range(len(barred)), False, key=lambda n: not trapped(n).is_empty)
        raise InputError(
            f'The people of "{party.name}" are up to {width:.2f} m wide, and from '
            f"{whereabouts(trapped(count))} their best way out leads through "
            f"{_gap(barred[count - 1])}. Widen it, start them elsewhere, or lower their radius."
        )
    return shapely.MultiPolygon(polygons(party.area - _cut_off(floor, barred, exits)))


def _cut_off(
    floor: Area, barred: list[shapely.LineString], exits: list[shapely.LineString]
) -> Area:
    plugs = shapely.union_all(shapely.buffer(barred, 0.002, cap_style="square"))
    parts = np.array(polygons(floor - plugs), object)
    usable = np.array([exit for exit in exits if exit not in barred], object)
    middles = shapely.line_interpolate_point(usable, 0.5, normalized=True)
    reached = shapely.STRtree(parts).query(middles, "dwithin", distance=EXIT_OFFSET)[1]
    return shapely.MultiPolygon(list(np.delete(parts, reached))) if barred else shapely.Polygon()


def _gap(line: shapely.LineString) -> str:
    return f"the gap of {line.length:.2f} m at {whereabouts(line)}"
