"""The floors that whole commands are timed on."""

import shapely
from shapely import LineString, box

from geometry import Exit, FloorPlan, Room

HALL_EXITS_AT = (7.5, 22.5)
PEOPLE = 1000


def hall() -> Room:
    """30 × 20 m, with two exits of 1 m in the south wall."""
    room = Room(30, 20)
    for centre in HALL_EXITS_AT:
        room = room.with_exit("south", at=centre, width=1)
    return room


def office_floor() -> FloorPlan:
    """60 rooms of 5 × 6 m with 0.9 m doors, along a 2.2 m corridor that is open at both ends."""
    wall, half = 0.2, 1.1
    length, parts = 30 * (5 + wall) - wall, []
    for west in ((5 + wall) * room for room in range(30)):
        parts += [box(west, y, west + 5, y + 6) for y in (half + wall, -half - wall - 6)]
        parts.append(box(west + 0.5, -half - wall, west + 1.4, half + wall))
    exits = tuple(
        Exit(name, LineString([(x, -half), (x, half)]))
        for name, x in (("exit west", 0), ("exit east", length))
    )
    return FloorPlan(floor=shapely.union_all([*parts, box(0, -half, length, half)]), exits=exits)
