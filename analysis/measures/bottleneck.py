"""Flow through a bottleneck, and density before it: one measure for experiments and models."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from analysis.results.egress import middle_flow, middle_span
from analysis.results.trajectories import Trajectories
from geometry.readers.drawings.text import read_text
from geometry.readers.drawings.units import metres_per_unit
from geometry.routes.network import crossings
from geometry.support.arrays import Floats
from geometry.support.errors import InputError, require_positive

type Ends = tuple[float, float, float, float]


class Bottleneck(NamedTuple):
    """Both are taken between the times when 10% and 90% of the people have crossed.

    Attributes:
        flow: in persons/s.
        density: the mean of the persons in a box, over its area.
    """

    flow: float
    density: float

    @classmethod
    def of_series(cls, time: Floats, crossed: Floats, density: Floats) -> "Bottleneck":
        """From the persons who have crossed so far, and the density, at each time."""
        start, end = middle_span(time, crossed)
        if not (is_steady := (start <= time) & (time <= end)).any():
            raise InputError("Too few people cross that line to measure a flow. Check its ends.")
        return cls(middle_flow(time, crossed), float(density[is_steady].mean()))


def measure_bottleneck(trajectories: Trajectories, *, line: Ends, box: Ends) -> Bottleneck:
    """Count each person's first crossing of a line (x0, y0, x1, y1), and the people in a box."""
    order = np.argsort(trajectories.id, kind="stable")
    steps = np.column_stack([order[:-1], order[1:]])[np.diff(trajectories.id[order]) == 0]
    crossing, _, _ = crossings(trajectories.position, steps, np.reshape(line, (1, 2, 2)) * 1.0)
    rows = np.sort(steps[crossing, 1])
    rows = rows[np.unique(trajectories.id[rows], return_index=True)[1]]

    frame = np.rint(trajectories.time / trajectories.interval).astype(np.int64)
    frames, area = frame.max(initial=0) + 1, shapely.box(*box)
    in_box = np.bincount(frame, shapely.contains_xy(area, trajectories.position), frames)
    crossed = np.cumsum(np.bincount(frame[rows], minlength=frames)).astype(float)
    return Bottleneck.of_series(
        np.arange(frames, dtype=float) * trajectories.interval, crossed, in_box / area.area
    )


def read_tracks(path: str | Path, *, frame_rate: float, units: str = "m") -> Trajectories:
    """Read a text file with the columns id, frame, x and y, as PeTrack writes for experiments."""
    require_positive("The frame rate", frame_rate)
    if not (path := Path(path)).is_file():
        raise InputError(f"There is no file {path}. Check the path.")
    lines = [line for line in read_text(path).split("\n") if re.match(r"\s*\d", line)]
    try:
        table = np.loadtxt(lines or ["none"], usecols=range(4), ndmin=2)
    except ValueError as error:
        raise InputError(f"{path} should have the columns id, frame, x and y: {error}") from None
    table = table[np.lexsort((table[:, 0], table[:, 1]))]
    return Trajectories(
        time=table[:, 1] / frame_rate,
        id=table[:, 0].astype(np.int64),
        position=table[:, 2:] * metres_per_unit(units=units, scale=None),
        interval=1 / frame_rate,
        end=table[-1, 1] / frame_rate,
    )
