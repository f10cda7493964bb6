"""How single people get out: how long they need from where they stand, and by what detour."""

from typing import NamedTuple

import numpy as np

from analysis.results.run import Run
from geometry.support.arrays import Floats, Indices
from geometry.support.errors import InputError
from geometry.views.marks import outward_normal


class Escapes(NamedTuple):
    """An entry for each person. For someone who never gets out, the last two are NaN.

    Attributes:
        id: the person's number.
        angle: in degrees, as seen from the exit's centre. 0 and 180 lie along its wall.
        distance: metres from that centre.
        time: the seconds that the person still needs.
        path_ratio: the length of the path from there on, over the straight line between its ends.
    """

    id: Indices
    angle: Floats
    distance: Floats
    time: Floats
    path_ratio: Floats

    def by_angle(self, values: Floats, *, sectors: int) -> Floats:
        """The mean of `time` or `path_ratio` in equal sectors of 0 to 180°; NaN in an empty one."""
        known = ~np.isnan(values)
        sums, counts = (
            np.histogram(self.angle[known], sectors, (0, 180), weights=weights)[0]
            for weights in (values[known], None)
        )
        return sums / np.where(counts > 0, counts, np.nan)


def escapes_from(
    run: Run,
    *,
    time: float = 0.0,
    annulus: tuple[float, float] = (0.0, np.inf),
    exit: str | None = None,
) -> Escapes:
    """The escapes of the people who stand within an annulus round an exit at some time.

    Args:
        run: a run of an agent model.
        time: in seconds.
        annulus: its inner and outer radius, in metres.
        exit: the name of the exit at its centre, if the plan has several.
    """
    if not 0 <= annulus[0] < annulus[1]:
        raise InputError(f"An annulus runs from an inner to a larger outer radius, not {annulus}.")
    paths, opening = run.trajectories, run.plan.exit_named(exit)
    ids, position = paths.at(time)
    offset = (position - opening.centre) @ [1, 1j] / (1j * complex(*outward_normal(opening)))
    chosen = (annulus[0] <= np.abs(offset)) & (np.abs(offset) <= annulus[1])
    ids, offset = ids[chosen], offset[chosen]
    needed, ratio = np.full((2, len(ids)), np.nan)
    for index, person in enumerate(ids):
        rows = paths.rows_of[person]
        rows = rows[paths.time[rows] >= time - paths.interval / 2]
        if len(rows) and paths.time[rows[-1]] < paths.end:
            needed[index] = np.ptp(paths.time[rows]) + paths.interval / 2
            path = paths.position[rows] @ [1, 1j]
            straight = abs(path[-1] - path[0])
            ratio[index] = np.abs(np.diff(path)).sum() / straight if straight else 1.0
    return Escapes(ids, np.degrees(np.angle(offset)) % 360, np.abs(offset), needed, ratio)
