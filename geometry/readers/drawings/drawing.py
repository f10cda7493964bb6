"""What a file holds, before a floor is made of it."""

from dataclasses import dataclass, field
from typing import Literal

import shapely

from geometry.shapes.operations import Area
from geometry.support.errors import InputError
from geometry.support.limits import MOST_CORNERS

type Role = Literal["floor", "obstacles", "walls", "exits", "doors", "crowd", "notes"]
"""What shapes stand for. People walk over notes, and nobody needs to be told so."""

SOLID: tuple[Role, ...] = ("obstacles", "walls")


@dataclass(frozen=True)
class Group:
    """Curves or surfaces that the file gathers under a number, and perhaps a name."""

    number: int
    name: str
    shape: shapely.Geometry
    role: Role | None = None

    @property
    def label(self) -> str:
        """The name, or the number where there is none."""
        return self.name or str(self.number)


@dataclass(frozen=True, kw_only=True)
class Drawing:
    """Plane shapes, and their groups. `unit` is what the file's coordinates were taken to be in."""

    surfaces: tuple[Area, ...]
    curves: tuple[shapely.MultiLineString, ...]
    surface_groups: tuple[Group, ...]
    curve_groups: tuple[Group, ...]
    has_layers: bool = False
    unit: str = "m"
    notices: tuple[str, ...] = ()


@dataclass
class Layer:
    """The shapes of a CAD layer, or of like features, as they were drawn.

    Attributes:
        aliases: further words that may tell its role.
        bands: what its lines cover, where they have a width.
        unread: the kinds of entity on it that give no plane shape.
    """

    name: str
    aliases: tuple[str, ...] = ()
    is_hidden: bool = False
    lines: list[shapely.LineString] = field(default_factory=list)
    areas: list[shapely.Polygon] = field(default_factory=list)
    bands: list[shapely.Polygon] = field(default_factory=list)
    unread: set[str] = field(default_factory=set)

    def add(self, shape: shapely.Geometry) -> None:
        """Take in any geometry. Points are left out."""
        if isinstance(shape, shapely.Polygon | shapely.LineString):
            if shape.length > 0:
                (self.areas if isinstance(shape, shapely.Polygon) else self.lines).append(shape)
        elif not isinstance(shape, shapely.Point):
            for part in shape.geoms:
                self.add(part)


@dataclass(frozen=True)
class Sheet:
    """A file of layers, in its own unit, which it may state."""

    file: str
    layers: list[Layer]
    unit: str | None = None
    notices: tuple[str, ...] = ()


def require_few_corners(file: object, count: int) -> None:
    """Refuse a drawing with more detail than a plan can need."""
    if count > MOST_CORNERS:
        raise InputError(
            f"{file} unfolds into over {MOST_CORNERS:,} corners, which is the limit. Save a copy "
            "with only the floor, walls and exits."
        )
