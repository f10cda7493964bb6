"""Turns the rooms of a tier into floor: less what stands in them, and with what links them."""

from typing import NamedTuple

import shapely

from geometry.building.stairs import ONE_STEP
from geometry.building.unfolding import LEAST_HEADROOM
from geometry.readers.ifc.barriers import THICKEST_WALL, Barriers
from geometry.readers.ifc.doorways import Doorway
from geometry.readers.ifc.flights import ModelStair
from geometry.readers.ifc.notes import Notes
from geometry.readers.ifc.outlines import (
    Frame,
    Span,
    common,
    filled,
    grown,
    less,
    merged,
    without_cracks,
    without_slivers,
)
from geometry.readers.ifc.solids import Surface
from geometry.readers.ifc.tiers import Space, Tier
from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.shapes.operations import Area, is_wider, polygons

_NEAR_MISS = 0.04
"""Rooms that are closer than this touch."""

_WIDEST_GAP_IN_A_WALL = 4.0
_SMALLEST_ROOM = 1.2


class Surroundings(NamedTuple):
    """What a tier's doors may open onto.

    Attributes:
        walls: all that is solid.
        indoors: all that walls and rooms enclose.
        fenced: all that they enclose together with railings.
        flights: the ends of those that meet it, as `Flight.end` gives them.
    """

    walls: Area
    indoors: Area
    fenced: Area
    flights: list[tuple[Frame, Span]]


def lay_floor(
    tier: Tier,
    spaces: list[Space],
    slabs: list[Surface],
    doorways: list[Doorway],
    steps: list[ModelStair],
    barriers: Barriers,
    notes: Notes,
) -> Surroundings:
    """Set the tier's `floor`, as yet without its doorways."""
    walls, railings = barriers.at(tier.height), barriers.railings(tier.height)
    shell = merged([barriers.outlines(tier.height), *(each.footprint for each in doorways)])
    beside = [s for s in spaces if s.solid.low < tier.height + 1.8 and s.solid.high > tier.height]
    beside = [s for s in beside if s.name in tier.rooms or s.solid.high > tier.height + 0.5]
    for space in _outdoors(tier, beside, shell, slabs):
        notes.add("These spaces lie outdoors, and are left out", f'"{space.name}"')
        del tier.rooms[space.name]
        beside.remove(space)
    taken = merged(space.solid.outline for space in beside)
    indoors = _enclosed(merged([shell, taken]))
    if not any(element.is_a("IfcWall") for element, _ in barriers.sections(tier.height)):
        notes.add(
            "These storeys have no walls, so rooms that touch are open to each other",
            f'"{tier.name}"',
        )
    bare = less(common(indoors, tier.slabs), walls, taken, merged(x.footprint for x in doorways))
    ends = [
        (frame, across)
        for each in steps
        for flight in each.flights
        for frame, across, height in (flight.end(is_head=False), flight.end(is_head=True))
        if abs(height - tier.height) < ONE_STEP + 0.1
    ]
    fronts = [frame.box((0, 0.4), across) for frame, across in ends]
    links = _links(tier, bare, walls, doorways, fronts, barriers)
    for link in links:
        notes.add(
            "Floor that no space covers links rooms, doors or stairs. People cross it, but nobody "
            "starts on it",
            f"{link.area:.1f} m² {notes.where(link, tier.name)}",
        )
    stairs = merged(each.solid.hull for each in steps if not each.is_slab)
    for rest in polygons(without_slivers(less(bare, stairs, *links), _SMALLEST_ROOM)):
        notes.add(
            "This floor has no space, and is left out",
            f"{rest.area:.0f} m² {notes.where(rest, tier.name)}",
        )
    # A stair's own landing at the height of a storey is part of that storey's floor.
    landings = [
        landing.area
        for each in steps
        for landing in each.landings
        if abs(landing.height - tier.height) < 0.1 and indoors.contains(landing.area.centroid)
    ]
    floor = without_cracks(merged([*tier.rooms.values(), *links, *landings]), _NEAR_MISS)
    tier.floor = without_slivers(less(floor, walls, railings), _NEAR_MISS).simplify(0.003)
    return Surroundings(walls, indoors, _enclosed(merged([indoors, railings])), ends)


def keep_headroom(tiers: list[Tier]) -> None:
    """Nobody walks close beneath another floor, such as a stage or a landing."""
    for tier in tiers:
        above = merged(x.floor for x in tiers if 0 < x.height - tier.height < LEAST_HEADROOM)
        if common(tier.floor, above).area > 0.01:
            tier.floor = without_slivers(less(tier.floor, above), 0.004)


def _enclosed(outlines: Area) -> Area:
    return grown(filled(grown(outlines, THICKEST_WALL / 2)), -THICKEST_WALL / 2)


def _outdoors(tier: Tier, spaces: list[Space], shell: Area, slabs: list[Surface]) -> list[Space]:
    """Terraces and balconies.

    To mistake a room for one would turn its doors into exits. So most of the storey must be walled
    in, and the space must have open sides, and it must have no roof or be marked as external.
    """
    walled, rooms = _enclosed(shell), merged(tier.rooms.values())
    inside = common(rooms, walled).area
    if inside > 0.999 * rooms.area:
        return []
    roofs = merged(slab.area for slab in slabs if slab.height > tier.height + 2)
    is_roofed = common(roofs, common(rooms, walled)).area > 0.5 * inside > 0.1 * rooms.area
    found = []
    for space in spaces:
        outline = space.solid.outline
        if space.name not in tier.rooms or common(outline, walled).area > 0.5 * outline.area:
            continue
        others = merged([shell, *(each.solid.outline for each in spaces if each is not space)])
        is_open = (outline.boundary - others.buffer(0.35)).length > 0.25 * outline.length
        is_marked = "EXTERNAL" in (
            getattr(space.element, key, None)
            for key in ("PredefinedType", "InteriorOrExteriorSpace")
        )
        is_bare = (is_roofed or inside > 0.5 * rooms.area) and not roofs.contains(outline.centroid)
        found += [space] * (is_open and inside > 0 and (is_marked or is_bare))
    return found


def _links(
    tier: Tier,
    bare: Area,
    walls: Area,
    doorways: list[Doorway],
    ends: list[shapely.Polygon],
    barriers: Barriers,
) -> list[Area]:
    """Stairwells and lobbies that were given no space, and gaps that were left in walls."""
    doors = [doorway.footprint for doorway in doorways]
    rooms = shapely.STRtree(list(tier.rooms.values()))
    links = []
    for piece in polygons(without_slivers(bare, _NEAR_MISS)):
        edge = piece.buffer(_NEAR_MISS)
        fronts = [(room.boundary & edge).length for room in rooms.geometries[rooms.query(edge)]]
        fronts = [front for front in fronts if front > NARROWEST_PASSAGE]
        door_count = sum(piece.dwithin(door, 0.15) for door in doors)
        if is_wider(piece, THICKEST_WALL):
            is_link = len(fronts) + door_count + sum(map(piece.intersects, ends)) > 1
        else:
            jambs = len(polygons(common(edge, walls)))
            is_link = len(fronts) == 2 and jambs == 2 and not door_count
            is_link = is_link and max(fronts) < _WIDEST_GAP_IN_A_WALL
            is_link = is_link and not piece.intersects(barriers.unclassified(tier.height))
        links += [piece] * is_link
    return links
