"""Draws what a file holds, layer by layer, whether or not it makes a plan."""

from itertools import cycle

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from shapely.plotting import patch_from_polygon

from geometry.readers.drawings.tracing import TracedLayer, Tracing
from geometry.shapes.operations import polygons

_MOST_NAMED = 18
_OPENING_COLOUR = "#c2185b"


def draw_layers(figure: Figure | SubFigure, tracing: Tracing, title: str) -> None:
    """The layers by colour, the floor if one was found, and the openings by their numbers."""
    axes = figure.add_subplot(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    axes.set_title(title, parse_math=False)
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.grid(linewidth=0.3)
    if tracing.floor is not None:
        for n, part in enumerate(polygons(tracing.floor)):
            label = "_" if n else "the floor that was found"
            axes.add_patch(patch_from_polygon(part, facecolor="#e3eef8", linewidth=0, label=label))
    layers = sorted(tracing.layers, key=lambda x: (x.role in (None, "ignore"), -len(x.segments)))
    colours = cycle(
        [matplotlib.colormaps["tab20"](n) for n in (*range(0, 20, 2), *range(1, 20, 2))]
    )
    for n, layer in enumerate(layers):
        _draw_layer(axes, layer, next(colours), is_named=n < _MOST_NAMED)
    for n, (number, line) in enumerate(tracing.openings.items()):
        axes.plot(
            *line.xy,
            color=_OPENING_COLOUR,
            linewidth=3,
            label="_" if n else "opening, for --exit=NUMBER",
        )
        box = {"facecolor": "white", "edgecolor": _OPENING_COLOUR, "boxstyle": "round,pad=0.2"}
        middle = line.interpolate(0.5, normalized=True).coords[0]
        axes.annotate(
            str(number), middle, (8, 8), textcoords="offset points", color=_OPENING_COLOUR, bbox=box
        )
    _frame(axes, tracing)
    if axes.get_legend_handles_labels()[0]:
        for text in axes.legend(
            loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=8
        ).texts:
            text.set_parse_math(False)


def _draw_layer(
    axes: Axes, layer: TracedLayer, colour: tuple[float, ...], *, is_named: bool
) -> None:
    # One line with breaks is drawn far faster than many lines.
    x, y = np.pad(layer.segments, [(0, 0), (0, 1), (0, 0)], constant_values=np.nan).reshape(-1, 2).T
    counts = layer.role not in (None, "ignore")
    label = f"“{layer.name:.30}”: {layer.role or 'no role'}" if is_named else "_"
    axes.plot(
        x,
        y,
        color=colour,
        linewidth=1.1 if counts else 0.4,
        zorder=2 if counts else 1.5,
        label=label,
    )


def _frame(axes: Axes, tracing: Tracing) -> None:
    """Round the layers that count, as a stray note may lie far away."""
    drawn = [x for x in tracing.layers if len(x.segments)]
    if main := [x for x in drawn if x.role not in (None, "ignore")] or drawn:
        points = np.concatenate([x.segments for x in main]).reshape(-1, 2)
        low, high = points.min(axis=0), points.max(axis=0)
        margin = 0.06 * (high - low).max() + 1e-6
        axes.set(xlim=(low[0] - margin, high[0] + margin), ylim=(low[1] - margin, high[1] + margin))
