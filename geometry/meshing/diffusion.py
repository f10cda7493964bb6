"""Spreads amounts from node to node, and skips the floor that they have not yet reached."""

from typing import Any

import numpy as np

from geometry.jit.compiled import inlined, kernel
from geometry.jit.fast_math import unsigned
from geometry.jit.simd import put, quad, quad_at
from geometry.support.arrays import Floats, Indices

_LANES = 4


class Diffusion:
    """Multiplies by a sparse matrix so many times. Its entries must be placed symmetrically."""

    def __init__(self, sweep: Any, sweeps: int) -> None:
        sweep = sweep.tocsr()
        self._first, self.neighbours = (x.astype(np.uint32) for x in (sweep.indptr, sweep.indices))
        self.sweeps, self._weights = sweeps, sweep.data

    def __call__(self, amounts: Floats) -> Floats:
        """They have the shape (nodes,), or (nodes, kinds) with up to four kinds."""
        fixed = self._first, self.neighbours, self._weights, self.sweeps
        if amounts.ndim == 1:
            return _swept(amounts.astype(float), np.flatnonzero(amounts), *fixed)
        lanes = np.zeros((len(amounts), _LANES))
        lanes[:, : amounts.shape[1]] = amounts
        occupied = np.flatnonzero((lanes != 0).view(np.uint32))
        return _swept(lanes, occupied, *fixed)[:, : amounts.shape[1]]


@kernel
def _swept(
    amounts: Floats,
    occupied: Indices,
    first: Indices,
    neighbours: Indices,
    weights: Floats,
    sweeps: int,
) -> Floats:
    before, after = amounts, np.zeros_like(amounts)
    reached_in = np.full(len(amounts), sweeps, np.int32)
    for node in occupied:
        _reach_round(unsigned(node), 0, first, neighbours, reached_in)
    for sweep in range(sweeps):
        for node in range(unsigned(len(before))):
            if reached_in[node] > sweep:
                continue
            if reached_in[node] == sweep:
                _reach_round(node, sweep + 1, first, neighbours, reached_in)
            entries = range(unsigned(first[node]), unsigned(first[node + unsigned(1)]))
            if amounts.ndim == 1:
                total = 0.0
                for entry in entries:
                    total += weights[entry] * before[neighbours[entry]]
                after[node] = total
            else:
                totals = quad(0.0, 0.0, 0.0, 0.0)
                for entry in entries:
                    totals = totals + weights[entry] * quad_at(before, neighbours[entry])
                put(after, node, totals)
        before, after = after, before
    return before


@inlined
def _reach_round(
    node: int, sweep: int, first: Indices, neighbours: Indices, reached_in: Indices
) -> None:
    reached_in[node] = min(reached_in[node], sweep)
    for entry in range(unsigned(first[node]), unsigned(first[node + unsigned(1)])):
        reached_in[neighbours[entry]] = min(reached_in[neighbours[entry]], sweep)
