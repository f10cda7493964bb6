"""An off-screen pyvista window, with a title and a colour scale."""

import math
from typing import NamedTuple, Self

import numpy as np
import pyvista
from matplotlib import colormaps
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.font_manager import findfont

from analysis.results.people import People
from geometry.support.arrays import Floats
from geometry.views.marks import WALL_COLOUR

WIDTH, SIDE, TOP, BOTTOM = 1000, 70, 80, 130
"""In pixels: that of a picture, and its margins."""

FLOOR_COLOUR = "#f3f1ec"
_FONT_SIZE = 16


class Scale(NamedTuple):
    """A colour scale from zero to `top`, which stays fixed through a run."""

    label: str
    top: float
    colours: Colormap

    def of_people(self, people: People, values: Floats) -> np.ndarray:
        """The red, green and blue of each. Casualties are black."""
        return self.colours(values / self.top, bytes=True)[:, :3] * ~people.is_casualty[:, None]


def density_scale(peak: float) -> Scale:
    """Up to 6 persons/m², so that runs can be compared, or beyond if the peak needs it."""
    colours = colormaps["YlOrRd"](np.linspace(0, 1, 256))
    colours[:2] = pyvista.Color(FLOOR_COLOUR).float_rgba
    return Scale("Density (persons/m²)", 6 * math.ceil(peak / 6 - 1e-9), ListedColormap(colours))


def warm_up() -> None:
    """Load the graphics driver, the fonts and the shaders, by drawing a picture of nothing."""
    with Canvas(floor := pyvista.Triangle(), height=TOP + BOTTOM) as canvas:
        canvas._shoot(" ", np.zeros(floor.n_points), density_scale(1))


class Canvas:
    """A context manager round the window. It shows one field at a time on the `floor`."""

    def __init__(self, floor: pyvista.PolyData, *, height: int) -> None:
        self._floor, self._height = floor, height
        self._font = findfont("DejaVu Sans")  # VTK's own fonts have no "²" or accents
        self._plotter = pyvista.Plotter(off_screen=True, window_size=[WIDTH, height])
        self._plotter.background_color = "white"
        self._plotter.render_window.SetMultiSamples(4)
        self._title = self._text("", (SIDE, height - 24), size=20, anchor="left")
        self._scale: Scale | None = None
        self._scale_label = self._text("", (0.67 * WIDTH, 70))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._plotter.close()

    def stop_smoothing(self) -> None:
        """Smooth edges take most of a picture's time, and a moving one can do without."""
        self._plotter.render_window.SetMultiSamples(0)

    def _shoot(self, title: str, values: Floats, scale: Scale) -> np.ndarray:
        self._floor.point_data["shown"] = values
        if scale is not self._scale:
            self._use(scale)
        self._title.SetInput(title)
        self._plotter.render()
        return self._plotter.screenshot(return_img=True)

    def _use(self, scale: Scale) -> None:
        if self._scale is not None:
            self._plotter.remove_scalar_bar(render=False)
        self._scale = scale
        self._scale_label.SetInput(scale.label)
        self._plotter.add_mesh(
            self._floor,
            name="floor",
            scalars="shown",
            cmap=scale.colours,
            clim=(0, scale.top),
            nan_color=FLOOR_COLOUR,
            lighting=False,
            show_scalar_bar=False,
            reset_camera=False,
            render=False,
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
