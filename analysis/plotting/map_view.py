"""A pyvista view of a plan from above, which shows one field at a time."""

import math
from typing import NamedTuple, Self

import numpy as np
import pyvista
import shapely
from matplotlib import colormaps
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.font_manager import findfont

from analysis.results.frame import Frame
from analysis.results.people import People
from geometry.building.plan import FloorPlan
from geometry.shapes.operations import segments
from geometry.support.arrays import Floats
from geometry.views.marks import EXIT_COLOUR, WALL_COLOUR, outward_normal, thin_out

OCCUPIED = 0.05
"""In persons/m². Velocity is shown only where the crowd is denser."""

_WIDTH, _TALLEST_PLAN, _SIDE, _TOP, _BOTTOM = 1000, 640, 70, 80, 130
_FLOOR_COLOUR = "#f3f1ec"
_FONT_SIZE = 16
_DISC_CORNERS = 14


class Scale(NamedTuple):
    """A colour scale from zero to `top`, which stays fixed through a run."""

    label: str
    top: float
    colours: Colormap


def density_scale(peak: float) -> Scale:
    """Up to 6 persons/m², so that runs can be compared, or beyond if the peak needs it."""
    colours = colormaps["YlOrRd"](np.linspace(0, 1, 256))
    colours[:2] = pyvista.Color(_FLOOR_COLOUR).float_rgba
    return Scale("Density (persons/m²)", 6 * math.ceil(peak / 6 - 1e-9), ListedColormap(colours))


