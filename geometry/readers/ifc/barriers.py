"""What stands in people's way at a given height: walls, columns, glazing and railings."""

from functools import cached_property
from typing import NamedTuple

from geometry.readers.ifc.model import Element, Model, described, family
from geometry.readers.ifc.notes import Notes
from geometry.readers.ifc.outlines import common, merged, without_cracks
from geometry.readers.ifc.solids import Solid
from geometry.shapes.operations import Area, is_wider

_BODY = (0.31, 1.01, 1.71)
"""The heights above a floor at which things are cut through: shin, hip and head."""

THICKEST_WALL = 0.6
"""In metres. No narrower gap in a building's outline leads outside."""

_TALLEST_RAILING = 1.6
_PLAIN_BODY = 2000
"""The most triangles that a wall has. Trees and machines have more, and are slow to outline."""


class Barrier(NamedTuple):
    """One body of an element."""

    element: Element
    solid: Solid


class Barriers:
    """Those of a whole model. Walls are whole: their doorways are cut later."""

    def __init__(self, model: Model, notes: Notes) -> None:
        self._model = model
        wholes = model.all("IfcWall", "IfcColumn", "IfcCurtainWall", "IfcPlate", "IfcChimney")
        wholes += [window for window in model.all("IfcWindow") if not window.FillsVoids]
        wholes += [each for each in model.all("IfcBuildingElementProxy") if _is_thin(model, each)]
        seen = {part.id() for each in model.all("IfcStair", "IfcRamp") for part in family(each)}
        self._all = []
        for whole in wholes:
            if not model.bodies(whole):
                notes.add("These have no body, so they stop nobody", described(whole))
            for part in family(whole):
                if part.id() not in seen and not part.is_a("IfcDoor"):
                    seen.add(part.id())
                    self._all += [Barrier(whole, solid)] if (solid := model.solid(part)) else []
        self._sections: dict[float, list[tuple[Element, Area]]] = {}

    def sections(self, floor: float) -> list[tuple[Element, Area]]:
        """Each element that stands on a floor of this height, and the ground that it takes."""
        key = round(floor, 2)
        if key not in self._sections:
            self._sections[key] = [
                (each.element, self._section(each, key)) for each in self._standing(key)
            ]
        return self._sections[key]

    def at(self, floor: float) -> Area:
        """All the `sections` as one."""
        return without_cracks(merged(area for _, area in self.sections(floor)), 0.004)

    def outlines(self, floor: float) -> Area:
        """As `at`, with the lintels: nothing leaks through these."""
        return merged([self.at(floor), *(each.solid.outline for each in self._standing(floor))])

    def has_opening(self, element: Element, area: Area, floor: float) -> bool:
        """Whether an opening that starts at this floor is cut into it within the area."""
        links = getattr(element, "HasOpenings", ())
        openings = (self._model.solid(link.RelatedOpeningElement) for link in links)
        return any(
            each and each.low < floor + _BODY[0] < each.high and each.hull.intersects(area)
            for each in openings
        )

    def railings(self, floor: float) -> Area:
        """Those on this floor. One that climbs a stair is taller than any of them."""
        return merged(
            solid.outline
            for solid in self._railings
            if floor - 0.35 < solid.low < floor + 1.2
            and floor + 0.5 < solid.high < floor + _TALLEST_RAILING
        )

    def unclassified(self, floor: float) -> Area:
        """Elements with no class, any of which may be a wall."""
        return merged(
            solid.section(floor + _BODY[1])
            for element in self._model.all("IfcBuildingElementProxy")
            for solid in self._model.bodies(element)
        )

    @cached_property
    def _railings(self) -> list[Solid]:
        bodies = (self._model.bodies(railing) for railing in self._model.all("IfcRailing"))
        return [Solid.of(parts) for parts in bodies if parts]

    def _standing(self, floor: float) -> list[Barrier]:
        low, high = floor + _BODY[0], floor + _BODY[-1]
        return [each for each in self._all if each.solid.low < high and each.solid.high > low]

    def _section(self, barrier: Barrier, floor: float) -> Area:
        element, solid = barrier
        low, high = solid.low + 0.001, solid.high - 0.001
        section = merged(map(solid.section, {min(max(floor + h, low), high) for h in _BODY}))
        if section.area > 0.99 * solid.outline.area:
            return section
        # Some programs export a wall with its windows already cut out.
        windows = [
            common(body.hull, solid.outline)
            for link in getattr(element, "HasOpenings", ())
            for filling in link.RelatedOpeningElement.HasFillings
            if not filling.RelatedBuildingElement.is_a("IfcDoor")
            and (body := self._model.solid(link.RelatedOpeningElement))
            and body.low < floor + _BODY[1] < body.high
        ]
        return merged([section, *windows])


def _is_thin(model: Model, element: Element) -> bool:
    """Whether it is shaped like a wall or a column."""
    solid = model.solid(element)
    return (
        solid is not None
        and solid.high - solid.low > _BODY[-1]
        and len(solid.triangles) <= _PLAIN_BODY
        and not is_wider(solid.outline, THICKEST_WALL)
    )
