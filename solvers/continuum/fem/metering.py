"""The cap on flow in the `ufl` back end: from the flow that each cut is asked for, to θ."""

from mpi4py import MPI

import numpy as np
import scipy.sparse

from geometry.routes.network import crossings
from geometry.support.arrays import Floats
from solvers.continuum.fem.cuts import Cuts, beyond_faces
from solvers.continuum.kernels.arrays import Boundary


class Metering:
    """Flows have a row for each class, and a column for each owned edge and then each face.

    Args:
        comm: the ranks that share the cuts.
        cuts: where people are counted or held back.
        edges: their tails and heads, on the unfolded plan; shape (edges, 2 ends, 2).
        boundary: the faces of the outline.
        points: those of its nodes.
    """

    def __init__(
        self, comm: MPI.Intracomm, cuts: Cuts, edges: Floats, boundary: Boundary, points: Floats
    ) -> None:
        ends = np.arange(2 * len(edges)).reshape(-1, 2)
        edge, piece, sign = crossings(edges.reshape(-1, 2), ends, cuts.segments, cuts.levels)
        face, face_cut, face_sign = beyond_faces(boundary, points, cuts)
        self._way = np.append(edge, len(edges) + face)
        self._cut = np.append(cuts.owners[piece], face_cut)
        self._comm, self._sign, self._counted = comm, np.append(sign, face_sign), cuts.counted
        self._is_shared = np.bincount(self._way, self._cut >= cuts.counted)[self._way] > 1
        entries = np.ones(len(self._cut)), (np.arange(len(self._cut)), self._cut)
        self._by_cut = scipy.sparse.csr_array(entries, shape=(len(self._cut), cuts.total))

    def openness(self, flows: Floats, capacity: Floats) -> Floats:
        """θ. A cut that is asked for too much is partly shut, and a way obeys its strictest cut."""
        over = self._sign * (flows * (self._least(capacity, flows) > 0))[:, self._way]
        # A flow the other way counts against the demand, unless another gate might hold it back.
        each_way = [
            np.where(self._is_shared, np.maximum(x, 0), x) @ self._by_cut for x in (over, -over)
        ]
        demand = np.maximum(self._comm.allreduce(np.array(each_way)).max(axis=0), 0)
        load = (demand / np.where(capacity > 0, capacity, np.inf)).sum(axis=0)
        return self._least((capacity > 0) / np.maximum(load, 1), flows)

    def counts(self, flows: Floats) -> Floats:
        """This rank's persons/s of each class over each exit, door and line."""
        return ((self._sign * flows[:, self._way]) @ self._by_cut)[:, : self._counted]

    def _least(self, by_cut: Floats, like: Floats) -> Floats:
        least = np.ones_like(like)
        np.minimum.at(least.T, self._way, by_cut.T[self._cut])
        return least
