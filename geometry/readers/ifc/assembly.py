"""Puts the storeys and stairs together, and leaves out the parts that do not fit."""

from collections import Counter
from dataclasses import replace

import shapely

from geometry.building.building import Building
from geometry.building.doors import Door
from geometry.building.plan import Exit
from geometry.building.stairs import Ramp
from geometry.building.storeys import Storey
from geometry.readers.ifc.notes import Names, Notes
from geometry.readers.ifc.outlines import (
    common,
    less,
    merged,
    without_pinches,
    without_slivers,
)
from geometry.readers.ifc.passages import Passage
from geometry.readers.ifc.tiers import Tier
from geometry.shapes.gaps import NARROWEST_PASSAGE, close_gaps
from geometry.shapes.operations import is_wider, shifted
from geometry.shapes.spanning import Spans
from geometry.support.errors import InputError


def storey_of(tier: Tier, passages: list[Passage], names: Names, notes: Notes) -> Storey:
    """With its rooms, doors and exits named."""
    floor = without_pinches(tier.floor)
    spans = Spans(close_gaps(floor))
    exits, doors = [], []
    door_counts = Counter(room for passage in passages for room in passage.rooms)
    for passage in passages:
        # An office lends its name to its door, and the corridor does not.
        room = min(passage.rooms, key=door_counts.__getitem__)
        if passage.outside is not None:
            exits.append(Exit(names.new(f"{room} exit"), passage.line))
            if passage.doorway.wall:
                notes.add(
                    "These outer openings hold no door, and are taken as exits. Close any that "
                    "should hold a window",
                    f'"{exits[-1].name}" {notes.where(passage.line)}',
                )
        elif len(lines := spans.along(passage.line)) == 1:
            doors.append(Door(names.new(f"{room} door"), lines[0]))
        else:
            notes.add(
                "These doorways do not run from wall to wall across the floor, so they have no "
                "name. Check that the floor there is as it should be",
                passage.where(notes),
            )
    rooms = {name: without_slivers(common(area, floor), 0.01) for name, area in tier.rooms.items()}
    return Storey(
        name=tier.name,
        elevation=tier.height,
        floor=floor,
        exits=tuple(exits),
        named_doors=tuple(doors),
        areas={name: area for name, area in rooms.items() if is_wider(area, NARROWEST_PASSAGE)},
    )


def assemble_building(storeys: list[Storey], stairs: list[Ramp], notes: Notes) -> Building:
    """Without each stair, exit and door that `Building` refuses, and so names."""
    while True:
        try:
            return Building(storeys=storeys, stairs=stairs)
        except InputError as error:
            parts: list[Ramp | Door | Exit] = [*stairs]
            for storey in storeys:
                parts += [*storey.named_doors, *storey.exits]
            fault = next((part for part in parts if f'"{part.name}"' in str(error)), None)
            if fault is None:
                raise InputError(" ".join([str(error), *notes.sentences()])) from None
            fate = "has no name" if isinstance(fault, Door) else "is left out"
            notes.add(f'"{fault.name}" {fate}. {str(error).split(". ")[0].rstrip(".")}.')
        stairs = [stair for stair in stairs if stair is not fault]
        storeys = [
            replace(
                storey,
                exits=tuple(each for each in storey.exits if each is not fault),
                named_doors=tuple(each for each in storey.named_doors if each is not fault),
            )
            for storey in storeys
        ]


def occupied(building: Building, notes: Notes) -> list[Storey]:
    """Its storeys, with people starting in the rooms that have a way out."""
    levels, storeys = building.levels, []
    reached, sealed = (
        levels.split(building.walkable),
        levels.split(less(building.passable, building.walkable)),
    )
    for index, storey in enumerate(building.storeys):
        free, shut = (shifted(each[index], -levels.shifts[index]) for each in (reached, sealed))
        start = without_slivers(common(merged(storey.areas.values()), free), 0.01)
        cut_off = {name: common(area, shut).area for name, area in storey.areas.items()}
        if start.is_empty and storey.areas:
            notes.add(
                "These storeys have no way out that could be read, and are left empty",
                f'"{storey.name}" ({sum(cut_off.values()):.0f} m²)',
            )
        for name, area in cut_off.items():
            is_whole = area > 0.9 * storey.areas[name].area
            if not start.is_empty and (is_whole or area > 1):
                notes.add(
                    "These rooms have no way out that could be read, and are left empty",
                    f'{"part of " * (not is_whole)}"{name}" on "{storey.name}" ({area:.0f} m²)',
                )
        storeys.append(replace(storey, start_area=shapely.Polygon() if start.is_empty else start))
    return storeys
