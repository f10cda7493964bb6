"""An office drill in Helsinki, with six floors and one stair (Hostikka et al. 2007).

The dimensions are those of the FDS+Evac guide's model of it, and so are the times at which people
stepped into the stairwell. Only each door's number of people, mean and deviation are used here.
"""

import math

import shapely
from shapely import LineString, box

from geometry import Building, Exit, Inflow, Landing, Scenario, Stair, StairEnd, Storey

MEASURED = {50: 216, 90: 304}
"""The seconds after which that percentage of the people were in the street."""

_ELEVATIONS = (0.0, 4.0, 7.5, 11.0, 14.5, 18.0)

_ENTRIES = (
    # floor, door, people, and the mean and standard deviation of their times in seconds
    (1, "east", 79, 164, 49),
    (1, "west", 3, 266, 78),
    (2, "west", 5, 176, 46),
    (3, "east", 7, 154, 137),
    (3, "west", 13, 114, 83),
    (4, "east", 122, 162, 46),
    (4, "west", 11, 81, 4),
    (5, "east", 6, 136, 4),
    (5, "west", 2, 259, 1),
    (6, "east", 19, 114, 66),
    (6, "west", 13, 106, 73),
)
_HALL_DOORS = {"west": (0.5, 1.25, 0.5, 2.25), "east": (3.25, 1.25, 3.25, 2.25)}
_LANDING_DOORS = {"west": (0, 1, 0, 2), "east": (3.25, 0.75, 3.25, 1.75)}


def helsinki() -> Scenario:
    """Each door lets its people in at a steady rate, with the measured mean and deviation."""
    inflows = []
    for floor, door, people, mean, deviation in _ENTRIES:
        half = min(math.sqrt(3) * deviation, mean)
        inflows.append(
            Inflow(
                storey=f"floor {floor}",
                entrance=(_HALL_DOORS if floor == 1 else _LANDING_DOORS)[door],
                people=people,
                rate=people / (2 * half),
                starts_at=mean - half,
            )
        )
    return Scenario(_stairwell(), inflows=inflows)


def _stairwell() -> Building:
    solids = [box(1.75, low, 2, high) for low, high in ((0, 1.25), (2.25, 3), (3.5, 4.25))]
    hall = box(0.5, 1, 3.25, 11.5) - shapely.union_all(solids)
    street = Exit("exit", LineString([(1.715, 11.5), (2.785, 11.5)]))
    landing = (box(0, 0, 3.25, 2.5) | box(0.5, -0.25, 3.25, 0)) - box(1.75, -1, 2, 0.25)
    storeys, stairs = [Storey(name="floor 1", elevation=0, floor=hall, exits=(street,))], []
    for floor, elevation in enumerate(_ELEVATIONS[1:], 2):
        storeys.append(Storey(name=f"floor {floor}", elevation=elevation, floor=landing))
        foot = 1 if floor == 2 else -0.25
        half_landing = Landing(
            area=(0.5, -4.75, 3.25, -3.5),
            elevation=elevation - 1.75,
            upper=(0.5, -3.5, 1.75, -3.5),
            lower=(2, -3.5, 3.25, -3.5),
        )
        stairs.append(
            Stair(
                name=f"stair from {floor}",
                top=StairEnd(storey=f"floor {floor}", line=(0.5, -0.25, 1.75, -0.25)),
                bottom=StairEnd(storey=f"floor {floor - 1}", line=(2, foot, 3.25, foot)),
                landings=(half_landing,),
                riser=0.135,
                tread=0.26,
            )
        )
    return Building(storeys=storeys, stairs=stairs, name="Helsinki drill")
