"""Draws a plan with its exits, doors and routes."""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.tri import Triangulation
from shapely.plotting import patch_from_polygon

from geometry.building.doors import listed_doors
from geometry.building.plan import Exit, FloorPlan
from geometry.meshing.mesh import FloorMesh
from geometry.routes import Routes
from geometry.shapes.operations import polygons
from geometry.views.marks import EXIT_COLOUR, WALL_COLOUR, outward_normal, thin_out

_DOOR_COLOUR = "#e07b00"
_MOST_DOORS_NAMED = 30
_DOOR_NAME_STYLE: dict[str, Any] = {
    "xytext": (2, 3),
    "textcoords": "offset points",
    "color": "#8a4b00",
    "fontsize": 7,
    "parse_math": False,
}
_START_STYLE = {"facecolor": "none", "edgecolor": "#8a5cb8", "hatch": "//", "linewidth": 0.8}
_SEALED_STYLE = {"facecolor": "#f3b9b4", "edgecolor": "#b3261e"}


def draw_plan(plan: FloorPlan, mesh: FloorMesh, routes: Routes) -> Figure:
    """The plan, shaded by walking distance, with arrows along the routes."""
    length, width = np.ptp(shapely.get_coordinates(plan.floor), axis=0)
    figure = Figure(figsize=(10, np.clip(9 * width / length, 1.5, 9) + 1.8), layout="constrained")
    axes = figure.add_subplot(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    axes.set_title(plan.name, parse_math=False)
    axes.ticklabel_format(useOffset=False, style="plain")
    x, y = mesh.points.T
    shading = axes.tricontourf(
        Triangulation(x, y, mesh.triangles), routes.distance, 16, cmap="Blues", alpha=0.7
    )
    figure.colorbar(
        shading, label="Walking distance to the nearest exit (m)", location="bottom", aspect=45
    )
    shown = thin_out(mesh.points, spacing=max(length, width) / 36)
    shown = shown[routes.distance[shown] > 0]  # arrows on an exit would cross its name
    axes.quiver(x[shown], y[shown], *routes.heading[shown].T, color="#456", width=0.0018)

    legend: list[Patch | Line2D] = [Line2D([], [], color=EXIT_COLOUR, linewidth=4, label="exit")]
    for area, style, label in (
        (plan.start_area, _START_STYLE, "start area"),
        (plan.sealed, _SEALED_STYLE, "no way out"),
    ):
        if area is not None and not area.is_empty:
            for part in polygons(area & plan.floor):
                axes.add_patch(patch_from_polygon(part, **style))
            legend.append(Patch(label=label, **style))
    axes.add_patch(patch_from_polygon(plan.floor, fill=False, color=WALL_COLOUR, linewidth=1.5))
    doors = listed_doors(plan)
    for door in doors:
        axes.plot(*door.line.xy, color=_DOOR_COLOUR, linewidth=2)
        if len(doors) <= _MOST_DOORS_NAMED:
            axes.annotate(door.name, door.centre, **_DOOR_NAME_STYLE)
    if doors:
        legend.append(Line2D([], [], color=_DOOR_COLOUR, linewidth=2, label="inner door"))
    for exit in plan.exits:
        _draw_exit(axes, exit)
    axes.use_sticky_edges = False
    axes.margins(0.08)
    figure.legend(handles=legend, loc="outside upper right", ncols=4, frameon=False)
    return figure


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
