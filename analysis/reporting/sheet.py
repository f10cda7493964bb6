"""Turns shapes and fields of a plan into SVG paths, on a sheet for each storey."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation
from numpy.typing import ArrayLike

from geometry.building.plan import FloorPlan
from geometry.meshing.triangles import Triangles
from geometry.support.arrays import Floats
from geometry.views.marks import round_length
from geometry.views.storey_view import StoreyView, storey_views, true_bounds

_UNITS = 2000
"""Along the longer side. Whole units are finer than a screen, and short to write."""


class Layer(NamedTuple):
    """A path and its colour: filled, or with a `width`, a dot at each of its points."""

    path: str
    colour: str
    width: float = 0


class Sheet:
    """Counts from the plan's top left corner, as a browser cannot hold map coordinates.

    It takes true x and y. The sheets of one building have the same corner and scale.
    """

    def __init__(self, view: StoreyView) -> None:
        x0, y0, x1, y1 = true_bounds(view.plan)
        self.view = view
        self.corner = np.array([x0, y1])
        self.per_metre = _UNITS / max(x1 - x0, y1 - y0)
        self.width, self.height = (max(round(s * self.per_metre), 1) for s in (x1 - x0, y1 - y0))

    def units(self, points: ArrayLike) -> Floats:
        """Points of the plan on the sheet."""
        return (np.asarray(points) - self.corner) * (self.per_metre, -self.per_metre)

    def percent(self, point: ArrayLike) -> tuple[float, float]:
        """How far a point is from the left and from the top."""
        left, top = (100 * self.units(point) / (self.width, self.height)).round(2).tolist()
        return left, top

    def lines(self, lines: Iterable[shapely.Geometry]) -> str:
        """The path along lines or rings."""
        return "".join(self._path(shapely.get_coordinates(line)) for line in lines)

    def dots(self, points: Floats, radii: Floats, colour: str) -> list[Layer]:
        """Discs, as strokes of no length with round ends."""
        widths = np.maximum(2 * self.per_metre * (radii / 0.02).round() * 0.02, 6).round()
        at = self.units(points).round().astype(int)
        return [
            Layer("".join(f"M{x} {y}h0" for x, y in at[widths == width].tolist()), colour, width)
            for width in np.unique(widths).tolist()
        ]

    def bands(
        self, mesh: Triangles, values: Floats, limits: Sequence[float], colours: Sequence[str]
    ) -> list[Layer]:
        """The floor where a nodal field lies between each limit and the next, or above the last."""
        mesh, nodes = self.view.cells(mesh)
        if not len(nodes):
            return []
        (x, y), values = (mesh.points - self.corner).T, values[nodes]
        levels = [*limits, max(values.max(), limits[-1]) + 1]
        cells = Triangulation(x, y, mesh.triangles)
        contours = Figure().subplots().tricontourf(cells, values, levels=levels)
        paths = (
            "".join(self._path(self.corner + np.asarray(ring)) for ring in band.to_polygons())
            for band in contours.get_paths()
        )
        return [Layer(path, colour) for path, colour in zip(paths, colours, strict=True) if path]

    def scale_bar(self) -> tuple[float, float]:
        """A round length in metres, and its percentage of the width."""
        longest = 0.3 * self.width / self.per_metre
        metres = round_length(longest)
        return metres, round(30 * metres / longest, 2)

    def _path(self, points: Floats) -> str:
        line = shapely.simplify(shapely.LineString(self.units(points)), 0.7)
        return "M" + " ".join(map(str, shapely.get_coordinates(line).round().astype(int).flat))


def sheets_of(plan: FloorPlan) -> list[Sheet]:
    """From the highest storey down. A plain floor has one."""
    return [Sheet(view) for view in storey_views(plan, from_top=True)]
