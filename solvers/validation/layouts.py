"""The floors and buildings of the published cases that have stairs or ramps.

A stair needs floor at both ends, so one with "an exit at its foot" ends on a short threshold.
"""

import math
from typing import Any

import shapely
from shapely import LineString, box

from geometry import Building, Exit, Group, Ramp, Scenario, Stair, StairEnd, Stairwell, Storey
from geometry.shapes.operations import Area

THRESHOLD = 0.4
"""In metres."""
SPEED = 1.34
"""In m/s, on the level. A hand value has one speed for everyone, and so do the cases with one."""


def flight(
    start: Area,
    *,
    width: float,
    run: float,
    rise: float,
    goal: Area | None = None,
    exit_width: float | None = None,
    **steps: Any,
) -> Building:
    """A flight along y = 0, from the storey "start" at x = 0 to "goal", whose far end is the exit.

    It leads down if `rise` is negative. With no `steps` it is a ramp.
    """
    if goal is None:
        goal = box(run, -width / 2, run + THRESHOLD, width / 2)
    ends = [
        StairEnd(storey=name, line=_across(x, width)) for name, x in (("start", 0), ("goal", run))
    ]
    top, bottom = ends if rise < 0 else ends[::-1]
    exit = Exit("exit", _across(goal.bounds[2], exit_width or width))
    return Building(
        storeys=[
            Storey(name="start", elevation=0, floor=start),
            Storey(name="goal", elevation=rise, floor=goal, exits=(exit,)),
        ],
        stairs=[(Stair if steps else Ramp)(name="stair", top=top, bottom=bottom, **steps)],
    )


def sloping(length: float, riser: float = 0.18, tread: float = 0.28) -> dict[str, Any]:
    """The keywords of `flight` for a stair that leads down, and is this long along its slope."""
    steps = length / math.hypot(riser, tread)
    return {"run": steps * tread, "rise": -steps * riser, "riser": riser, "tread": tread}


def lone_walker(length: float, *, is_climbing: bool) -> Scenario:
    """One person who is set to 1 m/s on a stair 2 m wide."""
    stair = sloping(length)
    stair["rise"] *= -1 if is_climbing else 1
    beyond = box(stair["run"], -1, stair["run"] + 2, 1)
    plan = flight(box(-3, -1, 0, 1), width=2, goal=beyond, speed_factor=1, **stair)
    return Scenario(plan, groups=[Group(storey="start", positions=[(-2, 0)], speed=1.0)])


def one_flight(people: int, *, width: float = 1.0, length: float = 10.0) -> Scenario:
    """A room of 200 × 5 m, whose people stand at the head of the stair, 2 to a square metre."""
    plan = flight(box(-200, -2.5, 0, 2.5), width=width, **sloping(length))
    if people == 1:
        return Scenario(plan, groups=[Group(storey="start", positions=[(-0.2, 0)], speed=SPEED)])
    area = (-people / 10, -2.5, 0, 2.5)
    return Scenario(plan, groups=[Group(storey="start", area=area, people=people, speed=SPEED)])


def two_stairs(distance: float, *, speed: float = SPEED) -> Scenario:
    """Example 1 of the SFPE's guide. The crowd's front starts this far from the doors.

    A crowd cannot stand on one line, so the room is lengthened to hold it behind that.
    """
    stair, depth = sloping(15.24, 0.178, 0.279), 300 / 2.5 / 9.14
    front, foot = -0.6 - distance, stair["run"] + 0.6
    upper = [box(min(-61.6, front - depth), 0, -0.6, 9.14)]
    thresholds, exits, stairs = [], [], []
    for name, y in (("south", 9.14 / 4), ("north", 9.14 * 3 / 4)):
        upper += [box(-0.6, y - 0.405, -0.5, y + 0.405), box(-0.5, y - 0.56, 0, y + 0.56)]
        thresholds.append(box(stair["run"], y - 0.56, foot, y + 0.56))
        exits.append(Exit(f"exit {name}", _across(foot, 0.81, y)))
        top = StairEnd(storey="upper", line=_across(0, 1.12, y))
        bottom = StairEnd(storey="ground", line=_across(stair["run"], 1.12, y))
        stairs.append(Stair(name=name, top=top, bottom=bottom, riser=0.178, tread=0.279))
    storeys = [
        Storey(name="upper", elevation=-stair["rise"], floor=shapely.union_all(upper)),
        Storey(name="ground", elevation=0, floor=shapely.union_all(thresholds), exits=tuple(exits)),
    ]
    crowd = Group(storey="upper", area=(front - depth, 0, front, 9.14), people=300, speed=speed)
    return Scenario(Building(storeys=storeys, stairs=stairs), groups=[crowd])


