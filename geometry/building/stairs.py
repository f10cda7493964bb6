"""Stairs and ramps, as a user states them, and how fast people walk on them."""

import math
from typing import Annotated

from pydantic import Field

from geometry.shapes.choices import AreaChoice, LineChoice
from geometry.support.record import Number, Record

ONE_STEP = 0.21
"""In metres. Floors that differ by no more are one floor."""

CLIMBING = 0.9
"""The speed up a flight, over that down it: the mean ratio of the two bands of RiMEA's test 13."""

TABULATED = (254 / 191, 330 / 165)
"""The least and the greatest tread over riser in the SFPE's table."""

ONTO_THE_STAIR = 0.02
"""In metres: where people are counted, and where a stair is shut."""

_USUAL_SPEED = 1.34
"""In m/s. Someone who walks at this on the level has the SFPE's free speed on a stair."""

Step = Annotated[Number, Field(ge=0.05, le=1)]
SpeedFactor = Annotated[Number, Field(ge=0.05, le=1)]


class StairEnd(Record):
    """The `line` along the first or last step, on the `storey` of that name."""

    storey: str
    line: LineChoice


class Landing(Record):
    """Level floor between two flights.

    Attributes:
        area: its outline.
        elevation: in metres.
        upper: the line on its outline where the flight above ends.
        lower: the one where the flight below begins.
    """

    area: AreaChoice
    elevation: Number
    upper: LineChoice
    lower: LineChoice


class Ramp(Record):
    """Straight flights from a line on one storey down to a line on another, with no steps.

    Attributes:
        name: for closures and results.
        top, bottom: its ends. One that lies in mid-room cuts the flights out of that floor.
        landings: between its flights, from the highest down.
        speed_factor: the speed along the slope, up or down, over that on the level.
        stairwell: the name that it shares with the stairs above and below it, if any.
    """

    name: str
    top: StairEnd
    bottom: StairEnd
    landings: tuple[Landing, ...] = ()
    speed_factor: SpeedFactor | None = None
    stairwell: str | None = None

    @property
    def speed_factors(self) -> tuple[float, float]:
        """Along the slope: going down, and going up."""
        if self.speed_factor:
            return self.speed_factor, self.speed_factor
        return self._default_speed_factor, CLIMBING * self._default_speed_factor

    @property
    def _default_speed_factor(self) -> float:
        return 1.0


class Stair(Ramp):
    """As a `Ramp`, with steps that rise by `riser` and are `tread` deep, both in metres."""

    riser: Step
    tread: Step

    @property
    def _default_speed_factor(self) -> float:
        """The SFPE's k (1 − 0.266 D) at D = 0.54/m², with k = 0.863 √(tread/riser).

        A stair that is gentler than any in the table gets no credit for it.
        """
        k = 0.863 * math.sqrt(min(self.tread / self.riser, TABULATED[1]))
        return k * (1 - 0.266 * 0.54) / _USUAL_SPEED
