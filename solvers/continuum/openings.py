"""The kernels for walls, exits and inner doors.

An opening that is asked to pass more than its capacity acts as partly shut, evenly over its width.
So its whole demand, summed over the ranks, must be known before anyone passes.
"""

from geometry.compiled import inlined, kernel
from geometry.fast_math import dot, scaled, set_vector, vector_at
from geometry.shapes import Floats
from solvers.continuum.coefficients import Coefficients
from solvers.continuum.equations import outflow_speed
from solvers.continuum.fluxes import Flux, at_face, hll, piston
from solvers.continuum.interior import slope_along
from solvers.continuum.layout import (
    WALL,
    Boundary,
    DoorEdges,
    Edges,
    Work,
    crowd_at,
    deposit,
)


@kernel
def measure_demand(
    boundary: Boundary, doors: DoorEdges, work: Work, model: Coefficients, demand: Floats
) -> None:
    """Set `demand` to the persons/s that this rank would send through each opening, uncapped."""
    demand[:] = 0.0
    for face, opening in enumerate(boundary.opening):
        if opening != WALL:
            crowd = crowd_at(work.crowd, boundary.node[face])
            speed = outflow_speed(crowd.density, dot(crowd.velocity, boundary.normal[face]), model)
            demand[opening] += boundary.length[face] * crowd.density * speed
    for edge, opening in enumerate(doors.opening):
        mass = _open_flux(doors.edges, edge, work, model).mass
        demand[opening] += doors.share[edge] * doors.edges.length[edge] * mass


@kernel
def pass_openings(
    boundary: Boundary,
    doors: DoorEdges,
    work: Work,
    model: Coefficients,
    demand: Floats,
    capacity: Floats,
    flow: Floats,
) -> None:
    """Add the fluxes at walls and openings to the inflow, and each opening's rate to `flow`."""
    nodes, normals, lengths, openings = boundary
    crowds, _, laplacian, inflow = work
    for opening in range(len(flow)):
        flow[opening] += demand[opening] * _open_share(demand[opening], capacity[opening])

    for face, node in enumerate(nodes):
        if crowds[node, 0] == 0:
            continue
        crowd, normal, opening = crowd_at(crowds, node), normals[face], openings[face]
        if opening == WALL:
            speed = 0.0
            # The wall itself bears the viscous stress across it.
            bend = vector_at(laplacian, 0, node)
            set_vector(laplacian, 0, node, bend - scaled(dot(bend, normal), normal))
        else:
            speed = outflow_speed(crowd.density, dot(crowd.velocity, normal), model)
            speed *= _open_share(demand[opening], capacity[opening])
        deposit(inflow, node, piston(crowd, normal, speed, model), -lengths[face])

    for edge, opening in enumerate(doors.opening):
        share = _open_share(demand[opening], capacity[opening])
        flux, length = _open_flux(doors.edges, edge, work, model), doors.edges.length[edge]
        for end, sign in ((0, 1.0), (1, -1.0)):
            node, outwards = doors.edges.ends[edge, end], scaled(sign, doors.edges.normal[edge])
            deposit(inflow, node, flux, -sign * share * length)
            shut = piston(crowd_at(crowds, node), outwards, 0.0, model)
            deposit(inflow, node, shut, -(1 - share) * length)


@inlined
def _open_share(demand: float, capacity: float) -> float:
    return capacity / abs(demand) if abs(demand) > capacity else 1.0


@inlined
def _open_flux(edges: Edges, edge: int, work: Work, model: Coefficients) -> Flux:
    i, j, step = edges.ends[edge, 0], edges.ends[edge, 1], edges.half_step[edge]
    left, right = crowd_at(work.crowd, i), crowd_at(work.crowd, j)
    return hll(
        at_face(left, slope_along(work.gradient, i, step), right),
        at_face(right, slope_along(work.gradient, j, -step), left),
        edges.normal[edge],
        model,
    )