def office_tower(storeys: int = 9, *, people: int = 300, length: float = 91.4) -> Scenario:
    """The SFPE's nine-storey office, with so many people on each storey above the street.

    Two strips of offices flank a corridor, which has a door to a stairwell at each end.
    """
    wall, half, well = 0.1, 1.22, 1.17
    strips = [box(0, side * (half + wall), length, side * (half + wall + 10.8)) for side in (-1, 1)]
    posts = [length * (n + 0.5) / 6 - 0.4825 for n in range(6)]
    doors = [box(x, -half - wall, x + 0.965, half + wall) for x in posts]
    ends = {"west": -wall - 1.2, "east": length + wall + 1.2}
    landings = [
        box(ends["west"], -well, -wall, well),
        box(length + wall, -well, ends["east"], well),
    ]
    corridor = [box(0, -half, length, half), box(-wall, -0.455, length + wall, 0.455)]
    floor = shapely.union_all([*strips, *doors, *corridor, *landings])
    exits = (
        Exit("exit west", _across(-wall, 0.91, 0.6)),
        Exit("exit east", _across(length + wall, 0.91, 0.6)),
    )
    names = [f"floor {n + 1}" for n in range(storeys)]
    street = Storey(name=names[0], elevation=0, floor=shapely.union_all(landings), exits=exits)
    above = [Storey(name=names[n], elevation=3.66 * n, floor=floor) for n in range(1, storeys)]
    steps: dict[str, Any] = {"riser": 0.178, "tread": 0.279, "landing": 1.2}
    wells = [
        Stairwell(name=name, top=names[-1], bottom=names[0], line=_across(x, 2 * well), **steps)
        for name, x in ends.items()
    ]
    offices = shapely.MultiPolygon(strips)
    return Scenario(
        Building(storeys=[street, *above], stairs=wells, name="office tower"),
        groups=[Group(storey=name, area=offices, people=people) for name in names[1:]],
    )


def room_and_stair(people: int, *, rise: float) -> Scenario:
    """A room of 8 × 5 m, a corridor of 12 × 2 m, and a stair that is 10 m long in plan."""
    room = box(-20, -2.5, -12, 2.5)
    plan = flight(room | box(-12, -1, 0, 1), width=2, run=10, rise=rise, riser=0.174, tread=0.29)
    areas = {"room": (-14, -1, -12, 1), "corridor": (-10, -1, -6, 1), "stair": (-2, -1, 0, 1)}
    return Scenario(
        plan,
        groups=[Group(storey="start", area=room, people=people)],
        areas={name: {"storey": "start", "area": area} for name, area in areas.items()},
    )


def steep_stair(width: float, *, rise: float, people: int = 100) -> Scenario:
    """A stair of 45°, for people who walk at 1 m/s."""
    plan = flight(box(-10, -5, 0, 5), width=width, run=abs(rise), rise=rise, riser=0.2, tread=0.2)
    return Scenario(plan, groups=[Group(storey="start", people=people, speed=1.0)])


