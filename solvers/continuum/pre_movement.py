"""The people who do not walk yet: those who stand and wait to start, and those still outside."""

from mpi4py import MPI

import numpy as np
import scipy.sparse

from geometry.support.arrays import Floats
from solvers.continuum.crowd import SourceShares
from solvers.continuum.kernels.arrays import DENSITY, EMPTY, MOMENTUM, STATE_ROWS
from solvers.continuum.scheme import Scheme

_FULLEST_ENTRANCE = 0.7
"""As a share of the maximum density. Nobody enters where it is denser."""


class PreMovementAndInflow:
    """Hands people over to the classes as their time comes. All methods are collective.

    Attributes:
        released: the share of each source that walks, or has left.
        people: the persons who do not walk yet, on all ranks together.
    """

    def __init__(
        self,
        scheme: Scheme,
        sources: list[SourceShares],
        densities: scipy.sparse.csr_array,
    ) -> None:
        self._scheme, self._sources = scheme, sources
        self._densities = densities.tocsc()
        self._is_inside = np.array([not source.is_inflow for source in sources])
        self._source_areas = np.array([source.shares @ scheme.body_areas for source in sources])
        self.restore(np.zeros(len(sources)))

    def standing(self, weights: Floats | float = 1.0) -> Floats:
        """The density of those who wait inside, at the owned nodes."""
        return self._densities @ ((1 - self.released) * self._is_inside * weights)

    def release(self, state: Floats, time: float) -> bool:
        """Add those who are due by this time to the state. Returns whether anyone was."""
        is_changed = False
        for index in self._unfinished:
            source = self._sources[index]
            due = source.start.share_up_to(time) if source.start else 1.0
            if due > self.released[index]:
                self._hand_over(index, due, state)
                is_changed = True
        if is_changed:
            self.restore(self.released)
        return is_changed

    def restore(self, released: Floats) -> None:
        """Take up these shares."""
        self.released, self._unfinished = released, np.flatnonzero(released < 1).tolist()
        self.people = float((1 - released) @ [source.people for source in self._sources])
        self._scheme.standing[:] = self.standing(self._source_areas)

    def _hand_over(self, index: int, due: float, state: Floats) -> None:
        source, scheme = self._sources[index], self._scheme
        entries = slice(*self._densities.indptr[index : index + 2])
        nodes, density = self._densities.indices[entries], self._densities.data[entries]
        if source.is_inflow:
            total = scheme.body_areas @ state[DENSITY::STATE_ROWS, nodes] + scheme.standing[nodes]
            room = np.maximum(_FULLEST_ENTRANCE * scheme.model.max_density - total, 0.0)
            room *= density / self._source_areas[index]
            places = scheme.comm.allreduce(float(room @ scheme.nodes.area[nodes]), MPI.SUM)
            due = min(due, self.released[index] + places / source.people)
            density = room * source.people / (places or np.inf)
        added = density * (due - self.released[index])
        for own, share in zip(np.split(state, len(source.shares)), source.shares, strict=True):
            if source.is_inflow:  # they join at the speed of those who are there
                growth = share * added / (own[DENSITY, nodes] + EMPTY)
                own[MOMENTUM : MOMENTUM + 2, nodes] *= 1 + growth
            own[DENSITY, nodes] += share * added
        self.released[index] = due
