"""Names the doors that a drawing marks inside the floor."""

from itertools import chain, count

from geometry.building.doors import Door
from geometry.building.plan import FloorPlan
from geometry.readers.assembly.exits import is_inside, openings
from geometry.readers.drawings.drawing import Drawing
from geometry.readers.layers.door_symbols import middle_line
from geometry.shapes.operations import whereabouts
from geometry.shapes.snapping import Outline
from geometry.shapes.spanning import Spans


def with_named_doors(plan: FloorPlan, drawing: Drawing, notices: list[str]) -> FloorPlan:
    """The plan with these notices, and with a door for each opening that a door curve spans."""
    groups = [group for group in drawing.curve_groups if group.role == "doors"]
    doors: list[Door] = []
    taken = {exit.name.casefold() for exit in plan.exits}
    if groups:
        spans, outline = Spans(plan.passable), Outline(plan.floor)
    for group in groups:
        inner = [line for line in openings(group) if is_inside(line, outline)]
        fits = [spans.along(middle_line(line) if line.is_closed else line) for line in inner]
        if misfits := [line for line, fit in zip(inner, fits, strict=True) if not fit]:
            notices.append(
                f'{len(misfits)} curve(s) of "{group.label}", as at {whereabouts(misfits[0])}, '
                "neither lie on the outline nor run from wall to wall, so they are no doors."
            )
        lines = [line for fit in fits for line in fit]
        numbered = (f"{group.label} {number}" for number in count(1))
        names = chain([group.label] if len(lines) == 1 else [], numbered)
        for line in lines:
            doors.append(Door(next(name for name in names if name.casefold() not in taken), line))
            taken.add(doors[-1].name.casefold())
    return plan.amended(named_doors=tuple(doors), notices=(*plan.notices, *notices))
