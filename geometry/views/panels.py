"""Lays the storeys of a building out on one sheet, a panel for each."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
import shapely

from geometry.building.plan import FloorPlan
from geometry.meshing.triangles import Triangles
from geometry.shapes.operations import segments, shifted
from geometry.support.arrays import Floats, Indices
from geometry.views.storey_view import StoreyView, storey_views, true_bounds


class Panels:
    """The highest storey comes first. A plain floor stays where it is.

    The sheet's coordinates are in metres, but they mean nothing to a reader of a building's.

    Attributes:
        bounds: of the sheet.
        titles: each with the point where it starts.
        walls, steps: straight pieces, with shape (n, 2 ends, 2).
        exits: those of the plan, on the sheet.
    """

    def __init__(self, plan: FloorPlan, *, aspect: float) -> None:
        """They fill a sheet that is `aspect` times as high as it is wide, as best they can."""
        views = storey_views(plan, from_top=True)
        low, high = np.reshape(true_bounds(plan), (2, 2))
        size = high - low
        columns = columns_for(len(views), size, aspect=aspect)
        grid = np.array([columns, math.ceil(len(views) / columns)])
        # The gaps hold text, whose size goes with that of the whole sheet.
        gap = 0.075 * (grid * size / (1, aspect)).max() * plan.levels.are_stacked
        shifts = [(size + gap) * (n % columns, -(n // columns)) for n in range(len(views))]
        self._placed = list(zip(views, shifts, strict=True))
        x1, y0 = (high[0], low[1]) + (grid - 1) * (size + gap) * (1, -1)
        self.bounds = low[0], y0, x1, high[1] + gap / 2
        self.titles = [
            (view.title, shift + np.array([low[0], high[1] + 0.42 * gap]))
            for view, shift in self._placed
            if view.name
        ]
        self.walls = self._segments(lambda view: view.walls)
        self.steps = self._segments(lambda view: view.steps)
        self.exits = [
            replace(exit, line=shifted(exit.line, shift))
            for view, shift in self._placed
            for exit in view.openings(plan.exits)
        ]

    def cells(self, mesh: Triangles) -> tuple[Triangles, Indices]:
        """The mesh on the sheet, and the number of each of its nodes in the given mesh."""
        points, triangles, nodes = [], [], list[Indices]()
        for view, shift in self._placed:
            own, numbers = view.cells(mesh)
            points.append(own.points + shift)
            triangles.append(own.triangles + sum(map(len, nodes)))
            nodes.append(numbers)
        return Triangles(points=np.vstack(points), triangles=np.vstack(triangles)), np.hstack(nodes)

    def points(self, places: Floats) -> tuple[Floats, Indices]:
        """Points of the unfolded plan in each panel that shows them, and their given rows."""
        points = [view.points(places) + shift for view, shift in self._placed]
        rows = [np.flatnonzero(view.shows(places)) for view, _ in self._placed]
        return np.vstack(points), np.hstack(rows)

    def shapes(self, shapes: Iterable[shapely.Geometry]) -> list[shapely.Geometry]:
        """Shapes of the unfolded plan, in each panel that shows them."""
        return [
            shifted(x, by) for s in shapes for view, by in self._placed for x in view.shapes([s])
        ]

    def _segments(self, lines: Callable[[StoreyView], shapely.Geometry]) -> Floats:
        return np.vstack([segments(lines(view)) + shift for view, shift in self._placed])


def columns_for(count: int, size: Floats, *, aspect: float) -> int:
    """The number of columns with which panels of this size come out largest on such a sheet."""
    return min(
        range(1, count + 1),
        key=lambda n: max(n * size[0], math.ceil(count / n) * size[1] / aspect),
    )
