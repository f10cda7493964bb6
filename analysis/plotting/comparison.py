"""Figures that lay several runs side by side."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.tri import Triangulation

from analysis.plotting.plots import panels
from analysis.results.run import Run
from analysis.results.study_folder import Results
from geometry.views.marks import EXIT_COLOUR, WALL_COLOUR
from geometry.views.panels import Panels

_MOST_MAPS = 12
_AS_TEXT: Any = {"text.parse_math": False}
_QUANTITIES = {
    "evacuation_time_s": "Evacuation time (s)",
    "peak_density": "Peak density (persons/m²)",
    "exposure_person_s": "Person-seconds in a dense crowd",
}


def draw_comparison(
    results: Results, cases: Sequence[Mapping[str, Any]], runs: Mapping[str, Run]
) -> None:
    """Draw the ranking, the egress curves, the maps and any sweep. `runs` are best first."""
    by_name = {case["name"]: case for case in cases}
    with matplotlib.rc_context(_AS_TEXT):
        figure, axes = panels(1, 3, size=(3.8, 1.2 + 0.3 * len(runs)))
        for panel, (key, label) in zip(axes, _QUANTITIES.items(), strict=True):
            values, margins = _column([by_name[name] for name in runs], key)
            panel.barh(range(len(runs)), values, xerr=margins, color="#4a7fb0")
            panel.set(xlabel=label, ylim=(len(runs) - 0.5, -0.5), xlim=(0, None))
            panel.set_yticks(range(len(runs)), list(runs) if panel is axes[0] else [""] * len(runs))
        results.add_figure("ranking", figure)

        shown = dict(list(runs.items())[: _MOST_MAPS - 1] + list(runs.items())[-1:])
        figure, (panel,) = panels(size=(8, 4.5))
        curves = [panel.plot(run.egress.time, run.egress.remaining)[0] for run in shown.values()]
        panel.set(xlabel="Time (s)", ylabel="People not yet out", xlim=(0, None), ylim=(0, None))
        panel.legend(curves, shown)
        results.add_figure("egress", figure)
        if cases[0]["values"]:
            _draw_sweep(results, [case for case in cases if not case["error"]])
    draw_maps(results, shown)


def draw_maps(
    results: Results, runs: Mapping[str, Run], *, walls: Sequence[shapely.LineString] = ()
) -> None:
    """Peak densities, on one scale of colour and one of length. `walls` are marked in blue."""
    sheets = [Panels(run.plan, aspect=1.4) for run in runs.values()]
    bounds = np.array([sheet.bounds for sheet in sheets])
    span, columns = 1.08 * (bounds[:, 2:] - bounds[:, :2]).max(axis=0), min(len(runs), 3)
    top = max(6, math.ceil(max(run.result.peak_density.value for run in runs.values())))
    with matplotlib.rc_context(_AS_TEXT):
        height = float(np.clip(4 * span[1] / span[0], 1, 6)) + 0.9
        figure, axes = panels(math.ceil(len(runs) / columns), columns, size=(4.8, height))
        for panel, (name, run), sheet in zip(axes, runs.items(), sheets, strict=False):
            frame, middle = run.frame(math.inf), np.reshape(sheet.bounds, (2, 2)).mean(axis=0)
            mesh, nodes = sheet.cells(frame)
            shading = panel.tripcolor(
                Triangulation(mesh.points[:, 0], mesh.points[:, 1], mesh.triangles),
                frame.fields["peak_density"][nodes],
                shading="gouraud",
                cmap="YlOrRd",
                vmin=0,
                vmax=top,
            )
            panel.add_collection(LineCollection([*sheet.walls], color=WALL_COLOUR, linewidth=1))
            for title, (x, y) in sheet.titles:
                panel.text(x, y, title, fontsize=8, va="center")
            if sheet.titles:
                panel.set_axis_off()
            for wall in walls:
                panel.plot(*wall.xy, color="#4a7fb0", linewidth=2.5)
            closures = run.summary["scenario"]["closures"]
            lost = {c["opening"].strip().casefold() for c in closures if not c["opens_at"]}
            for exit in sheet.exits:
                colour = "black" if exit.name.casefold() in lost else EXIT_COLOUR
                panel.plot(*exit.line.xy, color=colour, linewidth=6, solid_capstyle="butt")
            time = "not empty" if run.evacuation_time is None else f"{run.evacuation_time:.0f} s"
            xlim, ylim = np.column_stack([middle - span / 2, middle + span / 2])
            panel.set(title=f"{name}: {time}", aspect="equal", xlim=xlim, ylim=ylim)
            panel.ticklabel_format(useOffset=False, style="plain")
            panel.grid(False)
        for panel in axes[len(runs) :]:
            panel.set_visible(False)
        figure.colorbar(shading, ax=axes, label=_QUANTITIES["peak_density"])
        results.add_figure("maps", figure)


def _draw_sweep(results: Results, cases: Sequence[Mapping[str, Any]]) -> None:
    """Against the first name that is varied, with a line for each setting of the rest."""
    along, lines = next(iter(cases[0]["values"])), dict[str, list[Mapping[str, Any]]]()
    for case in cases:
        rest = [f"{key}={value}" for key, value in case["values"].items() if key != along]
        blocked = [f"{case['blocked']} blocked"] * bool(case["blocked"])
        lines.setdefault(", ".join([case["layout"], *rest, *blocked]), []).append(case)
    figure, axes = panels(1, 3, size=(4, 3.6))
    for panel, (key, label) in zip(axes, _QUANTITIES.items(), strict=True):
        drawn = []
        for members in lines.values():
            x = np.array([str(case["values"][along]) for case in members])
            with contextlib.suppress(ValueError):  # words stay words
                x = x.astype(float)
            order = np.argsort(x) if x.dtype == float else np.arange(len(x))
            values, margins = _column([members[index] for index in order], key)
            drawn.append(panel.errorbar(x[order], values, margins, marker="o"))
        panel.set(xlabel=along, ylabel=label, ylim=(0, None))
    axes[0].legend(drawn, lines)
    results.add_figure("sweep", figure)


def _column(cases: Sequence[Mapping[str, Any]], key: str) -> tuple[np.ndarray, np.ndarray]:
    margins = [(case["margin_s"] or 0) * (key == "evacuation_time_s") for case in cases]
    return np.array([case[key] for case in cases], float), np.array(margins, float)
