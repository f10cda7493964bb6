"""Follows dislocations from frame to frame."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from analysis.measures.crystal import crystal_at
from analysis.results.run import Run
from geometry.support.arrays import Floats

_LONGEST_HOP = 3.0
"""In bond lengths, between two frames."""
_MOST_TURN = np.radians(35)


class Track(NamedTuple):
    """One dislocation over time.

    Attributes:
        time: in seconds.
        position: midway between its two people, shape (times, 2).
        axis: from the five-fold to the seven-fold one, shape (times, 2).
    """

    time: Floats
    position: Floats
    axis: Floats

    @property
    def distance(self) -> float:
        """The metres from its first position to its last."""
        return float(np.linalg.norm(self.position[-1] - self.position[0]))

    @property
    def angle(self) -> float:
        """Degrees between that move and the axis: 90 for a pure glide, and 0 for a pure climb."""
        turn = complex(*(self.position[-1] - self.position[0])) / complex(*self.axis.mean(axis=0))
        return float(np.degrees(np.arctan2(abs(turn.imag), abs(turn.real))))


def dislocation_tracks(run: Run, *, start: float, end: float, layers: int = 2) -> list[Track]:
    """Link each dislocation to the nearest one in the next frame that points the same way."""
    interval = run.trajectories.interval
    tracks: list[list[tuple[float, complex, complex]]] = []
    live: list[int] = []
    for time in interval * np.arange(round(start / interval), round(end / interval) + 1):
        crystal = crystal_at(run, time=time, layers=layers)
        five, seven = (crystal.position @ [1, 1j])[crystal.dislocations].T
        place, axis = (five + seven) / 2, seven - five
        _, old_place, old_axis = np.array([tracks[t][-1] for t in live]).reshape(-1, 3).T[..., None]
        hop = np.abs(place - old_place) / np.abs(axis)
        is_same = (hop < _LONGEST_HOP) & (np.abs(np.angle(axis / old_axis)) < _MOST_TURN)
        pairs = zip(*linear_sum_assignment(np.where(is_same, hop**2, _LONGEST_HOP**2)), strict=True)
        continued = {new: live[old] for old, new in pairs if is_same[old, new]}
        live = []
        for index in range(len(place)):
            live.append(continued.get(index, len(tracks)))
            tracks += [[]] * (index not in continued)
            tracks[live[-1]].append((time, place[index], axis[index]))
    return [_track(np.array(rows)) for rows in tracks if len(rows) > 1]


def _track(rows: np.ndarray) -> Track:
    values = rows.view(float)
    return Track(values[:, 0], values[:, 2:4], values[:, 4:6])
