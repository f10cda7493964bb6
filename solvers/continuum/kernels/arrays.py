"""The arrays that the kernels work on. Each holds one rank's part of the mesh.

Nodes that the rank owns come first, then ghosts: its neighbours on other ranks.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geometry.jit.compiled import inlined
from geometry.jit.fast_math import scaled, unsigned
from geometry.jit.kernel_memory import with_width
from geometry.jit.simd import Lanes, lane, put, quad_at
from geometry.support.arrays import Floats, Indices
from solvers.continuum.kernels.fluxes import Crowd, Flux, Medium, alone
from solvers.continuum.physics.coefficients import Coefficients

type Vectors = NDArray[np.complex128]

EMPTY = 1e-9
"""In persons/m². Below it a node counts as empty floor: it keeps what it has, and passes on none.

The momentum that is stored is (ρ + EMPTY) v. So velocity is defined everywhere, and on empty floor
it is that of a lone walker: see `update.update_vacuum`.
"""

# The rows of a class in a state, which has a column for each owned node.
DENSITY, MOMENTUM, PROPULSION, STATE_ROWS = 0, 1, 3, 5

type Mixture = Floats | None
"""For each node, ghosts included, the columns below; None if one class has the floor to itself."""
TOTAL, SOUND, ENTHALPY = 0, 1, 2

SPACE, DRIVE = 0, 1

WALL = -1
"""In place of an exit's index."""


class Nodes(NamedTuple):
    """Data of the owned nodes."""

    area: Floats
    """The lumped mass m_i = ∫ φ_i."""
    girth: Floats
    """About the length of the faces round the node, over its area. See `operators._girth`."""
    stiffness: Floats
    """The absolute row sum of the Laplacian, halved."""
    heading: Floats
    """e, with shape (2, nodes)."""
    speed_factor: Floats
    """The class's free speed there, over V0."""
    gap_factor: Floats
    """η of `felt_density`."""
    resolve: Floats
    """What the class's motivation sets, at the indices `SPACE` and `DRIVE`: s and k_a."""


class Stencil(NamedTuple):
    """The neighbours of each owned node, as compressed sparse rows."""

    start: Indices
    neighbour: Indices
    weights: Floats
    """For the derivatives by x and y, and for the Laplacian; shape (entries, 3)."""


class Edges(NamedTuple):
    """Mesh edges i → j in the order of i, which is owned, and the faces that they cross."""

    ends: Indices
    """Shape (edges, 2)."""
    half_step: Vectors
    """(x_j − x_i) / 2."""
    normal: Vectors
    length: Floats
    """|c_ij − c_ji|, where c_ij = ∫ φ_i ∇φ_j."""

    def subset(self, chosen: np.ndarray) -> "Edges":
        """A copy with only these edges."""
        ends, half_step, normal, length = self
        return Edges(ends[chosen], half_step[chosen], normal[chosen], length[chosen])


class CutEdges(NamedTuple):
    """The edges that cross a cut: a door, a measuring line or a gate. One may cross several."""

    edges: Edges
    first: Indices
    """The first edge of each owned node, and then their number."""
    start: Indices
    cut: Indices
    """The cuts that each edge crosses, and then each face of the `Boundary`, as compressed rows.

    An exit's face crosses that exit and its gate. On a post, it can lie beyond other cuts too.
    """
    weight: Floats
    """The face's length, signed by its direction, and halved if another rank holds it too."""
    is_shared: np.ndarray
    """Whether each edge crosses more than one gate."""


class Boundary(NamedTuple):
    """The faces of owned nodes on the outline."""

    node: Indices
    normal: Vectors
    length: Floats
    """|∫ φ_i n ds| over the walls, or over one exit."""
    opening: Indices
    """The exit's index, or `WALL`."""


class Work(NamedTuple):
    """What one stage of a step reads and writes. A spare column makes three numbers into lanes."""

    crowd: Floats
    """ρ, v_x and v_y, with ghosts; shape (nodes, 4). ρ is zero on empty floor."""
    gradient: Floats
    """Their derivatives by x, and then by y, with ghosts; shape (nodes, 8)."""
    laplacian: Floats
    """Of v; shape (2, owned nodes)."""
    inflow: Floats
    """Net people and momentum that reach each node per second; shape (nodes, 4)."""
    unhindered: Floats
    """The flux along each of the `CutEdges`, if nothing held it back; shape (edges, 4)."""


@inlined
def crowd_at(crowd: Floats, node: int) -> Crowd:
    """One row of `Work.crowd`."""
    return Crowd(crowd[node, 0], complex(crowd[node, 1], crowd[node, 2]))


@inlined
def as_crowd(lanes: Lanes) -> Crowd:
    """ρ, v_x and v_y by their names."""
    return Crowd(lane(lanes, 0), complex(lane(lanes, 1), lane(lanes, 2)))


@inlined
def gradient_at(work: Work, node: int) -> tuple[Lanes, Lanes]:
    """The derivatives by x and by y."""
    first = unsigned(2) * unsigned(node)
    return quad_at(work.gradient, first), quad_at(work.gradient, first + unsigned(1))


@inlined
def set_gradient(work: Work, node: int, by_x: Lanes, by_y: Lanes) -> None:
    """The reverse of `gradient_at`."""
    first = unsigned(2) * unsigned(node)
    put(work.gradient, first, by_x)
    put(work.gradient, first + unsigned(1), by_y)


@inlined
def density_at(work: Work, node: int) -> float:
    """ρ, or zero on empty floor."""
    return with_width(work.crowd, 4)[node, 0]


@inlined
def ends_of(edges: Edges, edge: int) -> tuple[int, int]:
    """i and j."""
    return with_width(edges.ends, 2)[edge, 0], with_width(edges.ends, 2)[edge, 1]


@inlined
def is_live(edges: Edges, edge: int, work: Work) -> bool:
    """Whether there is anyone at either end of an edge."""
    i, j = ends_of(edges, edge)
    return density_at(work, i) > 0 or density_at(work, j) > 0


@inlined
def total_at(mixture: Mixture, node: int, own: float) -> float:
    """The density of all the classes together."""
    return own if mixture is None else mixture[node, TOTAL]


@inlined
def medium_at(mixture: Mixture, node: int, own: float, model: Coefficients) -> Medium:
    """In a mixture, pressure acts through `press`, and not through the fluxes."""
    return alone(own, model) if mixture is None else Medium(mixture[node, SOUND], 0.0)


@inlined
def press(mixture: Mixture, work: Work, i: int, j: int, face: complex) -> None:
    """Add an edge's part of the force −ρ∇h to both of its ends."""
    if mixture is not None:
        rise = scaled((mixture[j, ENTHALPY] - mixture[i, ENTHALPY]) / 2, face)
        deposit(work.inflow, i, Flux(0.0, rise), -work.crowd[i, 0])
        deposit(work.inflow, j, Flux(0.0, rise), -work.crowd[j, 0])


@inlined
def deposit(inflow: Floats, node: int, flux: Flux, length: float) -> None:
    """Credit a node with a flux through a face of this length; negative for an outflow."""
    inflow[node, 0] += length * flux.mass
    inflow[node, 1] += length * flux.momentum.real
    inflow[node, 2] += length * flux.momentum.imag
