"""The kernels that Python calls: the parts of a stage, between which the ranks must talk."""

from typing import NamedTuple

import numpy as np

from geometry.jit.compiled import inlined, kernel
from geometry.jit.kernel_memory import Box
from geometry.support.arrays import Floats, Indices
from solvers.continuum.kernels import interior, openings, update
from solvers.continuum.kernels.activity import Activity, awake_runs
from solvers.continuum.kernels.arrays import (
    STATE_ROWS,
    Boundary,
    CutEdges,
    Edges,
    Mixture,
    Nodes,
    Stencil,
    Work,
)
from solvers.continuum.physics.coefficients import Coefficients

GRADIENTS, DEMAND, TRANSPORT, UPDATE = 1, 2, 4, 8
"""The first needs the ghosts of the crowd, and the second those of the gradients. During the third,
the ranks can sum their demand, which the last needs."""
WHOLE_STAGE = GRADIENTS | DEMAND | TRANSPORT | UPDATE


class Floor(NamedTuple):
    """What all the classes share."""

    model: Coefficients
    stencil: Stencil
    edges: Edges
    first_edge: Indices
    """Of each owned node, and then the number of edges."""
    boundary: Boundary
    cuts: CutEdges
    activity: Activity
    mixture: Mixture
    body_areas: Floats
    standing: Floats
    capacity: Floats
    """The most persons/s of each class over each cut."""
    shares: Floats
    """How far each cut stands open to each class."""
    demand: Floats
    """Shape (classes, cuts, 2 directions)."""


class ClassArrays(NamedTuple):
    """The arrays of one class. The caller fills in the heading and speed factor of its `nodes`."""

    number: int
    nodes: Nodes
    work: Work
    floor: Floor


@kernel
def boxed(pedestrians: ClassArrays) -> Box[ClassArrays]:
    """The form in which the other kernels take a class."""
    return Box(pedestrians)


@kernel
def stage(
    box: Box[ClassArrays], parts: int, state: Floats, dt: float, result: Floats, flow: Floats
) -> None:
    """Do some `parts` of an Euler step, in their order. In the last, class 0 must go first."""
    number, nodes, work, floor = box.content
    cuts, mixture, model, runs = floor.cuts, floor.mixture, floor.model, awake_runs(floor.activity)
    if parts & GRADIENTS:
        interior.differentiate(floor.stencil, work, runs)
    if parts & DEMAND:
        interior.transport(cuts.edges, cuts.first, work, mixture, model, runs, np.bool_(True))
        capacity, demand = floor.capacity[number], floor.demand[number]
        openings.measure_demand(floor.boundary, cuts, work, mixture, model, runs, capacity, demand)
    if parts & TRANSPORT:
        edges, first = floor.edges, floor.first_edge
        interior.transport(edges, first, work, mixture, model, runs, np.bool_(False))
    if parts & UPDATE:
        if number == 0:
            openings.open_shares(floor.demand, floor.capacity, floor.shares)
        shares, counts = floor.shares[number], flow[number]
        openings.pass_boundary(floor.boundary, cuts, work, mixture, model, shares, counts)
        openings.pass_cuts(cuts, work, mixture, model, runs, shares, counts)
        own, after = state[_rows(number)], result[_rows(number)]
        update.euler_step(own, nodes, work, mixture, model, dt, after, runs)


@kernel
def settle(
    box: Box[ClassArrays], state: Floats, start: Floats, share: float, is_whole: bool
) -> float:
    """Prepare a stage from `state`, moved by a `share` to `start`. Class 0 must go first."""
    number, nodes, work, floor = box.content
    mixture, model, activity = floor.mixture, floor.model, floor.activity
    runs = activity.everywhere if is_whole else awake_runs(activity)
    if number == 0:
        if share:
            update.blend(start, share, state, runs)
        update.mix(state, floor.body_areas, floor.standing, model, mixture, runs)
    return update.settle(state[_rows(number)], nodes, work.crowd, mixture, model, runs, activity)


@kernel
def update_vacuum(box: Box[ClassArrays], state: Floats, dt: float, steps: int) -> None:
    """Take steps on the empty floor, which the stages leave out."""
    number, nodes, _, floor = box.content
    own, runs = state[_rows(number)], floor.activity.everywhere
    update.update_vacuum(own, nodes, floor.mixture, floor.model, dt, steps, runs)


@inlined
def _rows(pedestrians: int) -> slice:
    return slice(pedestrians * STATE_ROWS, (pedestrians + 1) * STATE_ROWS)
