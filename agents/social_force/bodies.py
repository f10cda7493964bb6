"""The people on the floor, with the lists of neighbours that the kernels keep for them."""

import math
from typing import Any

import numpy as np

from agents.social_force.kernels.barriers import Barriers
from agents.social_force.kernels.neighbours import (
    SKIN,
    SPARE,
    Listing,
    list_pairs,
    reorder,
    sort_into_squares,
)
from agents.social_force.physics.records import BLOCK, PAIR, Coefficients
from geometry.jit.compiled import typed_once


class Bodies:
    """Holds `people`, in an order that changes, and their `listing`.

    Args:
        everyone: all who will ever be on the floor, which sets the room that is needed.
    """

    def __init__(
        self, everyone: np.ndarray, barriers: Barriers, model: Coefficients, *, threads: int
    ) -> None:
        self._barriers, self._model = barriers, model
        self._reorder, self._list_pairs = reorder.on(threads), list_pairs.on(threads)
        self._sort = typed_once(sort_into_squares)
        self._square = 2 * everyone["radius"].max() + model.sight + SKIN
        self._order = np.empty(len(everyone), np.int32)
        self.people, self._spare = everyone[:0].copy(), everyone[:0].copy()
        blocks = math.ceil(len(everyone) / BLOCK)
        room = len(everyone) + SPARE * (blocks + 1)
        self._places = np.zeros(room, complex)
        self.listing = Listing(
            pairs=np.zeros((blocks, 8 * min(len(everyone), BLOCK)), PAIR),
            counts=np.zeros(0, np.int64),
            places=self._places[:0],
            by_wall=np.zeros((blocks, min(len(everyone), BLOCK)), np.uint32),
            wall_counts=np.zeros(blocks, np.int64),
            forces=np.zeros(room, complex),
            loads=np.zeros(room),
        )

    def add(self, newcomers: np.ndarray) -> None:
        """Take in more people. The listing is stale until `relist`."""
        self.people = np.concatenate([self.people, newcomers], dtype=self.people.dtype)
        self._spare = np.empty_like(self.people)

    def relist(self) -> None:
        """Drop those who are gone, and list the pairs anew."""
        barriers, model = self._barriers, self._model
        count, squares = self._sort(self.people, self._square, self._order)
        people, self._spare, places = self._spare[:count], self.people, self._places[:count]
        self._reorder(self.people, self._order, barriers, model, people, places)
        self.people, counts = people, np.empty(math.ceil(count / BLOCK), np.int64)
        self.listing = Listing(self.listing.pairs, counts, places, *self.listing[3:])
        while True:
            self._list_pairs(people, squares, barriers, model, self.listing)
            blocks, room = self.listing.pairs.shape
            if max(counts, default=0) < room:
                return
            self.listing = self.listing._replace(pairs=np.zeros((blocks, 2 * room), PAIR))

    def state(self) -> dict[str, Any]:
        """What a checkpoint keeps. The order of the pairs is that of the sums, so it counts."""
        pairs, counts, places, by_wall, wall_counts, _, _ = self.listing
        listed = {"pairs": pairs[:, : max(counts, default=0) + 1], "counts": counts}
        listed |= {"by_wall": by_wall, "wall_counts": wall_counts}
        return {"people": self.people, "places": places, **listed}

    def restore(self, state: dict[str, Any]) -> None:
        """The reverse of `state`."""
        self.people = self.people[:0]
        self.add(conformed(state["people"], self.people.dtype))
        places = self._places[: len(self.people)]
        places[:] = state["places"]
        pairs, counts = conformed(state["pairs"], PAIR), state["counts"]
        by_wall = state["by_wall"], state["wall_counts"]
        self.listing = Listing(pairs, counts, places, *by_wall, *self.listing[5:])


def conformed(records: np.ndarray, kind: np.dtype) -> np.ndarray:
    """Stored records in the layout that the kernels use, matched by their fields' names."""
    result = np.zeros(records.shape, kind)
    for name in set(kind.names or ()) & set(records.dtype.names or ()):
        result[name] = records[name]
    return result
