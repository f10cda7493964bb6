"""Brings ghosts up to date with their owners, along the links of DOLFINx's index map."""

import math
from typing import NamedTuple

from mpi4py import MPI

import dolfinx
import numpy as np

from geometry.jit.compiled import kernel, typed_once
from geometry.jit.fast_math import unsigned
from geometry.support.arrays import Floats, Indices
from solvers.continuum.kernels.activity import BLOCK, Activity, wake_around

_WIDEST = 8
"""The most numbers in a row."""


class _Post(NamedTuple):
    """The messages to, or from, each neighbouring rank.

    A message is its number of rows, and then each row after its place among that rank's nodes.
    """

    start: Indices
    nodes: Indices
    """Those of each rank, as compressed rows."""
    offset: Indices
    """Where each message begins in the buffer."""
    buffer: Floats


class Halo:
    """All methods are collective. Arrays have a row for each owned node, and then each ghost."""

    def __init__(self, comm: MPI.Intracomm, index_map: dolfinx.common.IndexMap) -> None:
        self._comm, self._map = comm, index_map
        self._vectors: dict[int, dolfinx.la.Vector] = {}
        owners, owned = index_map.owners, index_map.size_local
        self._ranks = np.unique(owners).tolist()
        wanted = [index_map.ghosts[owners == rank] for rank in range(comm.size)]
        asked = [nodes - index_map.local_range[0] for nodes in comm.alltoall(wanted)]
        self._out = _post([asked[rank] for rank in self._ranks])
        self._in = _post([owned + np.flatnonzero(owners == rank) for rank in self._ranks])
        rooms = np.split(self._in.buffer, self._in.offset[1:-1])
        self._inboxes = list(zip(rooms, self._ranks, strict=False))
        self._pack, self._unpack = typed_once(_pack), typed_once(_unpack)

    def with_ghosts(self, values: Floats) -> Floats:
        """A copy of the owned rows, followed by those of all the ghosts."""
        width, owned = math.prod(values.shape[1:]), self._map.size_local
        if width not in self._vectors:
            self._vectors[width] = dolfinx.la.vector(self._map, width)
        rows = self._vectors[width].array.reshape(-1, *values.shape[1:])
        rows[:owned] = values[:owned]
        self._vectors[width].scatter_forward()
        return rows.copy()

    def update(
        self, values: Floats, activity: Activity, *, wakes: bool = False, is_whole: bool = False
    ) -> None:
        """Exchange the rows of floor that is awake, which may be few, or else of the whole floor.

        With `wakes`, the first column is a density, and an occupied ghost wakes its surroundings.
        """
        receipts = [self._comm.Irecv(room, rank) for room, rank in self._inboxes]
        out = self._out
        ends = self._pack(values, activity.is_awake, is_whole, out)
        sends = [
            self._comm.Isend(out.buffer[first:end], rank)
            for first, end, rank in zip(out.offset, ends, self._ranks, strict=False)
        ]
        MPI.Request.Waitall([*receipts, *sends])
        self._unpack(self._in, values, activity, wakes)


def _post(nodes: list[Indices]) -> _Post:
    start = np.cumsum([0, *map(len, nodes)])
    offset = (1 + _WIDEST) * start + np.arange(len(start))
    return _Post(
        start, np.concatenate([[], *nodes]).astype(np.uint32), offset, np.zeros(offset[-1])
    )


@kernel
def _pack(values: Floats, is_awake: np.ndarray, is_whole: bool, post: _Post) -> Indices:
    """Returns where each message ends."""
    start, nodes, offset, buffer = post
    ends, width = offset[1:].copy(), unsigned(values.shape[1])
    for link in range(len(ends)):
        at, count = unsigned(offset[link] + 1), 0
        for place, node in enumerate(nodes[start[link] : start[link + 1]]):
            if is_whole or is_awake[node // unsigned(BLOCK)]:
                buffer[at], at, count = place, at + unsigned(1), count + 1
                for column in range(width):
                    buffer[at + column] = values[node, column]
                at += width
        buffer[offset[link]], ends[link] = count, at
    return ends


@kernel
def _unpack(post: _Post, values: Floats, activity: Activity, wakes: bool) -> None:
    start, nodes, offset, buffer = post
    width = unsigned(values.shape[1])
    for link in range(len(start) - 1):
        at = unsigned(offset[link] + 1)
        for _ in range(int(buffer[offset[link]])):
            node, at = nodes[unsigned(start[link] + int(buffer[at]))], at + unsigned(1)
            for column in range(width):
                values[node, column] = buffer[at + column]
            at += width
            if wakes and values[node, 0] > 0:
                wake_around(activity, node)
