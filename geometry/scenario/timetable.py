"""When each exit and door is shut."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geometry.building.doors import listed_doors
from geometry.building.plan import FloorPlan
from geometry.scenario.parts import Closure
from geometry.support.errors import InputError
from geometry.support.record import at_key
from geometry.support.wording import quoted


class Timetable(NamedTuple):
    """Each span is a closure: the index among the exits and doors, its start and its end."""

    openings: int
    spans: tuple[tuple[int, float, float], ...] = ()

    def is_shut(self, time: float) -> NDArray[np.bool]:
        """For each exit, and then each door."""
        shut = np.zeros(self.openings, bool)
        shut[[opening for opening, start, end in self.spans if start <= time < end]] = True
        return shut

    def is_shut_for_good(self, time: float) -> NDArray[np.bool]:
        """Whether each is shut, and never opens again."""
        later = [end for _, _, end in self.spans if time < end < math.inf]
        return np.all([self.is_shut(moment) for moment in (time, *later)], axis=0)

    def switched(self, opening: int, is_open: bool, time: float) -> "Timetable":
        """With this opening shut for good from that time, or with its closure then ending."""
        if not is_open:
            return self._replace(spans=(*self.spans, (opening, time, math.inf)))
        spans = (
            (index, start, time if index == opening and start <= time < end else end)
            for index, start, end in self.spans
        )
        return self._replace(spans=tuple(spans))

    @property
    def last_change(self) -> float:
        """In seconds; 0 if there is none."""
        return max((t for _, *times in self.spans for t in times if t < math.inf), default=0.0)


def plan_timetable(plan: FloorPlan, closures: Sequence[Closure]) -> Timetable:
    """Check the closures against the plan."""
    spans = []
    for index, closure in enumerate(closures):
        with at_key("closures", index, "opening"):
            openings = openings_named(plan, closure.opening)
        spans += [(each, closure.closes_at, closure.opens_at or math.inf) for each in openings]
    timetable = Timetable(len(plan.exits + plan.doors), tuple(spans))
    if timetable.is_shut_for_good(0)[: len(plan.exits)].all():
        raise InputError("closures: every exit is shut throughout. Leave at least one open.")
    return timetable


def openings_named(plan: FloorPlan, name: str) -> list[int]:
    """The index among the exits and then the doors. A stairwell has an entrance on each storey."""
    names = [opening.name for opening in plan.exits + plan.doors]
    alike = [known for known in names if known.casefold() == name.strip().casefold()]
    if name in names or len(alike) == 1:
        return [names.index(name if name in names else alike[0])]
    if stairs := plan.stairs_named(name):
        return [names.index(x.entrance.name) for x in stairs if x.entrance.name in names]
    listed = listed_doors(plan)[:20]
    doors = ", ".join(f'"{door.name}" at {plan.levels.whereabouts(door.line)}' for door in listed)
    known = quoted(dict.fromkeys(each.stairwell or each.name for each in plan.stair_doors))
    raise InputError(
        f'there is no exit or door "{name}", or it is walled up already. '
        f"Exits: {quoted(names[: len(plan.exits)])}. "
        + f"Stairs: {known}. " * bool(known)
        + f"Doors: {doors or 'none'}"
    )
