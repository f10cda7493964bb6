"""The short way to state a stairwell: two flights and a half landing for each storey."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
import shapely
from pydantic import Field

from geometry.building.stairs import Landing, SpeedFactor, Stair, StairEnd, Step
from geometry.building.storeys import Storey
from geometry.building.unfolding import drawn_line, storey_named
from geometry.shapes.choices import LineChoice
from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.shapes.operations import COMPASS
from geometry.support.errors import InputError
from geometry.support.record import Lowered, Number, Positive, Record


class Stairwell(Record):
    """Stairs that lie above each other, and open onto every storey from `top` to `bottom`.

    Attributes:
        name: each of its stairs is named after this and the storey at its head.
        line: across both flights, where they meet the storeys. The way down is at its first end.
        riser, tread: of a step. With the height of a storey, they set the length of the flights.
        gap: between the two flights, which share the rest of the line.
        landing: the depth of the half landings; by default the width of a flight.
        towards: the side of the line on which the flights lie; by default the one with no floor.
        speed_factor: as for a `Stair`.
    """

    name: str
    top: str
    bottom: str
    line: LineChoice
    riser: Step
    tread: Step
    gap: Annotated[Number, Field(ge=0)] = 0.1
    landing: Positive | None = None
    towards: Annotated[Literal["north", "east", "south", "west"], Lowered] | None = None
    speed_factor: SpeedFactor | None = None

    def stairs(self, storeys: Sequence[Storey]) -> list[Stair]:
        """One from each storey to the next, from the highest down."""
        top, bottom = (storeys[storey_named(storeys, name)] for name in (self.top, self.bottom))
        if top.elevation <= bottom.elevation:
            raise InputError(f'"{top.name}" is not above "{bottom.name}". Swap top and bottom')
        between = [each for each in storeys if bottom.elevation < each.elevation < top.elevation]
        line = drawn_line(top, self.line)
        # A storey of another wing may lie at a height in between.
        served = [top, *(each for each in between if each.floor.dwithin(line, 1.0)), bottom]
        served.sort(key=lambda each: -each.elevation)
        start, end = shapely.get_coordinates(line)[[0, -1]] @ [1, 1j]
        length = abs(end - start)
        width, along = (length - self.gap) / 2, (end - start) / length
        if width < NARROWEST_PASSAGE:
            raise InputError(f"its line is {length:.2f} m long, and must span both flights")
        outwards = self._outwards(served, (start + end) / 2, along)

        def points(*pairs: tuple[float, float]) -> list[list[float]]:
            places = (start + across * along + depth * outwards for across, depth in pairs)
            return [[each.real, each.imag] for each in places]

        stairs = []
        for upper, lower in pairwise(served):
            run = (upper.elevation - lower.elevation) / 2 * self.tread / self.riser
            back = run + (self.landing or width)
            landing = Landing(
                area=points((0, run), (length, run), (length, back), (0, back)),
                elevation=(upper.elevation + lower.elevation) / 2,
                upper=points((0, run), (width, run)),
                lower=points((length - width, run), (length, run)),
            )
            stairs.append(
                Stair(
                    name=f"{self.name} from {upper.name}",
                    top=StairEnd(storey=upper.name, line=points((0, 0), (width, 0))),
                    bottom=StairEnd(
                        storey=lower.name, line=points((length - width, 0), (length, 0))
                    ),
                    landings=(landing,),
                    stairwell=self.name,
                    **self.model_dump(include={"riser", "tread", "speed_factor"}),
                )
            )
        return stairs

    def _outwards(self, served: list[Storey], middle: complex, along: complex) -> complex:
        sides = np.array([1j, -1j]) * along
        if self.towards:
            is_meant = (sides / COMPASS[self.towards]).real > 0.3
        else:
            probes = (middle + 0.3 * sides).view(float).reshape(2, 2)
            is_meant = ~np.all([shapely.contains_xy(s.floor, probes) for s in served], axis=0)
        if not is_meant.any():
            raise InputError(
                'say on which side of its line the flights lie, as with towards = "north"'
            )
        return complex(sides[is_meant][0])
