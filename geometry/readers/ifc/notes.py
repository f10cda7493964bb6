"""Gathers what was skipped or assumed, and hands out names."""

from collections.abc import Iterable
from itertools import chain, count

import numpy as np
import shapely

from geometry.shapes.operations import shifted, whereabouts
from geometry.support.wording import printable

_MOST_LISTED = 12


class Notes:
    """Things that share a fate share a notice.

    Attributes:
        origin: the point of the project from which shapes are measured while they are read.
    """

    def __init__(self) -> None:
        self.origin = np.zeros(2)
        self._things: dict[str, list[str]] = {}

    def add(self, sentence: str, thing: str | None = None) -> None:
        """A whole sentence, or one with no full stop and a thing to list after it."""
        things = self._things.setdefault(sentence, [])
        things += [] if thing is None else [thing]

    def where(self, shape: shapely.Geometry, storey: str | None = None) -> str:
        """A place, in the coordinates of the project."""
        on = f' on "{storey}"' if storey else ""
        return f"at {whereabouts(shifted(shape, self.origin))}{on}"

    def located(self, name: str, shape: shapely.Geometry, storey: str | None = None) -> str:
        """A thing and its place."""
        return f'"{name}" {self.where(shape, storey)}'

    def has_listed(self, name: str) -> bool:
        """Whether the fate of the thing with this name has been told."""
        return any(f'"{name}"' in things for things in self._things.values())

    def sentences(self) -> tuple[str, ...]:
        """In the order in which they first came up."""
        return tuple(
            f"{sentence}: {_listed(things)}." if things else sentence
            for sentence, things in self._things.items()
        )


class Names:
    """No two of these differ only in letter case."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def new(self, wish: str) -> str:
        """The wish itself, or else the wish with a number."""
        wishes = chain([wish], (f"{wish} {number}" for number in count(2)))
        name = next(each for each in wishes if each.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name


def plain(*words: object) -> str:
    """Attributes of an element as one name, which can stand between quotation marks."""
    texts = (printable(word).replace('"', "'") for word in words if isinstance(word, str))
    return " ".join(" ".join(dict.fromkeys(texts)).split())


def _listed(things: Iterable[str]) -> str:
    things = list(dict.fromkeys(things))
    more = len(things) - _MOST_LISTED
    return "; ".join(things[:_MOST_LISTED]) + f"; and {more} more" * (more > 0)