class MapView:
    """A context manager round one off-screen window."""

    def __init__(self, plan: FloorPlan, frame: Frame) -> None:
        x0, y0, x1, y1 = plan.floor.bounds
        # The graphics card's single precision cannot hold map coordinates.
        self._origin, self._size = np.array([x0, y0]), np.array([x1 - x0, y1 - y0])
        self._pixels_per_metre = min(np.array([_WIDTH - 2 * _SIDE, _TALLEST_PLAN]) / self._size)
        plan_height = self._size[1] * self._pixels_per_metre
        self._height = round(plan_height) + _TOP + _BOTTOM
        self._corner = np.array([(_WIDTH - self._size[0] * self._pixels_per_metre) / 2, _BOTTOM])
        self._font = findfont("DejaVu Sans")  # VTK's own fonts have no "²" or accents
        self._plotter = pyvista.Plotter(off_screen=True, window_size=[_WIDTH, self._height])
        self._plotter.background_color = "white"
        self._plotter.render_window.SetMultiSamples(4)
        self._floor = pyvista.PolyData.from_regular_faces(self._lift(frame.points), frame.triangles)
        self._arrow_length = 24 / self._pixels_per_metre
        self._arrow_nodes = thin_out(frame.points, spacing=self._arrow_length)
        self._arrows = self._lines(np.zeros((1, 2, 2)) + self._origin)
        self._title = self._text("", (_SIDE, self._height - 24), size=20, anchor="left")
        self._scale: Scale | None = None
        self._scale_label = self._text("", (0.67 * _WIDTH, 70))
        self._discs = pyvista.Disc()
        self._discs.point_data["colour"] = np.zeros((self._discs.n_points, 3), np.uint8)
        self._people = self._plotter.add_mesh(
            self._discs, scalars="colour", rgb=True, lighting=False
        )
        self._people.visibility = False
        self._plotter.add_mesh(self._arrows, color="#10202e", line_width=1.5)
        self._draw_plan(plan)
        self._draw_scale_bar()
        self._look_from_above()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._plotter.close()

    def picture(
        self, title: str, values: Floats, scale: Scale, *, arrows: Floats | None = None
    ) -> np.ndarray:
        """An RGB image of a nodal field; NaN is bare floor. Arrows are given at most 1 long."""
        self._floor.point_data["shown"] = values
        if scale is not self._scale:
            self._use(scale)
        self._title.SetInput(title)
        self._point_arrows(np.zeros((len(values), 2)) if arrows is None else arrows)
        self._plotter.render()
        return self._plotter.screenshot(return_img=True)

    def picture_of_people(
        self, title: str, people: People, values: Floats, scale: Scale
    ) -> np.ndarray:
        """An RGB image of discs, coloured by a value each. Casualties are black."""
        if len(values):
            rim = np.exp(2j * np.pi * np.arange(_DISC_CORNERS) / _DISC_CORNERS)
            corners = (people.position @ [1, 1j])[:, None] + people.radius[:, None] * rim
            points = self._lift(corners.view(float).reshape(-1, 2), height=0.005)
            faces = np.arange(len(points)).reshape(corners.shape)
            discs = pyvista.PolyData.from_regular_faces(points, faces)
            colours = (
                scale.colours(values / scale.top, bytes=True)[:, :3] * ~people.is_casualty[:, None]
            )
            discs.point_data["colour"] = np.repeat(colours, _DISC_CORNERS, axis=0)
            self._discs.copy_from(discs)
        self._people.visibility = len(values) > 0
        picture = self.picture(title, np.full(self._floor.n_points, np.nan), scale)
        self._people.visibility = False
        return picture

    def _use(self, scale: Scale) -> None:
        if self._scale is not None:
            self._plotter.remove_scalar_bar()
        self._scale = scale
        self._scale_label.SetInput(scale.label)
        self._plotter.add_mesh(
            self._floor,
            name="floor",
            scalars="shown",
            cmap=scale.colours,
            clim=(0, scale.top),
            nan_color=_FLOOR_COLOUR,
            lighting=False,
            show_scalar_bar=False,
            reset_camera=False,
        )
        bar = self._plotter.add_scalar_bar(
            " ",  # its own title would touch the numbers
            n_labels=7,
            fmt="%.5g",
            color=WALL_COLOUR,
            position_x=0.42,
            position_y=14 / self._height,
            width=0.5,
            height=56 / self._height,
            title_font_size=_FONT_SIZE,
            label_font_size=_FONT_SIZE,
        )
        bar.GetLabelTextProperty().SetFontFamily(4)  # from a file
        bar.GetLabelTextProperty().SetFontFile(self._font)

    def _point_arrows(self, vectors: Floats) -> None:
        nodes = self._arrow_nodes
        tails = (self._floor.points[nodes, :2] + self._origin).copy().view(complex)
        shafts = self._arrow_length * np.ascontiguousarray(vectors[nodes], float).view(complex)
        # Lengths go with the root of the speed, or a queue's arrows would be dots.
        shafts /= np.sqrt(np.abs(shafts) / self._arrow_length + 1e-9)
        outline = np.array([0, 1, 1, 0.7 + 0.15j, 1, 0.7 - 0.15j])
        strokes = (tails + shafts * outline).view(float).reshape(-1, 2, 2)
        self._arrows.copy_from(self._lines(strokes))

    def _draw_plan(self, plan: FloorPlan) -> None:
        outline = self._lines(segments(plan.floor.boundary))
        self._plotter.add_mesh(outline, color=WALL_COLOUR, line_width=2.5)
        for exit in plan.exits:
            normal = outward_normal(exit)
            outside = shapely.offset_curve(exit.line, -2 / self._pixels_per_metre)
            mark = self._lines(segments(outside)).translate((0, 0, 0.01))
            self._plotter.add_mesh(mark, color=EXIT_COLOUR, line_width=7, lighting=False)
            middle = np.array(exit.centre)
            pixel = self._corner + (middle - self._origin) * self._pixels_per_metre + 19 * normal
            label = self._text(exit.name, tuple(pixel), colour=EXIT_COLOUR)
            label.prop.orientation = 90 if abs(normal[0]) > abs(normal[1]) else 0

    def _draw_scale_bar(self) -> None:
        longest = 250 / self._pixels_per_metre
        decade = 10 ** math.floor(math.log10(longest))
        metres = max(step * decade for step in (1, 2, 5) if step * decade <= longest)
        left, right = _SIDE, _SIDE + metres * self._pixels_per_metre
        pixels = np.array([[left, 34], [left, 26], [right, 26], [right, 34]])
        points = (pixels - self._corner) / self._pixels_per_metre + self._origin
        bar = self._lines(segments(shapely.LineString(points)))
        self._plotter.add_mesh(bar, color=WALL_COLOUR, line_width=2)
        self._text(f"{metres:g} m", ((left + right) / 2, 44))

    def _look_from_above(self) -> None:
        x, y = (np.array([_WIDTH, self._height]) / 2 - self._corner) / self._pixels_per_metre
        self._plotter.camera_position = [(x, y, 10), (x, y, 0), (0, 1, 0)]
        self._plotter.camera.parallel_projection = True
        self._plotter.camera.parallel_scale = self._height / 2 / self._pixels_per_metre

    def _text(
        self,
        text: str,
        pixel: tuple[float, ...],
        *,
        size: int = _FONT_SIZE,
        colour: str = WALL_COLOUR,
        anchor: str = "center",
    ) -> pyvista.Text:
        # VTK would read dollar signs as a formula, and bars as a table.
        label = pyvista.Text(text.replace("$", "﹩").replace("|", "∣"), position=pixel)
        label.prop.set_font_file(self._font)
        label.prop.font_size, label.prop.color = size, colour
        label.prop.justification_horizontal, label.prop.justification_vertical = anchor, "center"
        self._plotter.add_actor(label, reset_camera=False)
        return label

    def _lines(self, pieces: Floats) -> pyvista.PolyData:
        return pyvista.line_segments_from_points(self._lift(pieces.reshape(-1, 2), height=0.01))

    def _lift(self, points: Floats, height: float = 0.0) -> Floats:
        return np.column_stack([points - self._origin, np.full(len(points), height)])
