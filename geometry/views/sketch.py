"""Draws a plan, or each storey of a building, with its exits, doors and routes."""

import math
import textwrap
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation
from shapely.plotting import patch_from_polygon

from geometry.building.building import Building
from geometry.building.doors import Door, listed_doors
from geometry.building.plan import Exit, FloorPlan
from geometry.meshing.mesh import FloorMesh
from geometry.readers.drawings.tracing import Tracing
from geometry.routes import Routes
from geometry.shapes.operations import Area, polygons, segments
from geometry.views.layer_sketch import draw_layers
from geometry.views.marks import EXIT_COLOUR, STEP_COLOUR, WALL_COLOUR, outward_normal, thin_out
from geometry.views.panels import columns_for
from geometry.views.rooms import rooms_of
from geometry.views.storey_view import StoreyView, storey_views, true_bounds

_DOOR_COLOUR, _STAIR_COLOUR = "#e07b00", "#a3195b"
_MOST_DOORS_NAMED = 30
_DOOR_NAME_STYLE: dict[str, Any] = {
    "xytext": (2, 3),
    "textcoords": "offset points",
    "color": "#8a4b00",
    "fontsize": 7,
    "parse_math": False,
}
_NAME_STYLE: dict[str, Any] = {
    "ha": "center",
    "va": "center",
    "fontsize": 7,
    "parse_math": False,
    "in_layout": False,
    "bbox": {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "boxstyle": "round,pad=0.2"},
}
_START_STYLE = {"facecolor": "none", "edgecolor": "#8a5cb8", "hatch": "//", "linewidth": 0.8}
_SEALED_STYLE = {"facecolor": "#f3b9b4", "edgecolor": "#b3261e"}
_LETTER = 0.055
"""In inches: the mean width of a letter in a name."""


def draw_plan(
    plan: FloorPlan,
    mesh: FloorMesh,
    routes: Routes,
    start: Area | None,
    tracing: Tracing | None = None,
) -> Figure:
    """The plan, shaded by walking distance, with arrows along the routes and the `start` area.

    Below it goes the `tracing` of its file.
    """
    views, doors = storey_views(plan, from_top=True), listed_doors(plan)
    corners = np.reshape(true_bounds(plan), (2, 2))
    length, width = size = corners[1] - corners[0]
    columns = columns_for(len(views), size, aspect=1.6)
    rows, inches = math.ceil(len(views) / columns), 9 / math.sqrt(columns)
    height = float(np.clip(inches * width / length, 1.5, inches))
    heights = [rows * (height + 0.7) + 1.1, *[0.8 * height + 1] * bool(tracing)]
    whole = Figure(figsize=(columns * (inches + 1), sum(heights)), layout="constrained")
    figure: Figure | SubFigure = whole
    if tracing:
        figure, below = whole.subfigures(2, height_ratios=heights, squeeze=False).flat
        draw_layers(below, tracing, "What the file holds")
    areas = [
        (polygons(area & plan.floor), style, label)
        for area, style, label in (
            (start, _START_STYLE, "start area"),
            (plan.sealed, _SEALED_STYLE, "no way out"),
        )
        if area is not None and not area.is_empty
    ]
    # One scale of colour serves every storey.
    bands = MaxNLocator(17).tick_values(0, routes.distance.max()) if views[0].name else 16
    for index, view in enumerate(views):
        axes = figure.add_subplot(
            rows, columns, index + 1, aspect="equal", xlabel="x (m)", ylabel="y (m)"
        )
        axes.set_title(view.title or plan.name, parse_math=False)
        axes.ticklabel_format(useOffset=False, style="plain")
        if drawn := _draw_routes(axes, view, mesh, routes, bands, spacing=max(size) / 36):
            shading = drawn
        for parts, style, _ in areas:
            for part in view.shapes(parts):
                axes.add_patch(patch_from_polygon(part, **style))
        _draw_storey(axes, view, doors)
        if isinstance(plan, Building):
            _name_rooms_and_stairs(axes, plan, view, min(inches / length, height / width))
            axes.update_datalim(corners)
        axes.use_sticky_edges = False
        axes.margins(0.08)
    label = "Walking distance to the nearest exit (m)"
    figure.colorbar(shading, ax=figure.axes, label=label, location="bottom", aspect=45)

    legend: list[Patch | Line2D] = [Line2D([], [], color=EXIT_COLOUR, linewidth=4, label="exit")]
    legend += [Patch(label=label, **style) for _, style, label in areas]
    if doors:
        legend.append(Line2D([], [], color=_DOOR_COLOUR, linewidth=2, label="inner door"))
    if plan.stair_doors:
        legend.append(Patch(fill=False, edgecolor=_STAIR_COLOUR, label="stair or ramp"))
    figure.legend(handles=legend, loc="outside upper right", ncols=5, frameon=False)
    return whole


