"""Line plots."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.results.egress import time_emptied
from analysis.results.folder import EGRESS_CURVE
from analysis.results.run import Run

_MOST_NAMED_EXITS = 10


def panels(
    rows: int = 1, columns: int = 1, *, size: tuple[float, float] = (4.6, 3.4)
) -> tuple[Figure, list[Axes]]:
    """A figure that needs no display, and its axes row by row. `size` is in inches, for each."""
    figure = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    all_axes = list(figure.subplots(rows, columns, squeeze=False).flat)
    for axes in all_axes:
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, all_axes


def egress_curve(run: Run) -> Figure:
    """The people inside, and those out of each exit, against time."""
    figure, (axes,) = panels(size=(8, 4))
    axes.set(xlabel="Time (s)", ylabel="People")
    egress = run.egress
    lines = axes.plot(egress.time, egress.remaining, color="black", linewidth=2.2)
    labels = ["not yet out"]
    for name, count in egress.exits.items():
        lines += axes.plot(egress.time, count, linewidth=1.5)
        labels.append(f"out through {name}")
    if (end := time_emptied(egress.time, egress.remaining)) is not None:
        lines.insert(1, axes.axvline(end, color="grey", linestyle=":"))
        labels.insert(1, f"empty at {end:.1f} s")
    shown = len(lines) if len(egress.exits) <= _MOST_NAMED_EXITS else len(lines) - len(egress.exits)
    legend = figure.legend(
        lines[:shown], labels[:shown], loc="outside upper center", ncols=3, frameon=False
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    return figure


def save_egress_curve(run: Run) -> None:
    """Into the run's folder."""
    egress_curve(run).savefig(run.folder / EGRESS_CURVE, dpi=125)
