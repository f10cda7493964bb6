"""Joins exits that touch into the one opening that people meet."""

from collections.abc import Sequence
from typing import NamedTuple

import shapely

from geometry.building.plan import Exit

_TOUCHING = 0.01
"""In metres."""


class Outlet(NamedTuple):
    """An opening to the outside, from post to post, and the indices of the exits that make it."""

    exits: tuple[int, ...]
    line: shapely.LineString


def join_exits(exits: Sequence[Exit], kinds: Sequence[object]) -> tuple[Outlet, ...]:
    """Exits join where one ends and the next begins, if their `kinds` are equal."""
    starts, ends = (shapely.get_point([exit.line for exit in exits], end) for end in (0, -1))
    touching = shapely.STRtree(starts).query(ends, "dwithin", distance=_TOUCHING).T.tolist()
    after = {a: b for a, b in touching if a != b and kinds[a] == kinds[b]}
    outlets, left = [], set(range(len(exits)))
    # Those that follow another come last, in case they close a ring.
    for first in sorted(left, key=set(after.values()).__contains__):
        chain, index = [], first
        while index in left:
            chain.append(index)
            left.remove(index)
            index = after.get(index, -1)
        if chain:
            points = shapely.get_coordinates([exits[index].line for index in chain])
            line = shapely.remove_repeated_points(shapely.LineString(points))
            outlets.append(Outlet(tuple(chain), line))
    return tuple(outlets)
