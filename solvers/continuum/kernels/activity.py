"""Keeps track of where the crowd is, so that a step skips the rest of the floor.

Nodes wake and sleep in blocks. A block is awake if one of its nodes is occupied or next to one that
is. A stage would leave every other node as it is, so skipping them changes no digit.
"""

from typing import NamedTuple

import numpy as np

from geometry.jit.compiled import inlined, kernel
from geometry.jit.fast_math import unsigned
from geometry.support.arrays import Indices
from solvers.continuum.kernels.arrays import Stencil

BLOCK = 8
"""Nodes that fill a vector register."""

LONGEST_RUN = 128
"""In nodes. What a kernel notes about them fits the first-level cache."""

_STALE = -1


class Activity(NamedTuple):
    """The part of one rank's floor that is awake, for all the classes together."""

    is_awake: np.ndarray
    """For each block of owned nodes."""
    has_woken: np.ndarray
    """Whether each node, ghosts included, has woken its surroundings."""
    start: Indices
    surroundings: Indices
    """The blocks in reach of each node, as compressed rows."""
    runs: Indices
    """The first and the end of each row of nodes that are awake; shape (room, 2)."""
    used: Indices
    """Its one entry says how many of the runs are in use."""
    everywhere: Indices
    """The runs of the whole floor."""
    owned: int


def new_activity(stencil: Stencil, nodes: int) -> Activity:
    """For this many nodes, ghosts included. All of the floor is awake."""
    owned = len(stencil.start) - 1
    blocks, firsts = -(-owned // BLOCK), np.arange(0, owned, LONGEST_RUN)
    block = np.repeat(np.arange(owned, dtype=np.uint32) // BLOCK, np.diff(stencil.start))
    return Activity(
        is_awake=np.ones(blocks, bool),
        has_woken=np.zeros(nodes, bool),
        start=np.append(0, np.bincount(stencil.neighbour, minlength=nodes).cumsum()),
        surroundings=block[np.argsort(stencil.neighbour, kind="stable")],
        runs=np.zeros((blocks, 2), np.uint32),
        used=np.array([_STALE]),
        everywhere=np.minimum(firsts[:, None] + [0, LONGEST_RUN], owned).astype(np.uint32),
        owned=owned,
    )


def reset(activity: Activity, *, is_awake: bool) -> None:
    """Wake all of the floor, or put it to sleep."""
    activity.is_awake[:], activity.has_woken[:], activity.used[0] = is_awake, is_awake, _STALE


@inlined
def wake_around(activity: Activity, node: int) -> None:
    """Take note that a node is occupied."""
    if not activity.has_woken[node]:
        activity.has_woken[node] = True
        for entry in range(activity.start[node], activity.start[node + unsigned(1)]):
            block = activity.surroundings[unsigned(entry)]
            if not activity.is_awake[block]:
                activity.is_awake[block], activity.used[0] = True, _STALE


@kernel
def awake_runs(activity: Activity) -> Indices:
    """The runs, brought up to date."""
    runs, count = activity.runs, activity.used[0]
    if count == _STALE:
        count = 0
        for block, is_awake in enumerate(activity.is_awake):
            if is_awake:
                first = BLOCK * block
                goes_on = count > 0 and runs[count - 1, 1] == first
                if not goes_on or first - runs[count - 1, 0] == LONGEST_RUN:
                    runs[count, 0], count = first, count + 1
                runs[count - 1, 1] = min(first + BLOCK, activity.owned)
        activity.used[0] = count
    return runs[:count]
