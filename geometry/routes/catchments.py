"""Shares the floor among the exits and doors, so that their queues end together.

A front spreads from each exit, nearest floor first. It advances no faster than people walk, and no
faster than its opening, and those after it, could serve the people whom it has covered. Each place
goes to the front that comes first. As this predicts the queues, it does not chase them.
"""

import heapq
import math

import numpy as np

from geometry.jit.compiled import inlined, kernel
from geometry.routes.network import NO_OPENING, Network
from geometry.support.arrays import Floats, Indices

_GAIN_SHARE, _GAIN_SECONDS = 0.1, 2.0
"""A place changes its opening only to gain this share of its time, plus these seconds."""

_RELUCTANCE = 0.2
"""A second of walking counts this much extra, which settles ties between two queues."""


@kernel
def share_out(
    network: Network, persons: Floats, rates: Floats, speed: float, before: Indices
) -> Indices:
    """The opening that each node should head for next, or NO_OPENING if none can be reached.

    Args:
        network: the floor.
        persons: how many walk at each node.
        rates: the persons/s of each exit and door; 0 for one that cannot be used.
        speed: of walking, in m/s.
        before: the last result.
    """
    first, neighbour, cost, door, exit, _, _ = network
    result, onward = np.full(len(exit), NO_OPENING), np.full(len(rates), NO_OPENING)
    busy_until = np.zeros(len(rates))
    # Each opening has two fronts: of the nodes that were its own, and of those that it would win.
    fronts = [[(math.inf, 0)] for _ in range(2 * len(rates))]
    for node in range(len(exit)):
        if exit[node] != NO_OPENING and rates[exit[node]] > 0:
            heapq.heappush(fronts[2 * exit[node]], (0.0, node))
    while True:
        best, soonest = 0, math.inf
        for index, front in enumerate(fronts):
            while len(front) > 1 and result[front[0][1]] != NO_OPENING:
                heapq.heappop(front)
            if len(front) > 1:
                time = _arrival(front[0][0] / speed, index // 2, onward, busy_until)
                time += index % 2 * (_GAIN_SHARE * time + _GAIN_SECONDS)
                if time < soonest:
                    best, soonest = index, time
        if soonest == math.inf:
            return result
        metres, node = heapq.heappop(fronts[best])
        result[node] = served = best // 2
        while served != NO_OPENING:
            start = max(busy_until[served], metres / speed)
            busy_until[served] = start + persons[node] / rates[served]
            served = onward[served]
        for link in range(first[node], first[node + 1]):
            other = neighbour[link]
            if door[link] == result[node]:  # the way there would lead in and straight out again
                continue
            opening = result[node] if door[link] == NO_OPENING else door[link]
            if result[other] == NO_OPENING and rates[opening] > 0:
                if opening != result[node] and onward[opening] == NO_OPENING:
                    onward[opening] = result[node]
                is_won = before[other] != NO_OPENING and before[other] != opening
                heapq.heappush(fronts[2 * opening + is_won], (metres + cost[link], other))


@inlined
def _arrival(walk: float, opening: int, onward: Indices, busy_until: Floats) -> float:
    time = walk
    while opening != NO_OPENING:
        time, opening = max(time, busy_until[opening]), onward[opening]
    return time + _RELUCTANCE * walk
