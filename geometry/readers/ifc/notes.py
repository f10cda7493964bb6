"""Gathers what was skipped or assumed, and hands out names."""

from collections.abc import Iterable
from itertools import chain, count

import shapely

from geometry.shapes.operations import whereabouts
from geometry.support.wording import printable

_MOST_LISTED = 12


class Notes:
    """Things that share a fate share a notice."""

    def __init__(self) -> None:
        self._things: dict[str, list[str]] = {}

    def add(self, sentence: str, thing: str | None = None) -> None:
        """A whole sentence, or one with no full stop and a thing to list after it."""
        things = self._things.setdefault(sentence, [])
        things += [] if thing is None else [thing]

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


def located(name: str, shape: shapely.Geometry, storey: str | None = None) -> str:
    """A thing, for a notice."""
    return f'"{name}" at {whereabouts(shape)}' + (f' on "{storey}"' if storey else "")


def _listed(things: Iterable[str]) -> str:
    things = list(dict.fromkeys(things))
    more = len(things) - _MOST_LISTED
    return "; ".join(things[:_MOST_LISTED]) + f"; and {more} more" * (more > 0)
