"""The people of an agent model at one time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geometry.support.arrays import Floats, Indices


class People(NamedTuple):
    """One row for each person on the floor, in the plan's coordinates.

    Attributes:
        id: a number that stays with the person, from 1.
        group: the index of the person's group, or inflow, among `summary["scenario"]["groups"]`.
        position: with shape (people, 2). In a building, the height is a third column.
        velocity: with shape (people, 2). On a flight, its size is the speed along the slope.
        radius: in metres.
        pressure: the contact forces on the body, summed and divided by its circumference, in N/m.
        is_casualty: whether the person has fallen.
        is_stressed: whether stress from a trigger has reached the person.
    """

    id: Indices
    group: Indices
    position: Floats
    velocity: Floats
    radius: Floats
    pressure: Floats
    is_casualty: NDArray[np.bool]
    is_stressed: NDArray[np.bool]
