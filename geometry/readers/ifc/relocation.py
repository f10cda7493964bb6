"""Moves storeys and stairs, from where they were read to where the project has them."""

from dataclasses import replace

from geometry.building.stairs import Landing, Ramp, StairEnd
from geometry.building.storeys import Storey
from geometry.shapes.operations import shifted
from geometry.support.arrays import Floats


def moved_storey(storey: Storey, shift: Floats) -> Storey:
    """With its rooms, doors and exits."""
    return replace(
        storey,
        floor=shifted(storey.floor, shift),
        exits=tuple(replace(x, line=shifted(x.line, shift)) for x in storey.exits),
        named_doors=tuple(replace(x, line=shifted(x.line, shift)) for x in storey.named_doors),
        areas={name: shifted(area, shift) for name, area in storey.areas.items()},
        start_area=None if storey.start_area is None else shifted(storey.start_area, shift),
    )


def moved_stair(stair: Ramp, shift: Floats) -> Ramp:
    """With its landings."""
    top, bottom = (
        StairEnd(storey=end.storey, line=shifted(end.line, shift))
        for end in (stair.top, stair.bottom)
    )
    landings = tuple(
        Landing(
            area=shifted(each.area, shift),
            elevation=each.elevation,
            upper=shifted(each.upper, shift),
            lower=shifted(each.lower, shift),
        )
        for each in stair.landings
    )
    return stair.model_copy(update={"top": top, "bottom": bottom, "landings": landings})
