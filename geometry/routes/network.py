"""The floor as a graph: the nodes of a mesh, or the cells of a grid."""

from typing import Any, NamedTuple

import numpy as np

from geometry.building.levels import ONE_FLOOR, Levels
from geometry.jit.compiled import inlined, kernel
from geometry.support.arrays import Floats, Indices

NO_OPENING = -1

HAIR = 1e-7
"""A point on a cut counts as lying to its right, whatever the rounding."""


class Links(NamedTuple):
    """Only which nodes are neighbours. That takes far less memory than a `Network`.

    Attributes:
        ends: shape (links, 2). Each is listed in one direction, or in both.
        door, exit, area: as in a `Network`.
        coarseness: in a graded mesh, how many nodes of its finest part each node stands for.
    """

    ends: Indices
    door: Indices
    exit: Indices
    area: Floats
    coarseness: Floats | None = None


class Network(NamedTuple):
    """Links in both directions, as compressed rows.

    Attributes:
        first: where each node's links start, and then their number.
        neighbour: the node that each link leads to.
        cost: the metres that it counts for.
        door: the opening that it passes through, or NO_OPENING. Doors follow the exits.
        exit: for each node, the exit that can be taken there, or NO_OPENING.
        area: the m² that each node stands for.
        gap: the width of the narrow gap that each link passes through, or infinity.
    """

    first: Indices
    neighbour: Indices
    cost: Floats
    door: Indices
    exit: Indices
    area: Floats
    gap: Floats

    @property
    def origin(self) -> Indices:
        """The node that each link leads from."""
        return np.repeat(np.arange(len(self.exit)), np.diff(self.first))

    def links(self) -> Links:
        """Without their costs."""
        return Links(
            np.column_stack([self.origin, self.neighbour]), self.door, self.exit, self.area
        )

    def passable_for(self, body_width: float) -> "Network":
        """Without the links through narrower gaps."""
        if body_width == 0:
            return self
        kept = self.gap >= body_width
        links = np.column_stack([self.origin, self.neighbour])[kept]
        return network_of(
            links,
            cost=self.cost[kept],
            door=self.door[kept],
            exit=self.exit,
            area=self.area,
            gap=self.gap[kept],
        )


def network_of(
    links: Indices, *, cost: Floats, door: Indices, exit: Indices, area: Floats, gap: Floats
) -> Network:
    """The network of links with shape (links, 2), which lists each in both directions."""
    order = np.argsort(links[:, 0], kind="stable")
    first = np.append(0, np.cumsum(np.bincount(links[:, 0], minlength=len(exit))))
    whole = (links[order, 1].astype(np.int64), door[order].astype(np.int64), exit.astype(np.int64))
    return Network(first, whole[0], cost[order], *whole[1:], area, gap[order])


@inlined
def may_step(own: Any, onward: Any, door: Any) -> Any:
    """Whether a step from one catchment to another keeps to it, or leaves it by its door."""
    return (own == NO_OPENING) | (own == onward) | (own == door)


def doors_crossed(
    cuts: Floats, exit_count: int, points: Floats, links: Indices, levels: Levels
) -> Indices:
    """The opening that each link between two of the points passes through, or NO_OPENING."""
    door, (link, cut, _) = np.full(len(links), NO_OPENING), crossings(points, links, cuts, levels)
    door[link[::-1]] = exit_count + cut[::-1]  # where two cross, the first counts
    return door


def narrowest_crossed(
    cuts: Floats, widths: Floats, points: Floats, links: Indices, levels: Levels
) -> Floats:
    """The least width of the cuts that each link crosses, or infinity."""
    least, (link, cut, _) = np.full(len(links), np.inf), crossings(points, links, cuts, levels)
    np.minimum.at(least, link, widths[cut])
    return least


def crossings(
    points: Floats, links: Indices, cuts: Floats, levels: Levels = ONE_FLOOR
) -> tuple[Indices, Indices, Floats]:
    """Where links cross straight cuts, which have the shape (cuts, 2 ends, 2).

    In a building they lie on the unfolded plan, and a link may lead from one level to another.

    Returns:
        For each crossing, in the order of the cuts: the link, the cut, and +1 if the link runs from
        the cut's right to its left, or else −1.
    """
    if len(cuts) == 0:
        return np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
    if levels.are_stacked:
        points, links, owners = levels.pieces(points, links.reshape(-1, 2))
        link, cut, sign = crossings(points, links, cuts)
        return owners[link], cut, sign
    tails, heads = np.ascontiguousarray((points @ [1, 1j])[links].reshape(-1, 2).T)
    return _crossings(tails, heads, np.argsort(tails.real), cuts.reshape(-1, 2, 2) @ [1, 1j])


@kernel
def _crossings(
    tails: np.ndarray, heads: np.ndarray, by_x: Indices, cuts: np.ndarray
) -> tuple[Indices, Indices, Floats]:
    reach, sorted_x = 1e-9, np.empty(len(by_x))
    for rank, link in enumerate(by_x):
        reach = max(reach, abs(heads[link].real - tails[link].real))
        sorted_x[rank] = tails[link].real
    links, crossed, signs = [0][:0], [0][:0], [0.0][:0]
    for cut in range(len(cuts)):
        start, end = cuts[cut, 0], cuts[cut, 1]
        low = np.searchsorted(sorted_x, min(start.real, end.real) - 2 * reach)
        high = np.searchsorted(sorted_x, max(start.real, end.real) + 2 * reach)
        for link in by_x[low:high]:
            # In these coordinates the cut runs from 0 to 1 on the real axis.
            a, b = (tails[link] - start) / (end - start), (heads[link] - start) / (end - start)
            is_across = (a.imag > HAIR) != (b.imag > HAIR)
            if is_across and 0 <= (a.real * b.imag - b.real * a.imag) / (b.imag - a.imag) < 1:
                links.append(link)
                crossed.append(cut)
                signs.append(1.0 if b.imag > a.imag else -1.0)
    return np.array(links), np.array(crossed), np.array(signs)
