"""The sweeps over the inside of the floor: derivatives at nodes, and fluxes along edges."""

import numpy as np

from geometry.jit.compiled import helper, inlined
from geometry.jit.fast_math import scaled, set_vector, unsigned, vector_at
from geometry.jit.kernel_memory import on_stack, with_width
from geometry.jit.simd import Lanes, lane, put, quad, quad_at
from geometry.support.arrays import Floats, Indices
from solvers.continuum.kernels.arrays import (
    Edges,
    Mixture,
    Stencil,
    Work,
    as_crowd,
    density_at,
    ends_of,
    gradient_at,
    is_live,
    medium_at,
    press,
    set_gradient,
)
from solvers.continuum.kernels.fluxes import Crowd, Medium, at_face, hll
from solvers.continuum.physics.coefficients import Coefficients

# Edges are gathered into a batch that fits the first-level cache, with a row for each quantity.
_BATCH = 96
_LEFT, _RIGHT, _NORMAL, _FLUX, _MEDIA, _ROWS = 0, 3, 6, 8, 11, 15


@helper
def differentiate(stencil: Stencil, work: Work, runs: Indices) -> None:
    """Fill in the gradients and the Laplacian at owned nodes. They are zero on empty floor."""
    start, neighbour, weights = stencil.start, stencil.neighbour, with_width(stencil.weights, 3)
    for run in range(len(runs)):
        for i in range(unsigned(runs[run, 0]), unsigned(runs[run, 1])):
            by_x = by_y = bend = quad(0.0, 0.0, 0.0, 0.0)
            if density_at(work, i) > 0:
                for entry in range(unsigned(start[i]), unsigned(start[i + unsigned(1)])):
                    value = quad_at(work.crowd, neighbour[entry])
                    by_x = by_x + weights[entry, 0] * value
                    by_y = by_y + weights[entry, 1] * value
                    bend = bend + weights[entry, 2] * value
            set_gradient(work, i, by_x, by_y)
            work.laplacian[0, i], work.laplacian[1, i] = lane(bend, 1), lane(bend, 2)
            put(work.inflow, i, quad(0.0, 0.0, 0.0, 0.0))


@helper
def transport(
    edges: Edges,
    first: Indices,
    work: Work,
    mixture: Mixture,
    model: Coefficients,
    runs: Indices,
    are_cut: bool | np.bool,
) -> None:
    """Add what the edges bring each node to its inflow. A node's edges begin at its `first`.

    The fluxes of edges that `are_cut` are only noted, in `work.unhindered`.
    """
    batch, count = on_stack((_ROWS, _BATCH), np.float64), unsigned(0)
    listed = on_stack(_BATCH, np.uint32)
    for run in range(len(runs)):
        for edge in range(unsigned(first[runs[run, 0]]), unsigned(first[runs[run, 1]])):
            if is_live(edges, edge, work):
                _enlist(batch, count, edges, edge, work)
                listed[count] = edge
                count += unsigned(1)
                if count == _BATCH:
                    _pass_fluxes(batch, listed, count, edges, work, mixture, model, are_cut)
                    count = unsigned(0)
    _pass_fluxes(batch, listed, count, edges, work, mixture, model, are_cut)


@inlined
def _face_states(edges: Edges, edge: int, work: Work) -> tuple[Lanes, Lanes]:
    """The state to the left and to the right of an edge's face."""
    (i, j), step = ends_of(edges, edge), edges.half_step[edge]
    tail, head = quad_at(work.crowd, i), quad_at(work.crowd, j)
    return at_face(tail, _change_over(step, work, i), head, _change_over(step, work, j))


@inlined
def _change_over(step: complex, work: Work, node: int) -> Lanes:
    by_x, by_y = gradient_at(work, node)
    return step.real * by_x + step.imag * by_y


@inlined
def _enlist(batch: Floats, slot: int, edges: Edges, edge: int, work: Work) -> None:
    left, right = _face_states(edges, edge, work)
    _store(batch, _LEFT, slot, as_crowd(left))
    _store(batch, _RIGHT, slot, as_crowd(right))
    set_vector(batch, _NORMAL, slot, edges.normal[edge])


@inlined
def _pass_fluxes(
    batch: Floats,
    listed: Indices,
    count: int,
    edges: Edges,
    work: Work,
    mixture: Mixture,
    model: Coefficients,
    are_cut: bool | np.bool,
) -> None:
    for slot in range(count):  # apart, as the processor cannot look ahead over a longer loop
        i, j = ends_of(edges, listed[slot])
        batch[_MEDIA, slot], batch[_MEDIA + 1, slot] = medium_at(
            mixture, i, batch[_LEFT, slot], model
        )
        batch[_MEDIA + 2, slot], batch[_MEDIA + 3, slot] = medium_at(
            mixture, j, batch[_RIGHT, slot], model
        )

    for slot in range(count):  # the loop that vectorises
        left, right = _load(batch, _LEFT, slot), _load(batch, _RIGHT, slot)
        on_left = Medium(batch[_MEDIA, slot], batch[_MEDIA + 1, slot])
        on_right = Medium(batch[_MEDIA + 2, slot], batch[_MEDIA + 3, slot])
        normal = vector_at(batch, _NORMAL, slot)
        _store(batch, _FLUX, slot, hll(left, right, normal, on_left, on_right))

    for slot in range(count):
        edge = listed[slot]
        (i, j), length = ends_of(edges, edge), edges.length[edge]
        flux = quad(batch[_FLUX, slot], batch[_FLUX + 1, slot], batch[_FLUX + 2, slot], 0.0)
        if are_cut:
            put(work.unhindered, edge, flux)
            continue
        put(work.inflow, i, quad_at(work.inflow, i) - length * flux)
        put(work.inflow, j, quad_at(work.inflow, j) + length * flux)
        press(mixture, work, i, j, scaled(length, edges.normal[edge]))


@inlined
def _store(batch: Floats, row: int, slot: int, pair: tuple[float, complex]) -> None:
    batch[row, slot] = pair[0]
    set_vector(batch, row + 1, slot, pair[1])


@inlined
def _load(batch: Floats, row: int, slot: int) -> Crowd:
    return Crowd(batch[row, slot], vector_at(batch, row + 1, slot))
