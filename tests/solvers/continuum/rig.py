"""A scheme on one rank, with fields given as functions of position."""

from mpi4py import MPI

import numpy as np

from solvers.continuum.fem.cuts import Cuts
from solvers.continuum.fem.domain import distribute
from solvers.continuum.kernel_scheme import KernelScheme
from solvers.continuum.kernels.arrays import EMPTY
from solvers.continuum.physics.crowd_physics import Physics
from solvers.continuum.physics.parameters import ContinuumParameters

EVERY_TERM = ContinuumParameters(
    chirality=0.8,
    panic_strength=0.5,
    critical_density=0.5,
    max_density=3.5,
    exit_law="free",
    keeps_own_speed=False,
)


class Rig:
    def __init__(
        self,
        mesh,
        parameters,
        heading,
        *,
        capacity=np.inf,
        scheme_type=KernelScheme,
        laws=None,
        **options,
    ):
        self.domain = distribute(MPI.COMM_SELF, mesh)
        self.x, self.y = mesh.points[self.domain.original].T
        exits = len(mesh.exit_edges)
        cuts = Cuts(
            exits, 2 * exits, exits + np.arange(exits), np.empty((0, 2, 2)), np.empty(0, int)
        )
        self.scheme = scheme_type(self.domain, Physics.of(parameters, laws), cuts, **options)
        self.scheme.capacity[:, exits:] = capacity
        for nodes in self.scheme.class_nodes:
            nodes.heading[:] = self.nodal(heading(self.x, self.y))
        self.area = self.scheme.nodes.area

    def nodal(self, rows):
        return np.array([row + 0 * self.x for row in rows], float)

    def state(self, density, v_x=0, v_y=0, p_x=0, p_y=0):
        state = self.nodal([density, v_x, v_y, p_x, p_y])
        state[1:3] *= state[0] + EMPTY
        return state


def eastwards(x, y):
    return 1, 0


def primitive(state):
    """ρ, v and p."""
    return np.vstack([state[0], state[1:3] / (state[0] + EMPTY), state[3:]])


def fitted_order(sizes, errors):
    return np.polyfit(np.log(sizes), np.log(errors), 1)[0]
