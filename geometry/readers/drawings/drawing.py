"""What a file holds, before a floor is made of it."""

from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np
import shapely

from geometry.shapes.operations import Area
from geometry.support.errors import InputError
from geometry.support.limits import MOST_CORNERS

type Role = Literal[
    "floor", "rooms", "obstacles", "walls", "windows", "exits", "doors", "crowd", "ignore"
]
"""What shapes stand for. Rooms are floor with walls round it."""

WALLS: tuple[Role, ...] = ("walls", "windows")
SOLID: tuple[Role, ...] = ("obstacles", *WALLS)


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
    """Plane shapes, and their groups.

    Attributes:
        unit: what the file's coordinates were taken to be in.
        scale: the metres in a unit, if a Gmsh script states them.
        gaps: openings in the outer walls that hold neither a door nor a window; None unless the
            floor was found from its walls.
    """

    surfaces: tuple[Area, ...]
    curves: tuple[shapely.MultiLineString, ...]
    surface_groups: tuple[Group, ...]
    curve_groups: tuple[Group, ...]
    has_layers: bool = False
    unit: str = "m"
    scale: float = 1.0
    gaps: tuple[shapely.LineString, ...] | None = None
    notices: tuple[str, ...] = ()

    def curves_of(self, *roles: Role) -> list[shapely.Geometry]:
        """Those of the groups with these roles."""
        return [group.shape for group in self.curve_groups if group.role in roles]


class Spot(NamedTuple):
    """A point that stands for a door or a column, and its width in metres if that is stated."""

    point: shapely.Point
    width: float | None


@dataclass
class Layer:
    """The shapes of a CAD layer, or of like features, as they were drawn.

    Attributes:
        aliases: further words that may tell its role.
        level: the name of its storey, if the file states one.
        height: its z.
        bands: what its lines cover, where they have a width.
        unread: the kinds of entity on it that give no plane shape.
    """

    name: str
    aliases: tuple[str, ...] = ()
    is_hidden: bool = False
    level: str | None = None
    height: float = 0.0
    lines: list[shapely.LineString] = field(default_factory=list)
    areas: list[shapely.Polygon] = field(default_factory=list)
    bands: list[shapely.Polygon] = field(default_factory=list)
    spots: list[Spot] = field(default_factory=list)
    unread: set[str] = field(default_factory=set)

    @property
    def shapes(self) -> list[shapely.Geometry]:
        """Its lines and areas."""
        return [*self.lines, *self.areas]

    def add(self, shape: shapely.Geometry, width: float | None = None) -> None:
        """Take in any geometry. The `width` is that of its points."""
        if shape.is_empty:
            return
        if isinstance(shape, shapely.Point):
            self.spots.append(Spot(shape, width))
        elif not isinstance(shape, shapely.Polygon | shapely.LineString):
            for part in shape.geoms:
                self.add(part, width)
        elif shape.length > 0:
            (self.areas if isinstance(shape, shapely.Polygon) else self.lines).append(shape)

    def scaled(self, factor: float) -> "Layer":
        """With every coordinate multiplied."""
        spots = [spot.point for spot in self.spots]
        lines, areas, bands, spots = (
            list(shapely.transform(np.array(shapes, object), lambda points: points * factor))
            for shapes in (self.lines, self.areas, self.bands, spots)
        )
        sized = [Spot(point, spot.width) for point, spot in zip(spots, self.spots, strict=True)]
        return replace(
            self, lines=lines, areas=areas, bands=bands, spots=sized, height=self.height * factor
        )


@dataclass(frozen=True)
class Sheet:
    """A file of layers, in its own unit, which it may state. A map has features for layers."""

    file: str
    layers: list[Layer]
    unit: str | None = None
    is_map: bool = False
    notices: tuple[str, ...] = ()


def require_few_corners(file: object, count: int) -> None:
    """Refuse a drawing with more detail than a plan can need."""
    if count > MOST_CORNERS:
        raise InputError(
            f"{file} unfolds into over {MOST_CORNERS:,} corners, which is the limit. Save a copy "
            "with only the floor, walls and exits."
        )


type LayerRoles = list[tuple[Layer, Role | None]]
"""Layers with their roles."""
