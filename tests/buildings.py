"""Small buildings that many tests share."""

import numpy as np
import shapely
from shapely import LineString, box

from geometry import Building, Exit, Group, Scenario, Stair, StairEnd, Stairwell, Storey

STEPS = {"riser": 0.18, "tread": 0.28}
RISE, RUN = 2.7, 4.2


def exit_at(*ends, name="exit"):
    return Exit(name, LineString([ends[:2], ends[2:]]))


def flight(name, top, bottom, kind=Stair, storeys=("upper", "ground"), **more):
    return kind(
        name=name,
        top=StairEnd(storey=storeys[0], line=top),
        bottom=StairEnd(storey=storeys[1], line=bottom),
        **(STEPS if kind is Stair else {}) | more,
    )


def two_stairs():
    """A hall above a passage, the same to east and west, with a stair 1 m wide at each end."""
    ground = box(-7.2 - 2, -1, 7.2 + 2, 1) - box(-7.2, -1, 7.2, 1)
    exits = (
        exit_at(-9.2, -1, -9.2, 1, name="west exit"),
        exit_at(9.2, -1, 9.2, 1, name="east exit"),
    )
    return Building(
        storeys=[
            Storey(name="ground", elevation=0, floor=ground, exits=exits),
            Storey(name="upper", elevation=RISE, floor=box(-3, -3, 3, 3)),
        ],
        stairs=[
            flight(name, (x * 3, -0.5, x * 3, 0.5), (x * 7.2, -0.5, x * 7.2, 0.5))
            for name, x in (("west", -1), ("east", 1))
        ],
    )


def tower(storeys=3, *, width=1.2, door=1.2, exit_on=0, turn=0.0, origin=(0, 0), height=3.0):
    """Rooms of 5 × 4 m above each other, with a stairwell in the east, turned and moved."""

    def placed(shape):
        turned = shapely.affinity.rotate(shape, turn, origin=(0, 0))
        return shapely.affinity.translate(turned, *origin)

    exit = Exit("exit", placed(LineString([(0, 2 - door / 2), (0, 2 + door / 2)])))
    floors = [
        Storey(
            name=f"floor {n}",
            elevation=height * n,
            floor=placed(box(0, 0, 5, 4)),
            exits=(exit,) * (n == exit_on),
        )
        for n in range(storeys)
    ]
    line = placed(LineString([(5, 0.3), (5, 0.4 + 2 * width)]))
    well = Stairwell(name="well", top=floors[-1].name, bottom="floor 0", line=line, **STEPS)
    return Building(storeys=floors, stairs=[well])


def crowded(building, people):
    """So many on each storey that has no exit."""
    names = [storey.name for storey in building.storeys if not storey.exits]
    return Scenario(building, groups=[Group(storey=name, people=people) for name in names])


def random_tower(seed):
    """A crowded tower at any angle, with the widths of its stair and its exit."""
    random = np.random.default_rng(seed)
    storeys = int(random.integers(2, 5))
    width, door = random.uniform(0.8, 1.6, 2)
    building = tower(
        storeys,
        width=width,
        door=door,
        exit_on=int(random.choice([0, storeys - 1])),
        turn=random.uniform(0, 360),
        origin=random.uniform(-100, 100, 2),
        height=random.uniform(2.6, 4),
    )
    return crowded(building, int(random.integers(10, 25))), width, door
