"""The floors and crowds of the laboratory runs.

Each scenario has the line `LINE`, where flow is counted, and the area `BOX`, where density is. Some
have the area `STRETCH`, in which people's time is taken. Where a real floor went on beyond the
cameras' view, ours ends there, and people enter at the measured rate.
"""

from collections.abc import Sequence
from typing import Any

import shapely
from shapely import box as rectangle

from analysis.measures.bottleneck import Ends
from geometry import Exit, FloorPlan, Group, Inflow, Scenario

LINE, BOX, STRETCH = "line", "box", "stretch"

type Stream = tuple[int, float, float]
"""Its people, their persons/s, and when the first comes."""


def opening(
    width: float,
    length: float,
    *,
    hall: float,
    people: int,
    start: Ends | shapely.Polygon,
    box: Ends = (-1, -1.5, 1, -0.5),
) -> Scenario:
    """A crowd walks towards +y, through an opening whose mouth is centred on the origin."""
    area = start if isinstance(start, shapely.Polygon) else rectangle(*start)
    side, end = hall / 2, length + 3
    walls = rectangle(-side, 0, side, length) - rectangle(-width / 2, 0, width / 2, length)
    return _scenario(
        rectangle(-side, area.bounds[1] - 0.5, side, end) - walls,
        {"exit": (-side, end, side, end)},
        (-width / 2, 0.01, width / 2, 0.01),
        box,
        groups=[Group(area=area, people=people)],
    )


def gate(corridor: float, *, motivation: str) -> Scenario:
    """An entrance gate of 0.5 m, with a bevelled mouth, ends a corridor of this width."""
    side, is_wide = corridor / 2, corridor > 2
    start, people = ((-2.4, 0, 2.4, 5.9), 75) if is_wide else ((-side, 0, side, 17.5), 63)
    lane = rectangle(-0.25, -1.1, 0.25, 0) | shapely.Polygon([(-0.4, 0), (0, -0.4), (0.4, 0)])
    return _scenario(
        rectangle(-side, 0, side, start[3] + 0.8) | lane | rectangle(-1.5, -2.6, 1.5, -1.1),
        {"exit": (-1.5, -2.6, 1.5, -2.6)},
        (-0.25, -0.6, 0.25, -0.6),
        (-0.4, 0.5, 0.4, 1.3) if is_wide else (-0.55, 0.5, 0.55, 2.5),
        groups=[Group(area=start, people=people, motivation=motivation)],
    )


def thin_door(width: float, *, people: int) -> Scenario:
    """A door in a wall of 0.06 m ends a corridor of 1.8 × 8 m. People wait before an entrance."""
    waiting = (-1.6, 8.6, 3.4, 8.6 + people / 3 / 5)
    parts = [
        waiting,
        (0, -4, 1.8, 8.6),
        (-1.6, 4, 3.4, 8),
        (0.9 - width / 2, -4.06, 0.9 + width / 2, -4),
        (-1.6, -6.5, 3.4, -4.06),
    ]
    return _scenario(
        _joined(parts),
        {"exit": (-1.6, -6.5, 3.4, -6.5)},
        (0.9 - width / 2, -4.03, 0.9 + width / 2, -4.03),
        (0, -3, 1.8, -1),
        (0, -4, 1.8, 4),
        groups=[Group(area=waiting, people=people)],
    )


def room_with_door(wall: float) -> Scenario:
    """177 people leave 12 × 7 m by 1.2 m. With no wall to pass, the door is the exit itself."""
    beyond = [(12, 2.9, 12 + wall, 4.1), (12 + wall, 0, 16, 7)] if wall else []
    return _scenario(
        _joined([(0, 0, 12, 7), *beyond]),
        {"exit": (16, 0, 16, 7) if wall else (12, 2.9, 12, 4.1)},
        (12 + wall / 2, 2.9, 12 + wall / 2, 4.1) if wall else None,
        (10.5, 2.5, 11.5, 4.5),
        groups=[Group(area=(0, 0, 12, 7), people=177)],
    )


def corner() -> Scenario:
    """A corridor of 2.4 m turns through a right angle."""
    return _scenario(
        _joined([(-2.4, -2.4, 4.5, 0), (-2.4, 0, 0, 6)]),
        {"exit": (-2.4, 6, 0, 6)},
        (-2.4, 2, 0, 2),
        (0, -2.4, 2, 0),
        (-2.4, -2.4, 3, 3),
        inflows=[Inflow(entrance=(4.5, -2.4, 4.5, 0), people=161, rate=3.74)],
    )


def junction() -> Scenario:
    """Two streams merge in a T whose arms are 2.4 m wide."""
    return _scenario(
        _joined([(-5.5, -2.4, 4.5, 0), (-2.4, 0, 0, 6)]),
        {"exit": (-2.4, 6, 0, 6)},
        (-2.4, 2, 0, 2),
        (-2.4, 1, 0, 3),
        (-4.4, -2.4, 3, 3),
        inflows=[
            Inflow(entrance=(4.5, -2.4, 4.5, 0), people=67, rate=1.17),
            Inflow(entrance=(-5.5, -2.4, -5.5, 0), people=67, rate=1.2, starts_at=2.9),
        ],
    )


def counterflow(north: Stream, south: Stream, *, has_set_sides: bool) -> Scenario:
    """Two streams meet in 3.6 × 8 m, and leave to the side that they like, or half to each."""
    exits, inflows = dict[str, Ends](), list[Inflow]()
    for sign, (people, rate, starts_at) in ((1, north), (-1, south)):
        own = {f"exit {x} {sign}": (x, 5 * sign, x, 8 * sign) for x in (-2.0, 5.6)}
        exits |= own
        choices = [(name,) for name in own] if has_set_sides else [tuple(own)]
        inflows += [
            Inflow(
                entrance=(0, -8 * sign, 3.6, -8 * sign),
                people=people / len(choices),
                rate=rate / len(choices),
                starts_at=starts_at,
                exits=names,
            )
            for names in choices
        ]
    floor = _joined([(-2, -8, 5.6, -4), (0, -4, 3.6, 4), (-2, 4, 5.6, 8)])
    return _scenario(
        floor, exits, (0, 0, 3.6, 0), (0, -1, 3.6, 1), (0, -4, 3.6, 4), inflows=inflows
    )


def _joined(boxes: Sequence[Ends]) -> shapely.Polygon:
    return shapely.union_all([rectangle(*each) for each in boxes]).simplify(0)


def _scenario(
    floor: shapely.Polygon,
    exits: dict[str, Ends],
    line: Ends | None,
    box: Ends,
    stretch: Ends | None = None,
    **crowd: Any,
) -> Scenario:
    ways_out = (Exit(name, shapely.LineString([at[:2], at[2:]])) for name, at in exits.items())
    return Scenario(
        FloorPlan(floor=floor, exits=tuple(ways_out), name="experiment"),
        lines={LINE: line} if line else {},
        areas={BOX: box} | ({STRETCH: stretch} if stretch else {}),
        **crowd,
    )