def ramp(leader: dict[str, float]) -> Scenario:
    """24 people behind one with these traits, in two rooms of 5 × 4 m with a ramp between."""
    plan = flight(
        box(-5, -2, 0, 2), width=1.5, run=12, rise=1, goal=box(12, -2, 17, 2), exit_width=1
    )
    first = Group(storey="start", positions=[(-0.5, 0)], **leader)  # type: ignore[arg-type]
    rest = Group(storey="start", area=(-5, -2, -1.5, 2), people=24, speed=1.25)
    return Scenario(plan, groups=[first, rest])


def passage(*, rise: float) -> Scenario:
    """100 people leave a room of 10 × 10 m by a passage with 5 m of stair in it."""
    room = box(-12, -5, -2, 5)
    steps: dict[str, Any] = {"run": 5, "rise": rise, "riser": 0.17, "tread": 0.29}
    plan = flight(room | box(-2, -1, 0, 1), width=2, goal=box(5, -1, 7, 1), **steps)
    return Scenario(
        plan,
        groups=[Group(storey="start", area=room, people=100)],
        areas={"stair": {"storey": "stair", "area": (0.5, -1, 4.5, 1)}},
    )


def three_storeys(speed: Any) -> Scenario:
    """Rooms of 2 × 3 m with 4 people each, in four rows on two corridors, and one stairwell."""

    def row(count: int, y: float, door_y: float) -> tuple[list[Area], list[Area]]:
        lefts = [23.1 - 2.1 * (n + 1) - 2.1 * (count == 8) for n in range(count)]
        doors = [box(x + 0.5, door_y, x + 1.5, door_y + 0.1) for x in lefts]
        return [box(x, y, x + 2, y + 3) for x in lefts], doors

    ways = [box(0, 3.1, 23, 5.1), box(0, 11.4, 23, 13.4), box(0, 3.1, 4.1, 13.4)]
    ways.append(box(21, 3.1, 23, 13.4))
    storeys, groups = [], []
    for n, name in enumerate(("ground", "first", "second")):
        rows = [row(11 if n else 9, 0, 3), row(8, 5.2, 5.1), row(8, 8.3, 11.3), row(11, 13.5, 13.4)]
        rooms, doors = ([part for each in rows for part in each[kind]] for kind in (0, 1))
        exits = () if n else (Exit("exit", LineString([(1, 3.1), (3, 3.1)])),)
        floor = shapely.union_all([*ways, *rooms, *doors], grid_size=1e-6)
        storeys.append(Storey(name=name, elevation=3 * n, floor=floor, exits=exits))
        area = shapely.MultiPolygon(rooms)
        groups.append(Group(storey=name, area=area, people=4 * len(rooms), speed=speed))
    line = (0, 10.3, 0, 6.2)
    well = Stairwell(name="stair", top="second", bottom="ground", line=line, riser=0.17, tread=0.29)
    return Scenario(Building(storeys=storeys, stairs=[well]), groups=groups)


def short_cut_downstairs(detour: float) -> Scenario:
    """The way on the level bends out by `detour` metres. The other leads down and up again."""
    sides = [
        box(0, 0, 4, detour + 4),
        box(20, 0, 24, detour + 4),
        box(0, detour + 2, 24, detour + 4),
    ]
    exit = Exit("exit", _across(24, 2, 1))
    storeys = [
        Storey(name="upper", elevation=3, floor=shapely.union_all(sides), exits=(exit,)),
        Storey(name="lower", elevation=0, floor=box(9, 0, 15, 2)),
    ]
    stairs = [
        Stair(
            name=name,
            top=StairEnd(storey="upper", line=_across(top, 2, 1)),
            bottom=StairEnd(storey="lower", line=_across(bottom, 2, 1)),
            riser=0.174,
            tread=0.29,
        )
        for name, top, bottom in (("down", 4, 9), ("up", 20, 15))
    ]
    crowd = Group(storey="upper", area=(0, 0, 4, 4), people=20)
    return Scenario(Building(storeys=storeys, stairs=stairs), groups=[crowd])


def _across(x: float, width: float, y: float = 0.0) -> LineString:
    return LineString([(x, y - width / 2), (x, y + width / 2)])
