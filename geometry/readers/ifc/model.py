"""Opens an IFC file and gives its elements' bodies. No other module needs ifcopenshell."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from geometry.readers.ifc.notes import Notes, plain
from geometry.readers.ifc.solids import Solid
from geometry.support.errors import InputError

type Element = Any

_AGAIN = "Export it again, as IFC2X3, IFC4 or IFC4X3 in the STEP text format."


class NamedHeight(NamedTuple):
    """A storey as the file states it. It `is_datum` if heights are counted from it."""

    name: str
    height: float
    is_datum: bool


class Model:
    """An open file. Its bodies are in metres.

    Outlines cannot be offset reliably at map coordinates, so x and y count from an `origin` nearby.

    Attributes:
        unit: metres per unit of the file's attributes.
    """

    def __init__(self, path: Path, notes: Notes) -> None:
        try:
            import ifcopenshell
            import ifcopenshell.geom
            import ifcopenshell.util.placement
            import ifcopenshell.util.unit
        except ImportError as error:
            raise InputError(
                f"Reading {path} needs the package ifcopenshell, which did not load ({error}). "
                "Install it with `pip install 'crowdfem[ifc]'`."
            ) from None
        self._library, self._notes = ifcopenshell, notes
        self._solids: dict[int, Solid | None] = {}
        _require_whole(path)
        ifcopenshell.get_log()
        try:
            self._file = ifcopenshell.open(str(path))
            log = ifcopenshell.get_log()
            self.unit = float(ifcopenshell.util.unit.calculate_unit_scale(self._file))
        except (ifcopenshell.Error, RuntimeError, AttributeError, LookupError, TypeError) as error:
            raise InputError(f"{path} cannot be read ({plain(str(error))}). {_AGAIN}") from None
        _require_no_loss(path, log, notes)
        self._settings = {}
        for is_cut in (False, True):
            self._settings[is_cut] = ifcopenshell.geom.settings()
            self._settings[is_cut].set("disable-opening-subtractions", not is_cut)
        self.origin = np.zeros(2)
        if first := next(filter(None, map(self._meshed, self.all("IfcSpace"))), None):
            self.origin = notes.origin = first.triangles[0, 0, :2].round(-3)

    def all(self, *kinds: str) -> list[Element]:
        """The elements of these classes. A class that the file's schema lacks has none."""
        found = []
        for kind in kinds:
            try:
                found += self._file.by_type(kind)
            except RuntimeError:
                continue
        return sorted(found, key=lambda element: element.id())

    def solid(self, element: Element) -> Solid | None:
        """Its own body. A wall is left whole, since cutting out its openings takes long."""
        if element.id() not in self._solids:
            self._solids[element.id()] = self._meshed(element)
        return self._solids[element.id()]

    def bodies(self, element: Element, *, but: tuple[str, ...] = ()) -> list[Solid]:
        """Its own, and those of all its parts that are not of these classes."""
        wanted = (part for part in family(element) if not any(map(part.is_a, but)))
        return [solid for part in wanted if (solid := self.solid(part))]

    def placement(self, element: Element) -> np.ndarray | None:
        """The 4 × 4 matrix that puts it in its place, in metres."""
        try:
            matrix = self._library.util.placement.get_local_placement(element.ObjectPlacement)
        except (AttributeError, TypeError, ValueError, RuntimeError):
            return None
        matrix = np.array(matrix, float)
        matrix[:3, 3] *= self.unit
        matrix[:2, 3] -= self.origin
        return matrix if element.ObjectPlacement else None

    def length(self, element: Element, attribute: str) -> float | None:
        """An attribute in metres, if it is set."""
        value = getattr(element, attribute, None)
        return value * self.unit if isinstance(value, int | float) else None

    def storeys(self) -> list[NamedHeight]:
        """Stated elevations count from the building, and placements from the project."""
        storeys = self.all("IfcBuildingStorey")
        stated = [self.length(storey, "Elevation") for storey in storeys]
        placed = [0.0 if (m := self.placement(each)) is None else m[2, 3] for each in storeys]
        if len(set(placed)) == 1 < len(set(stated)):
            placed = [placed[0] + (elevation or 0) for elevation in stated]
        return [
            NamedHeight(plain(storey.Name) or "storey", z, abs(z if own is None else own) < 0.5)
            for storey, z, own in zip(storeys, map(float, placed), stated, strict=True)
        ]

    def _meshed(self, element: Element) -> Solid | None:
        shapes = getattr(element.Representation, "Representations", None) or ()
        kinds = {getattr(shape, "RepresentationIdentifier", None) for shape in shapes}
        if kinds <= {"Axis", "FootPrint", "Annotation", "Box", "Plan", "Profile"}:
            return None
        try:
            settings = self._settings[not element.is_a("IfcWall")]
            shape = self._library.geom.create_shape(settings, element)
            faces = np.reshape(shape.geometry.faces, (-1, 3))
            matrix = np.reshape(shape.transformation.matrix, (4, 4)).T
            matrix[:2, 3] -= self.origin
            points = np.reshape(shape.geometry.verts, (-1, 3)) @ matrix[:3, :3].T + matrix[:3, 3]
        except (RuntimeError, self._library.Error):
            faces = np.empty((0, 3), int)
        if not len(faces) or not np.isfinite(points).all():
            self._notes.add("These have a shape that cannot be read", described(element))
            return None
        axis = complex(*matrix[:2, 0])
        return Solid(points[faces], axis / abs(axis) if abs(axis) > 0.5 else 1)


def family(element: Element) -> Iterator[Element]:
    """The element, its parts, and theirs."""
    seen, waiting = set(), [element]
    while waiting:
        if (each := waiting.pop()).id() not in seen:
            seen.add(each.id())
            yield each
            links = getattr(each, "IsDecomposedBy", ())
            parts = (part for link in links for part in link.RelatedObjects or ())
            waiting += [part for part in parts if part.is_a("IfcProduct")]


def name_of(element: Element) -> str:
    """Its name, without the type and number that some programs add after a colon."""
    return plain(element.Name).split(":")[0].strip() or element.is_a()[3:].lower()


def described(element: Element) -> str:
    """Enough to find an element that has no place."""
    return f'{element.is_a()} "{name_of(element)}" (#{element.id()})'


def _require_whole(path: Path) -> None:
    """The parser reads as much as there is of a file that was cut short, and says nothing."""
    with path.open("rb") as file:
        start = file.read(4096)
        file.seek(max(path.stat().st_size - 4096, 0))
        end = file.read()
    if b"ISO-10303-21" not in start:
        raise InputError(f"{path} does not start as an IFC file does. {_AGAIN}")
    if b"END-ISO-10303-21" not in end:
        raise InputError(f"{path} is cut short: its last line is missing. Copy or export it again.")


def _require_no_loss(path: Path, log: str, notes: Notes) -> None:
    """A lost line may have been a wall, or the link between a door and its opening."""
    faults = [re.sub(r"^(\[.*?\] *)+", "", line) for line in log.splitlines() if "rror]" in line]
    if lost := [fault for fault in faults if "not found" in fault]:
        raise InputError(f"{path} is damaged ({plain(lost[0])[:120]}). {_AGAIN}")
    for fault in faults:
        notes.add("The file has faulty lines, so parts may be missing", plain(fault)[:120])
