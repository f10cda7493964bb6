"""Turns storeys and stairs into levels and joins, and checks that they fit together."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString

from geometry.building.levels import Join, Level, Levels
from geometry.building.names import named
from geometry.building.stairs import TABULATED, Ramp, Stair
from geometry.building.storeys import Storey
from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.shapes.operations import Area, extent, polygons, whereabouts
from geometry.shapes.snapping import snap_to_outline
from geometry.support.arrays import Floats
from geometry.support.errors import InputError
from geometry.support.wording import place, quoted

HEADROOM = 2.0
"""In metres. Floor that is closer than this above or below a stair is cut away."""

LEAST_HEADROOM = 1.8
"""Two levels that are closer than this above each other are refused."""

_STEEPEST_STAIR, _STEEPEST_RAMP = math.tan(math.radians(60)), 1 / 8
_SHORTEST_FLIGHT = 0.1


class _End(NamedTuple):
    """One end of a flight, on the flat level of that index."""

    stair: Ramp
    flat: int
    line: LineString

    def missing(self, flat: Level, how: str) -> InputError:
        start, end = (place(*self.line.coords[n][:2]) for n in (0, -1))
        what = "landing" if flat.name == self.stair.name else f'storey "{flat.name}"'
        return InputError(
            f'"{self.stair.name}" misses its {what}: its line from {start} to {end} {how}. That '
            f"floor spans {extent(flat.floor)}. Put the line on its outline or within it, with "
            "floor to step onto."
        )


def storey_named(storeys: Sequence[Storey], name: str) -> int:
    """Its index."""
    return named({each.name: n for n, each in enumerate(storeys)}, name, "storey")


def drawn_line(storey: Storey, line: str | LineString) -> LineString:
    """A line that may be given by its name on a storey."""
    if isinstance(line, str):
        parts = shapely.get_parts(shapely.line_merge(named(storey.lines, line, "line")))
        if len(parts) != 1:
            raise InputError(f'"{line}" is drawn in several pieces. Give the ends of one.')
        return parts[0]
    return line


def unfold(storeys: Sequence[Storey], stairs: Sequence[Ramp]) -> tuple[Levels, list[str]]:
    """The levels, and notices of what was assumed."""
    flats = [
        Level(name=each.name, part=n, floor=each.floor, elevation=each.elevation)
        for n, each in enumerate(storeys)
    ]
    pairs: list[tuple[int, _End, _End]] = []
    for part, stair in enumerate(stairs, len(storeys)):
        ends = _ends(stair, part, storeys, flats)
        pairs += [(part, top, bottom) for top, bottom in zip(ends[::2], ends[1::2], strict=True)]
    flights = [_flight(part, top, bottom, flats) for part, top, bottom in pairs]

    on_stairs, cut = [*flats[len(storeys) :], *flights], []
    for index, storey in enumerate(flats[: len(storeys)]):
        own = [(part, end) for part, *ends in pairs for end in ends if end.flat == index]
        flats[index] = replace(storey, floor=_without_stairs(storey, own, on_stairs))
        cut += [storey.name] * (flats[index].floor.area < storey.floor.area - 0.05)

    joins = [
        Join(end.flat, len(flats) + n, _joined(end, flats[end.flat], flights[n], side))
        for n, (_, *ends) in enumerate(pairs)
        for side, end in enumerate(ends)
    ]
    _require_headroom([*flats, *flights])
    notices = [f"The floor that stairs take up is cut out of {quoted(cut)}."] * bool(cut)
    for part, stair in enumerate(stairs, len(storeys)):
        notices += _slope_notices(stair, [flight for flight in flights if flight.part == part])
    return Levels([*flats, *flights], joins), list(dict.fromkeys(notices))


def _ends(stair: Ramp, part: int, storeys: Sequence[Storey], flats: list[Level]) -> list[_End]:
    """From the top down. Its landings are added to `flats`."""
    try:
        top, bottom = (
            _End(stair, (n := storey_named(storeys, end.storey)), drawn_line(storeys[n], end.line))
            for end in (stair.top, stair.bottom)
        )
    except InputError as error:
        raise InputError(f'"{stair.name}": {error}') from None
    if top.flat == bottom.flat:
        raise InputError(f'"{stair.name}" has both ends on "{stair.top.storey}". Join two storeys.')
    ends = [top]
    for landing in stair.landings:
        if any(isinstance(x, str) for x in (landing.area, landing.upper, landing.lower)):
            raise InputError(f'"{stair.name}": give the area and lines of a landing as numbers.')
        ends += [_End(stair, len(flats), line) for line in (landing.upper, landing.lower)]
        flats.append(
            Level(name=stair.name, part=part, floor=landing.area, elevation=landing.elevation)
        )
    return [*ends, bottom]


def _flight(part: int, top: _End, bottom: _End, flats: list[Level]) -> Level:
    stair, ends = top.stair, np.array([_straight(end, flats[end.flat]) for end in (top, bottom)])
    if shapely.intersects(*shapely.linestrings(ends.swapaxes(0, 1))):
        ends[1] = ends[1, ::-1].copy()
    outline, where = shapely.Polygon([*ends[0], *ends[1, ::-1]]), whereabouts(top.line)
    flight = Level(
        name=stair.name,
        part=part,
        floor=shapely.orient_polygons(outline),
        elevation=flats[bottom.flat].elevation,
        ends=ends,
        rise=flats[top.flat].elevation - flats[bottom.flat].elevation,
        speed_factors=stair.speed_factors,
    )
    if flight.rise < 0 or (flight.rise == 0 and isinstance(stair, Stair)):
        raise InputError(
            f'"{stair.name}" does not lead down from {where}: it goes from an elevation of '
            f"{flats[top.flat].elevation:g} m to {flight.elevation:g} m. Swap its top and bottom, "
            "or correct the elevations."
        )
    is_convex = outline.is_valid and outline.area > 0.999 * outline.convex_hull.area
    if not is_convex or shapely.distance(*shapely.linestrings(ends)) < _SHORTEST_FLIGHT:
        raise InputError(
            f'"{stair.name}" is no straight flight from {where} to {whereabouts(bottom.line)}. '
            "Its two lines must face each other, in the same x and y on every storey. For a turn, "
            "add a landing."
        )
    if flight.rise > _STEEPEST_STAIR * flight.run:
        raise InputError(
            f'"{stair.name}" falls {flight.rise:.3g} m within {flight.run:.3g} m from {where}, '
            "which is a ladder. Move its lines apart, or correct the elevations."
        )
    if (width := np.linalg.norm(np.diff(ends, axis=1), axis=2).min()) < NARROWEST_PASSAGE:
        raise InputError(
            f'"{stair.name}" is {width:.2f} m wide near {where}, and nobody fits through less '
            f"than {NARROWEST_PASSAGE} m. Widen it."
        )
    return flight


def _straight(end: _End, flat: Level) -> Floats:
    """The two ends of the line, on the outline if that is straight there."""
    snapped = snap_to_outline(end.line, flat.floor)
    is_straight = snapped is not None and len(snapped.simplify(0.001).coords) == 2
    return shapely.get_coordinates(snapped if is_straight else end.line)[[0, -1]]


def _without_stairs(storey: Level, own: list[tuple[int, _End]], on_stairs: list[Level]) -> Area:
    """A stair that starts in mid-room takes its whole outline. Any other takes the headroom."""
    in_mid_room = {part for part, end in own if snap_to_outline(end.line, storey.floor) is None}
    thresholds = shapely.MultiLineString([end.line for _, end in own])
    holes = []
    for level in on_stairs:
        # One turn of a stair may well pass over the place where people step onto another.
        is_whole = level.part in in_mid_room and not thresholds.intersects(
            level.floor.buffer(-0.06)
        )
        hole = level.floor if is_whole else _within_headroom(level, storey.elevation)
        holes += [hole] * ((hole & storey.floor).area > 1e-6)
    if not holes:
        return storey.floor
    # Rounding must leave no thread of floor between two flights.
    floor = storey.floor - shapely.union_all(shapely.buffer(holes, 1e-7, join_style="mitre"))
    parts = [part for part in polygons(floor.simplify(1e-6)) if part.area > 1e-4]
    if not parts:
        raise InputError(f'The stairs leave no floor on "{storey.name}". Enlarge it.')
    return shapely.MultiPolygon(parts)


def _within_headroom(level: Level, elevation: float) -> Area:
    if level.ends is None or not level.rise:
        return level.floor if abs(level.elevation - elevation) < HEADROOM else shapely.Polygon()
    limits = (elevation - level.elevation + np.array([-HEADROOM, HEADROOM])) / level.rise
    low, high = (level.ends[1] + x * (level.ends[0] - level.ends[1]) for x in limits.clip(0, 1))
    return shapely.Polygon() if (low == high).all() else shapely.Polygon([*low, *high[::-1]])


def _joined(end: _End, flat: Level, flight: Level, side: int) -> Floats:
    """The ends of the join, with the flat level to their left."""
    assert flight.ends is not None
    ends = flight.ends[side]
    line, along = LineString(ends), (ends[1] - ends[0]) @ [1, 1j]
    if ((flight.ends[1 - side].mean(axis=0) - ends[0]) @ [1, 1j] / along).imag > 0:
        ends, line = ends[::-1], line.reverse()
    if (distance := flat.floor.distance(line)) > 0.001:
        raise end.missing(flat, f"lies {distance:.2f} m off the floor")
    if (off := line - flat.floor.boundary.buffer(0.0005)).length > 0.001:
        raise end.missing(flat, f"leaves the edge of the floor at {whereabouts(off)}")
    if not flat.floor.intersects(line.offset_curve(0.01).centroid):
        raise end.missing(flat, "has no floor behind it")
    return ends


def _require_headroom(levels: list[Level]) -> None:
    inner = shapely.buffer([level.floor for level in levels], -0.03, join_style="mitre")
    for a, b in shapely.STRtree(inner).query(inner, "intersects").T:
        first, second = levels[a], levels[b]
        apart = max(x.elevation - y.elevation - y.rise for x, y in pairwise([first, second, first]))
        if a < b and apart < LEAST_HEADROOM and (both := inner[a] & inner[b]).area > 0.01:
            corners = shapely.get_coordinates(both)
            gaps = first.heights(corners) - second.heights(corners)
            least = np.abs(gaps).min() * (np.ptp(np.sign(gaps)) == 0)
            if least < LEAST_HEADROOM:
                raise InputError(
                    f'"{first.name}" and "{second.name}" lie above each other at '
                    f"{whereabouts(both)}, with only {least:.2f} m between them. Move one, or "
                    "correct the elevations."
                )


def _slope_notices(stair: Ramp, flights: list[Level]) -> Iterator[str]:
    name = stair.stairwell or stair.name
    slope = sum(each.rise for each in flights) / sum(each.run for each in flights)
    if stair.speed_factor:
        return
    if not isinstance(stair, Stair):
        if slope > 1.01 * _STEEPEST_RAMP:
            yield (
                f'The ramp "{name}" falls 1 in {1 / slope:.1f}. People walk down it as fast as on '
                "the level, which is too fast for so steep a ramp. Give it a speed_factor."
            )
        return
    ratio = stair.tread / stair.riser
    if not 0.99 * TABULATED[0] <= ratio <= 1.01 * TABULATED[1]:
        speed = "is extrapolated" if ratio < 1.5 else "is that of the gentlest stair there"
        yield (
            f'The steps of "{name}" ({1000 * stair.riser:.0f}/{1000 * stair.tread:.0f} mm) lie '
            f"outside the SFPE's table, from 191/254 to 165/330. The speed on them {speed}."
        )
    if abs(math.log(slope * ratio)) > 0.2:
        yield (
            f'"{name}" is drawn with a slope of {math.degrees(math.atan(slope)):.0f}°, but its '
            f"steps make {math.degrees(math.atan(1 / ratio)):.0f}°. The speed follows the steps, "
            "and the length follows the drawing. Check both."
        )
