"""What a file holds, before any of it is given a meaning."""

from dataclasses import dataclass

import shapely

from geometry.shapes import Area


@dataclass(frozen=True)
class Group:
    """Curves or surfaces that the file gathers under a number, and perhaps a name."""

    number: int
    name: str
    shape: shapely.Geometry

    @property
    def label(self) -> str:
        """The name, or the number where there is none."""
        return self.name or str(self.number)

    def is_named(self, *prefixes: str) -> bool:
        """Whether the name starts with one of these, in any letter case."""
        return self.name.strip().casefold().startswith(prefixes)


@dataclass(frozen=True, kw_only=True)
class Drawing:
    """Plane shapes in the file's own unit."""

    surfaces: tuple[Area, ...]
    curves: tuple[shapely.MultiLineString, ...]
    surface_groups: tuple[Group, ...]
    curve_groups: tuple[Group, ...]
