"""The parts of a scenario, as a user states them. Lengths are in metres, and times in seconds.

An area is a name from the plan, a box (x0, y0, x1, y1), a list of corners or a shapely polygon. A
line is a name from the plan, two ends (x0, y0, x1, y1) or a shapely line. In a building,
coordinates need the name of the `storey` or stair that they lie on. For an area, "*" means every
storey.
"""

from typing import Annotated, Self

from pydantic import Field, model_validator

from geometry.scenario.distribution import Distribution, within
from geometry.scenario.motivation import NORMAL, Motivation
from geometry.shapes.choices import AreaChoice, LineChoice, Points
from geometry.support.record import Listed, Number, Positive, Record, Seconds


class Traits(Record):
    """What the people of a group or an inflow are like. A trait is a number or a `Distribution`.

    Attributes:
        name: for messages and the report.
        speed: on open floor, in m/s; by default the model's own.
        radius: of a body; by default the model's own.
        exits: the names of the only exits that they use; by default all.
        storey: in a building, the one that they start on.
        motivation: how closely they pack in a queue: "calm", "normal", "eager", or from 0 to 1.
    """

    name: str = ""
    speed: Annotated[Distribution | float | None, within(0.05, 10, "m/s")] = None
    radius: Annotated[Distribution | float | None, within(0.1, 0.6, "m")] = None
    exits: Annotated[tuple[str, ...], Listed] = ()
    storey: str | None = None
    motivation: Motivation = NORMAL


class Group(Traits):
    """People who are on the floor at the start.

    Attributes:
        area: over which they are spread evenly; by default the plan's start area, or all floor.
        people: how many. Give this, or `density` in persons/m², or neither for 1 person/m².
        positions: each person's (x, y), in place of those three.
        delay: the pre-movement time, for which each stands still.
    """

    area: AreaChoice | None = None
    people: Positive | None = None
    density: Positive | None = None
    positions: Points | None = None
    delay: Annotated[Distribution | float | None, within(0, 1e6, "s")] = None

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if self.people is not None and self.density is not None:
            raise ValueError("Give the number of people or their density, not both")
        if self.positions is not None and (self.area, self.people, self.density) != (None,) * 3:
            raise ValueError("positions settle who is where, so leave out area, people and density")
        return self


class Inflow(Traits):
    """People who arrive at a steady rate. Where there is no room, they wait outside.

    Attributes:
        entrance: a line on the floor's outline.
        rate: in persons/s.
        people: how many in all.
        starts_at: when they begin to arrive.
    """

    entrance: LineChoice
    rate: Positive
    people: Positive
    starts_at: Seconds = 0.0


class Closure(Record):
    """An exit or door, by name, that is shut from `closes_at` until `opens_at`, or for good.

    It may be a stair or a stairwell. Nobody steps onto that, and those who are on it walk off it.
    """

    opening: str
    closes_at: Seconds = 0.0
    opens_at: Seconds | None = None

    @model_validator(mode="after")
    def _closes_first(self) -> Self:
        if self.opens_at is not None and self.opens_at <= self.closes_at:
            raise ValueError(
                "opens_at must come after closes_at. For an opening that is shut at first, opens "
                "and shuts again, list two closures"
            )
        return self


class SlowArea(Record):
    """Floor, such as seating, on which people walk at `speed_factor` times their speed."""

    area: AreaChoice
    speed_factor: Annotated[Number, Field(ge=0.05, le=1)]
    storey: str | None = None
