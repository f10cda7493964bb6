"""The kernels for walls, exits and cuts: doors, measuring lines and gates.

A cut that is asked to pass more than its capacity acts as partly shut, evenly over its width. So
its whole demand, summed over the classes and the ranks, must be known before anyone passes. An edge
that crosses several cuts obeys the one that is shut furthest. People are counted from the very
fluxes that move them.
"""

from geometry.jit.compiled import helper, inlined
from geometry.jit.fast_math import dot, scaled, set_vector, unsigned, vector_at
from geometry.support.arrays import Floats, Indices
from solvers.continuum.kernels.arrays import (
    WALL,
    Boundary,
    CutEdges,
    Mixture,
    Work,
    crowd_at,
    deposit,
    ends_of,
    is_live,
    medium_at,
    press,
    total_at,
)
from solvers.continuum.kernels.fluxes import Flux, piston
from solvers.continuum.physics.coefficients import Coefficients
from solvers.continuum.physics.equations import outflow_speed


@helper
def measure_demand(
    boundary: Boundary,
    cuts: CutEdges,
    work: Work,
    mixture: Mixture,
    model: Coefficients,
    runs: Indices,
    capacity: Floats,
    demand: Floats,
) -> None:
    """Set `demand` to the most persons/s that this rank could send over each cut, each way.

    A flux the other way counts against that, unless another gate might hold it back.
    """
    demand[:] = 0.0
    for face, exit in enumerate(boundary.opening):
        row = _row_of(cuts, face)
        if exit != WALL and _least(capacity, cuts, row) > 0:
            node = boundary.node[face]
            speed = _exit_speed(node, boundary.normal[face], work, mixture, model)
            _ask(cuts, row, work.crowd[node, 0] * speed, demand)
    for run in range(len(runs)):
        for edge in _edges_of(cuts, runs, run):
            if is_live(cuts.edges, edge, work) and _least(capacity, cuts, edge) > 0:
                _ask(cuts, edge, work.unhindered[edge, 0], demand)


@helper
def open_shares(demand: Floats, capacity: Floats, shares: Floats) -> None:
    """Set how far each cut stands open to each class, given the demand of all the ranks."""
    for cut in range(shares.shape[1]):
        load = 0.0  # the share of its time for which the cut would be busy
        for pedestrians in range(len(shares)):
            asked = max(demand[pedestrians, cut, 0], demand[pedestrians, cut, 1])
            if asked > 0 and capacity[pedestrians, cut] > 0:
                load += asked / capacity[pedestrians, cut]
        share = 1 / load if load > 1 else 1.0
        for pedestrians in range(len(shares)):
            shares[pedestrians, cut] = share if capacity[pedestrians, cut] > 0 else 0.0


@helper
def pass_boundary(
    boundary: Boundary,
    cuts: CutEdges,
    work: Work,
    mixture: Mixture,
    model: Coefficients,
    shares: Floats,
    flow: Floats,
) -> None:
    """Add the fluxes at walls and exits to the inflow, and each exit's persons/s to `flow`."""
    nodes, normals, lengths, exits = boundary
    for face, node in enumerate(nodes):
        if work.crowd[node, 0] == 0:
            continue
        normal, exit = normals[face], exits[face]
        if exit == WALL:
            speed = 0.0
            # The wall itself bears the viscous stress across it.
            bend = vector_at(work.laplacian, 0, node)
            set_vector(work.laplacian, 0, node, bend - scaled(dot(bend, normal), normal))
        else:
            row = _row_of(cuts, face)
            speed = _least(shares, cuts, row) * _exit_speed(node, normal, work, mixture, model)
            _count(cuts, row, work.crowd[node, 0] * speed, flow)
        flux = _piston(node, normal, speed, work, mixture, model)
        deposit(work.inflow, node, flux, -lengths[face])


@helper
def pass_cuts(
    cuts: CutEdges,
    work: Work,
    mixture: Mixture,
    model: Coefficients,
    runs: Indices,
    shares: Floats,
    flow: Floats,
) -> None:
    """The same for the edges that cross cuts. `flow` has no entries for the gates."""
    edges, unhindered = cuts.edges, work.unhindered
    for run in range(len(runs)):
        for edge in _edges_of(cuts, runs, run):
            if not is_live(edges, edge, work):
                continue
            flux = Flux(unhindered[edge, 0], complex(unhindered[edge, 1], unhindered[edge, 2]))
            (i, j), share = ends_of(edges, edge), _least(shares, cuts, edge)
            normal, length = edges.normal[edge], edges.length[edge]
            press(mixture, work, i, j, scaled(share * length, normal))
            deposit(work.inflow, i, flux, -share * length)
            deposit(work.inflow, j, flux, share * length)
            if share < 1:
                shut = -(1 - share) * length
                deposit(work.inflow, i, _piston(i, normal, 0.0, work, mixture, model), shut)
                deposit(work.inflow, j, _piston(j, -normal, 0.0, work, mixture, model), shut)
            _count(cuts, edge, share * flux.mass, flow)


@inlined
def _ask(cuts: CutEdges, row: int, flux: float, demand: Floats) -> None:
    for entry in _entries_of(cuts, row):
        flow, is_shared = cuts.weight[entry] * flux, cuts.is_shared[row]
        demand[cuts.cut[entry], 0] += max(flow, 0.0) if is_shared else flow
        demand[cuts.cut[entry], 1] -= min(flow, 0.0) if is_shared else flow


@inlined
def _count(cuts: CutEdges, row: int, flux: float, flow: Floats) -> None:
    for entry in _entries_of(cuts, row):
        if cuts.cut[entry] < len(flow):
            flow[cuts.cut[entry]] += cuts.weight[entry] * flux


@inlined
def _row_of(cuts: CutEdges, face: int) -> int:
    return unsigned(len(cuts.edges.length) + face)


@inlined
def _edges_of(cuts: CutEdges, runs: Indices, run: int) -> range:
    return range(unsigned(cuts.first[runs[run, 0]]), unsigned(cuts.first[runs[run, 1]]))


@inlined
def _entries_of(cuts: CutEdges, edge: int) -> range:
    return range(unsigned(cuts.start[edge]), unsigned(cuts.start[edge + unsigned(1)]))


@inlined
def _least(by_cut: Floats, cuts: CutEdges, edge: int) -> float:
    least = 1.0
    for entry in _entries_of(cuts, edge):
        least = min(least, by_cut[cuts.cut[entry]])
    return least


@inlined
def _exit_speed(
    node: int, normal: complex, work: Work, mixture: Mixture, model: Coefficients
) -> float:
    density, velocity = crowd_at(work.crowd, node)
    sound = medium_at(mixture, node, density, model).sound
    return outflow_speed(total_at(mixture, node, density), sound, dot(velocity, normal), model)


@inlined
def _piston(
    node: int, normal: complex, speed: float, work: Work, mixture: Mixture, model: Coefficients
) -> Flux:
    crowd = crowd_at(work.crowd, node)
    return piston(crowd, normal, speed, medium_at(mixture, node, crowd.density, model))
