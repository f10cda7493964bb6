"""The report's curves against time, as SVG that stays legible at any width."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from analysis.reporting.sheet import Layer
from analysis.results.run import Run
from geometry.support.arrays import Floats

_COLOURS = ("#1f5fa8", "#e07b00", "#0a9648", "#c4302b", "#8456b8", "#17a2b8", "#8c564b", "#d45fb0")
_MOST_POINTS = 500


class Chart(NamedTuple):
    """Curves on a square of 1000 units, between the first and the last tick of each axis."""

    curves: list[Layer]
    key: list[tuple[str, str]]
    times: list[float]
    counts: list[float]
    left_out: int


def charts(run: Run) -> dict[str, Chart]:
    """The people `inside`, those `out` of each exit, and any `queues` and `storeys`."""
    egress = run.egress
    columns = (
        (name, run.measures.get(f"queue {name}")) for name in (*egress.exits, *run.result.doors)
    )
    queues = {name: queue for name, queue in columns if queue is not None}
    for stair in run.result.stairs:
        queues[stair] = run.measures[f"queue {stair} top"] + run.measures[f"queue {stair} bottom"]
    queues = {name: queue for name, queue in queues.items() if queue.max() >= 0.5}
    # An opening keeps its colour from chart to chart.
    order = [*egress.exits, *queues]
    groups = {"inside": {"not yet out": egress.remaining}, "out": egress.exits, "queues": queues}
    groups["storeys"] = {name: run.measures[f"on {name}"] for name in run.result.storeys}
    return {name: _chart(egress.time, curves, order) for name, curves in groups.items() if curves}


def _chart(time: Floats, curves: Mapping[str, Floats], order: list[str]) -> Chart:
    names = sorted(curves, key=lambda name: -curves[name].max())[: len(_COLOURS)]
    names.sort(key=lambda name: order.index(name) if name in order else 0)
    wanted = {n: _COLOURS[i] for n in names if n in order and (i := order.index(n)) < len(_COLOURS)}
    spare = (colour for colour in _COLOURS if colour not in wanted.values())
    key = [(wanted.get(name) or next(spare), name) for name in names]
    times, counts = _ticks(time[-1]), _ticks(max(curves[name].max() for name in names))
    stretches = np.array_split(np.arange(len(time)), min(len(time), _MOST_POINTS))
    layers = []
    for colour, name in key:
        # The highest of each stretch, so that a queue's peak is the one in the table.
        rows = [0, *(each[curves[name][each].argmax()] for each in stretches), -1]
        points = np.column_stack([time[rows] / times[-1], 1 - curves[name][rows] / counts[-1]])
        layers.append(Layer("M" + " ".join(f"{1000 * v:.0f}" for v in points.flat), colour))
    return Chart(layers, key, times, counts, len(curves) - len(names))


def _ticks(highest: float) -> list[float]:
    locator = MaxNLocator(6, steps=[1, 2, 5, 10], integer=True)
    return [float(tick) for tick in locator.tick_values(0, max(round(highest, 2), 1))]
