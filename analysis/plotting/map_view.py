"""A pyvista view of a plan from above, with a panel for each storey."""

import numpy as np
import pyvista
import shapely

from analysis.plotting.canvas import BOTTOM, SIDE, TOP, WIDTH, Canvas, Scale
from analysis.results.frame import Frame
from analysis.results.people import People
from geometry.building.plan import FloorPlan
from geometry.shapes.operations import segments
from geometry.support.arrays import Floats
from geometry.views.marks import (
    EXIT_COLOUR,
    STEP_COLOUR,
    WALL_COLOUR,
    outward_normal,
    round_length,
    thin_out,
)
from geometry.views.panels import Panels

_TALLEST_PLAN, _TALLEST_BUILDING = 640, 1200
_DISC_CORNERS = 14


class MapView(Canvas):
    """It takes fields on the frame's mesh, and people on the unfolded plan."""

    def __init__(self, plan: FloorPlan, frame: Frame) -> None:
        tallest = _TALLEST_BUILDING if plan.levels.are_stacked else _TALLEST_PLAN
        room = np.array([WIDTH - 2 * SIDE, tallest])
        self._panels = Panels(plan, aspect=room[1] / room[0])
        x0, y0, x1, y1 = self._panels.bounds
        # The graphics card's single precision cannot hold map coordinates.
        self._origin, size = np.array([x0, y0]), np.array([x1 - x0, y1 - y0])
        self._pixels_per_metre = min(room / size)
        self._corner = np.array([(WIDTH - size[0] * self._pixels_per_metre) / 2, BOTTOM])
        mesh, self._nodes = self._panels.cells(frame)
        super().__init__(
            pyvista.PolyData.from_regular_faces(self._lift(mesh.points), mesh.triangles),
            height=round(size[1] * self._pixels_per_metre) + TOP + BOTTOM,
        )
        self._arrow_length = 24 / self._pixels_per_metre
        self._arrow_nodes = thin_out(mesh.points, spacing=self._arrow_length)
        self._arrows = self._lines(np.zeros((1, 2, 2)) + self._origin)
        self._discs = pyvista.Disc()
        self._discs.point_data["colour"] = np.zeros((self._discs.n_points, 3), np.uint8)
        self._people = self._plotter.add_mesh(
            self._discs, scalars="colour", rgb=True, lighting=False
        )
        self._people.visibility = False
        self._plotter.add_mesh(self._arrows, color="#10202e", line_width=1.5)
        self._draw_plan()
        self._draw_scale_bar()
        self._look_from_above()

    def picture(
        self, title: str, values: Floats, scale: Scale, *, arrows: Floats | None = None
    ) -> np.ndarray:
        """An RGB image of a nodal field; NaN is bare floor. Arrows are given at most 1 long."""
        self._point_arrows((np.zeros((len(values), 2)) if arrows is None else arrows)[self._nodes])
        return self._shoot(title, values[self._nodes], scale)

    def picture_of_people(
        self, title: str, people: People, values: Floats, scale: Scale
    ) -> np.ndarray:
        """An RGB image of discs, coloured by a value each. Casualties are black."""
        centres, rows = self._panels.points(people.position)
        if len(rows):
            rim = np.exp(2j * np.pi * np.arange(_DISC_CORNERS) / _DISC_CORNERS)
            corners = (centres @ [1, 1j])[:, None] + people.radius[rows, None] * rim
            points = self._lift(corners.view(float).reshape(-1, 2), height=0.005)
            faces = np.arange(len(points)).reshape(corners.shape)
            discs = pyvista.PolyData.from_regular_faces(points, faces)
            colours = scale.of_people(people, values)[rows]
            discs.point_data["colour"] = np.repeat(colours, _DISC_CORNERS, axis=0)
            self._discs.copy_from(discs)
        self._people.visibility = len(rows) > 0
        picture = self.picture(title, np.full(self._nodes.max() + 1, np.nan), scale)
        self._people.visibility = False
        return picture

    def _point_arrows(self, vectors: Floats) -> None:
        nodes = self._arrow_nodes
        tails = (self._floor.points[nodes, :2] + self._origin).copy().view(complex)
        shafts = self._arrow_length * np.ascontiguousarray(vectors[nodes], float).view(complex)
        # Lengths go with the root of the speed, or a queue's arrows would be dots.
        shafts /= np.sqrt(np.abs(shafts) / self._arrow_length + 1e-9)
        outline = np.array([0, 1, 1, 0.7 + 0.15j, 1, 0.7 - 0.15j])
        strokes = (tails + shafts * outline).view(float).reshape(-1, 2, 2)
        self._arrows.copy_from(self._lines(strokes))

    def _draw_plan(self) -> None:
        panels = self._panels
        thickness = 1.5 if panels.titles else 2.5
        self._plotter.add_mesh(self._lines(panels.walls), color=WALL_COLOUR, line_width=thickness)
        if len(panels.steps):
            self._plotter.add_mesh(self._lines(panels.steps), color=STEP_COLOUR, line_width=1)
        for title, start in panels.titles:
            self._text(title, tuple(self._pixel(start)), anchor="left")
        for exit in panels.exits:
            normal = outward_normal(exit)
            outside = shapely.offset_curve(exit.line, -2 / self._pixels_per_metre)
            mark = self._lines(segments(outside)).translate((0, 0, 0.01))
            self._plotter.add_mesh(mark, color=EXIT_COLOUR, line_width=7, lighting=False)
            pixel = self._pixel(np.array(exit.centre)) + 19 * normal
            label = self._text(exit.name, tuple(pixel), colour=EXIT_COLOUR)
            label.prop.orientation = 90 if abs(normal[0]) > abs(normal[1]) else 0

    def _draw_scale_bar(self) -> None:
        metres = round_length(250 / self._pixels_per_metre)
        left, right = SIDE, SIDE + metres * self._pixels_per_metre
        pixels = np.array([[left, 34], [left, 26], [right, 26], [right, 34]])
        points = (pixels - self._corner) / self._pixels_per_metre + self._origin
        bar = self._lines(segments(shapely.LineString(points)))
        self._plotter.add_mesh(bar, color=WALL_COLOUR, line_width=2)
        self._text(f"{metres:g} m", ((left + right) / 2, 44))

    def _look_from_above(self) -> None:
        x, y = (np.array([WIDTH, self._height]) / 2 - self._corner) / self._pixels_per_metre
        self._plotter.camera_position = [(x, y, 10), (x, y, 0), (0, 1, 0)]
        self._plotter.camera.parallel_projection = True
        self._plotter.camera.parallel_scale = self._height / 2 / self._pixels_per_metre

    def _pixel(self, point: Floats) -> Floats:
        return self._corner + (point - self._origin) * self._pixels_per_metre

    def _lines(self, pieces: Floats) -> pyvista.PolyData:
        return pyvista.line_segments_from_points(self._lift(pieces.reshape(-1, 2), height=0.01))

    def _lift(self, points: Floats, height: float = 0.0) -> Floats:
        return np.column_stack([points - self._origin, np.full(len(points), height)])
