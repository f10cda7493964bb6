"""Cuts the doorways of a tier through its walls, and tells which of them lead outside."""

from typing import NamedTuple

import shapely
from shapely import LineString

from geometry.readers.ifc.barriers import Barriers
from geometry.readers.ifc.doorways import Doorway
from geometry.readers.ifc.floors import Surroundings
from geometry.readers.ifc.notes import Notes
from geometry.readers.ifc.outlines import Frame, common, less, merged
from geometry.readers.ifc.tiers import Tier
from geometry.shapes.operations import Area

_REACH = 0.7
"""In metres: how far beyond a doorway its room may begin."""

_CAVITY = 0.2
"""A wider gap between two walls is a place of its own, such as a cupboard."""

_SHORTEST_PORCH = 0.1
_THICKEST_LINING = 0.06


class Passage(NamedTuple):
    """A doorway that people can use.

    Attributes:
        floor: what it adds to the floor.
        line: where people are counted.
        rooms: those that it touches, the smallest first.
        outside: a point in front of it, if it leads out of the building.
    """

    doorway: Doorway
    tier: Tier
    floor: Area
    line: LineString
    rooms: list[str]
    outside: shapely.Point | None = None

    def where(self, notes: Notes) -> str:
        """For a notice."""
        return notes.located(self.doorway.name, self.line, self.tier.name)


def find_passages(
    tier: Tier, doorways: list[Doorway], around: Surroundings, barriers: Barriers, notes: Notes
) -> tuple[list[Passage], list[Doorway]]:
    """The passages, and all the doorways that touch this tier's floor, open or not."""
    passages: list[Passage] = []
    met: list[Doorway] = []
    for doorway in doorways:
        near = doorway.footprint.buffer(2).envelope
        floor, walls = common(tier.floor, near), common(around.walls, near)
        frames = (doorway.frame, doorway.frame.turned())
        ahead, behind = (_way_to_floor(doorway, frame, floor, walls) for frame in frames)
        if ahead is None and behind is None:
            continue
        met.append(doorway)
        steps = _steps_in_line(doorway, around)
        ahead = ahead or _way_to_floor(doorway, frames[0], steps, walls)
        behind = behind or _way_to_floor(doorway, frames[1], steps, walls)
        if doorway.wall and not _is_clear(doorway, tier, barriers):
            continue
        if ahead and behind:
            passage = _inner(doorway, tier, ahead, behind)
        else:
            frame = frames[0] if behind else frames[1]
            passage = _outer(doorway, tier, frame, behind or ahead or (0, 0), walls)
            if fault := _no_way_out(passage, around):
                notes.add(fault, passage.where(notes))
                continue
        if _is_walled_up(passage, barriers):
            notes.add(
                "A second wall with no opening stands across these doors, so they are left shut",
                passage.where(notes),
            )
        elif not any(_repeats(passage, other) for other in passages):
            passages.append(passage)
    return passages, met


def _way_to_floor(
    doorway: Doorway, frame: Frame, floor: Area, walls: Area
) -> tuple[float, float] | None:
    """How far ahead the floor begins: at the least and at the most, across the doorway."""
    face, found = _wall_face(doorway, frame, walls), []
    for share in (-0.45, 0, 0.45):
        reach, across = (0.0, face + _REACH), share * doorway.width
        next_wall = min((a for a, _ in frame.ray(walls, reach, across) if a > face), default=9e9)
        starts = [a for a, b in frame.ray(floor, reach, across) if b > doorway.depth / 2 + 0.15]
        found += [start for start in starts[:1] if start < next_wall]
    return (min(found), max(found)) if found else None


def _steps_in_line(doorway: Doorway, around: Surroundings) -> Area:
    """A door may open straight onto a flight, with no floor between them."""
    return merged(
        frame.box((-0.5, 0), across)
        for frame, across in around.flights
        if abs((frame.ahead / doorway.frame.ahead).imag) < 0.05
    )


def _wall_face(doorway: Doorway, frame: Frame, walls: Area) -> float:
    """How far ahead the wall ends. It may be built of several leaves."""
    face = doorway.depth / 2
    for start, end in frame.ray(walls, (0, face + 1)):
        if start < face + _CAVITY:
            face = max(face, end)
    return face


def _is_clear(doorway: Doorway, tier: Tier, barriers: Barriers) -> bool:
    """An opening with no door may be a niche, or hold glazing, or be backed by another wall."""
    reach = doorway.depth / 2 + 0.1
    way = doorway.frame.box((-reach, reach), (-0.4 * doorway.width, 0.4 * doorway.width))
    cut = doorway.cut.buffer(0.003)
    return not any(
        common(less(area, cut) if element == doorway.wall else area, way).area > 1e-4
        for element, area in barriers.sections(tier.height)
        if area.intersects(way)
    )


def _is_walled_up(passage: Passage, barriers: Barriers) -> bool:
    """The door's own wall needs no opening, and nor does a lining."""
    doorway, height = passage.doorway, passage.tier.height
    leaf = doorway.footprint.buffer(-0.005)
    return any(
        common(area, passage.floor).area > _THICKEST_LINING * doorway.width
        and not area.intersects(leaf)
        and not barriers.has_opening(element, passage.floor, height)
        for element, area in barriers.sections(height)
        if area.intersects(passage.floor)
    )


def _inner(
    doorway: Doorway, tier: Tier, ahead: tuple[float, float], behind: tuple[float, float]
) -> Passage:
    frame = doorway.frame
    floor = frame.box((-behind[1] - 0.01, ahead[1] + 0.01), doorway.across)
    line = frame.line_across((ahead[0] - behind[0]) / 2, doorway.across)
    return Passage(doorway, tier, floor, line, _rooms(tier, floor))


def _outer(
    doorway: Doorway, tier: Tier, outwards: Frame, behind: tuple[float, float], walls: Area
) -> Passage:
    """It ends at the wall's outer face."""
    face = max(_wall_face(doorway, outwards, walls), _SHORTEST_PORCH - behind[0])
    if own := outwards.ray(tier.floor, (0, face + 0.15)):
        face = max(face, own[0][1] + _SHORTEST_PORCH)
    floor = outwards.box((-behind[1] - 0.01, face), doorway.across)
    line, outside = outwards.line_across(face, doorway.across), outwards.xy(face + 0.45)
    return Passage(doorway, tier, floor, line, _rooms(tier, floor), shapely.Point(outside))


def _no_way_out(passage: Passage, around: Surroundings) -> str | None:
    if around.indoors.intersects(passage.outside):
        return (
            "These doorways open onto a place within the building that has no floor or no space, "
            "such as a lift, a cupboard or a courtyard, so they are no exits"
        )
    pens = shapely.get_parts(less(around.fenced, around.indoors))
    if any(pen.intersects(passage.outside) and pen.area < around.indoors.area for pen in pens):
        return "These doorways open onto a place with railings all round, so they are no exits"
    return None


def _repeats(passage: Passage, other: Passage) -> bool:
    """A door that is not linked to its opening is found twice, as are two doors in one wall."""
    shared = common(passage.floor, other.floor).area
    return bool(shared > 0.3 * min(passage.floor.area, other.floor.area))


def _rooms(tier: Tier, floor: Area) -> list[str]:
    near = [name for name, area in tier.rooms.items() if area.dwithin(floor.centroid, 1.0)]
    touching = [name for name in near if (tier.rooms[name] & floor.buffer(0.02)).area > 0.005]
    return sorted(touching, key=lambda name: round(tier.rooms[name].area, 2)) or [tier.name]
