"""Finds where the doors and the doorless openings are, which way they face, and how wide."""

from collections.abc import Iterator
from typing import NamedTuple

import shapely

from geometry.readers.ifc.model import Element, Model, described, name_of
from geometry.readers.ifc.notes import Notes
from geometry.readers.ifc.outlines import Frame, Span, common, long_side, merged
from geometry.readers.ifc.solids import Solid
from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.shapes.operations import Area

_LOWEST_HEAD = 1.5
"""In metres. Anything lower is a hatch."""

_FRAME = 0.25
"""By how much a door's body or its opening may exceed the door's stated width."""


class Doorway(NamedTuple):
    """A way through a wall, about the origin of its `frame`.

    Attributes:
        wall: if there is no door, the wall in which the opening is cut.
        cut: and the opening's outline, which may not reach through that wall.
    """

    name: str
    frame: Frame
    width: float
    depth: float
    low: float
    high: float
    wall: Element = None
    cut: Area = shapely.Polygon()

    @property
    def across(self) -> Span:
        """From jamb to jamb."""
        return -self.width / 2, self.width / 2

    @property
    def footprint(self) -> shapely.Polygon:
        """In plan."""
        return self.frame.box((-self.depth / 2, self.depth / 2), self.across)

    def is_on(self, floor: float) -> bool:
        """Whether one can walk through it from a floor of this height."""
        return self.low < floor + 0.35 and self.high > floor + _LOWEST_HEAD


def read_doorways(model: Model, notes: Notes) -> list[Doorway]:
    """The doors, and then the openings that hold nothing."""
    doorways = []
    for door in model.all("IfcDoor"):
        doorway = _door(model, door)
        if doorway is None:
            notes.add("These doors have no shape, and are left shut", described(door))
        elif not _is_passable(doorway):
            where = notes.located(doorway.name, doorway.footprint)
            notes.add("These doors are too low or too narrow to pass, and are left shut", where)
        else:
            doorways.append(doorway)
    return [*doorways, *filter(_is_passable, _empty_openings(model))]


def _is_passable(doorway: Doorway) -> bool:
    return doorway.width >= NARROWEST_PASSAGE and doorway.high - doorway.low >= _LOWEST_HEAD


def _empty_openings(model: Model) -> Iterator[Doorway]:
    for opening in model.all("IfcOpeningElement"):
        wall = _host(opening)
        if wall and not opening.HasFillings and (solid := model.solid(opening)):
            doorway = _measured(name_of(opening), solid, _outline(model, wall), None)
            yield from [doorway._replace(wall=wall, cut=solid.hull)] if doorway else []


def _door(model: Model, door: Element) -> Doorway | None:
    """The narrowest of its opening, its body and its stated width."""
    name, stated = name_of(door), model.length(door, "OverallWidth") or None
    opening = next((link.RelatingOpeningElement for link in door.FillsVoids), None)
    wall = _outline(model, opening and _host(opening))
    solid = opening and model.solid(opening)
    doorway = _measured(name, solid, wall, stated) if solid else None
    if not (doorway and stated and abs(doorway.width - stated) <= _FRAME):
        # One opening may hold several doors, or a whole glazed screen.
        parts = model.bodies(door)
        body = _measured(name, Solid.of(parts), wall, stated) if parts else None
        if body and (not doorway or body.width < doorway.width - _FRAME):
            doorway = body
    if doorway is None:
        return _as_stated(model, door)
    # A width that is far too small was stated in another unit.
    if stated and 0.4 * doorway.width < stated < doorway.width:
        return doorway._replace(width=stated)
    return doorway


def _measured(name: str, solid: Solid, wall: Area, stated: float | None) -> Doorway | None:
    if not solid.hull.length:
        return None
    in_wall = common(solid.hull, wall)
    shape = in_wall if in_wall.area > 0.01 else solid.hull

    def size(ahead: complex) -> tuple[float, float]:
        (back, front), (right, left) = Frame.on(shape, ahead).spans(shape)
        return float(left - right), float(front - back)

    def misfit(ahead: complex) -> float:
        if shape is in_wall:
            return float((Frame.on(shape, ahead * 1j).line_across(0, (-3, 3)) & wall).length)
        return abs(size(ahead)[0] - stated) if is_stated and stated else -size(ahead)[0]

    # A handle can tilt the smallest rectangle, so the element's own axes come first.
    tight = long_side(shape)
    is_square = size(solid.axis)[0] * size(solid.axis)[1] <= 1.3 * size(tight)[0] * size(tight)[1]
    axis = solid.axis if is_square else tight
    is_stated = bool(stated) and any(abs(each - (stated or 0)) <= _FRAME for each in size(axis))
    ahead = min((axis * 1j, axis), key=misfit)
    width, depth = size(ahead)
    return Doorway(name, Frame.on(shape, ahead), width, max(depth, 0.02), solid.low, solid.high)


def _as_stated(model: Model, door: Element) -> Doorway | None:
    """By the standard, a door reaches from its origin along its x axis."""
    width, height = (model.length(door, each) for each in ("OverallWidth", "OverallHeight"))
    if (matrix := model.placement(door)) is None or not width or not height:
        return None
    along, sill = complex(*matrix[:2, 0]), float(matrix[2, 3])
    if abs(along) < 0.99:
        return None
    frame = Frame(complex(*matrix[:2, 3]) + along * width / 2, along * 1j)
    return Doorway(name_of(door), frame, width, 0.02, sill, sill + height)


def _host(opening: Element) -> Element:
    hosts = (link.RelatingBuildingElement for link in opening.VoidsElements)
    return next((h for h in hosts if h and (h.is_a("IfcWall") or h.is_a("IfcCurtainWall"))), None)


def _outline(model: Model, wall: Element) -> Area:
    return merged(s.outline for s in (model.bodies(wall, but=("IfcDoor",)) if wall else ()))