def _draw_routes(
    axes: Axes, view: StoreyView, mesh: FloorMesh, routes: Routes, bands: Any, *, spacing: float
) -> ContourSet | None:
    """Returns the shading, which a storey with no way out lacks."""
    own, nodes = view.cells(mesh)
    if not len(nodes):
        return None
    (x, y), distance = own.points.T, routes.distance[nodes]
    shading = axes.tricontourf(
        Triangulation(x, y, own.triangles), distance, bands, cmap="Blues", alpha=0.7
    )
    shown = thin_out(own.points, spacing=spacing)
    shown = shown[distance[shown] > 0]  # arrows on an exit would cross its name
    axes.quiver(x[shown], y[shown], *routes.heading[nodes[shown]].T, color="#456", width=0.0018)
    return shading


def _draw_storey(axes: Axes, view: StoreyView, doors: list[Door]) -> None:
    axes.add_patch(patch_from_polygon(view.floor, fill=False, color=WALL_COLOUR, linewidth=1.5))
    doors = view.openings(doors)
    rooms = view.plan.areas if view.elevation is not None else {}
    for door in doors:
        axes.plot(*door.line.xy, color=_DOOR_COLOUR, linewidth=2)
        if len(doors) <= _MOST_DOORS_NAMED and door.name.rpartition(" door")[0] not in rooms:
            axes.annotate(door.name, door.centre, **_DOOR_NAME_STYLE)
    for exit in view.openings(view.plan.exits):
        _draw_exit(axes, exit)


def _name_rooms_and_stairs(
    axes: Axes, building: Building, view: StoreyView, inches_per_metre: float
) -> None:
    def name(text: str, area: Area, colour: str) -> None:
        x0, y0, x1, y1 = (part := max(polygons(area), key=lambda each: each.area)).bounds
        letters = max(x1 - x0, y1 - y0) * inches_per_metre / _LETTER
        is_upright = y1 - y0 > 1.2 * (x1 - x0) and len(text) > letters * (x1 - x0) / (y1 - y0)
        middle = shapely.maximum_inscribed_circle(part, 0.1).coords[0]
        middle = part.centroid.coords[0] if part.contains(part.centroid) else middle
        lines = textwrap.fill(text, max(int(letters), 12))
        axes.text(
            middle[0], middle[1], lines, color=colour, rotation=90 * is_upright, **_NAME_STYLE
        )

    axes.add_collection(LineCollection([*segments(view.steps)], color=STEP_COLOUR, linewidth=0.6))
    for stair, area in view.stairs:
        axes.add_patch(patch_from_polygon(area, fill=False, color=_STAIR_COLOUR, linewidth=1.5))
        name(stair.name, area, _STAIR_COLOUR)
    if view.elevation is not None:
        for room, area in rooms_of(building, building.parts.index(view.name)).items():
            name(room, area, WALL_COLOUR)


def _draw_exit(axes: Axes, exit: Exit) -> None:
    axes.plot(*exit.line.xy, color=EXIT_COLOUR, linewidth=5, solid_capstyle="butt")
    normal = outward_normal(exit)
    axes.annotate(
        f"{exit.name}, {exit.width:.3g} m",
        exit.centre,
        xytext=tuple(11 * normal),
        textcoords="offset points",
        rotation=90 if abs(normal[0]) > abs(normal[1]) else 0,
        ha="center",
        va="center",
        color=EXIT_COLOUR,
        fontsize=9,
        parse_math=False,
    )
