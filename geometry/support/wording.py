"""How places and names are spelled in messages."""

from collections.abc import Iterable

_MOST_LISTED = 20


def place(*coordinates: float) -> str:
    """A position to the centimetre, such as `(10, 2.4)`."""
    return f"({', '.join(f'{round(each, 2) + 0.0:.12g}' for each in coordinates)})"


def printable(text: str) -> str:
    """The text without line breaks or terminal control codes."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def quoted(names: Iterable[str]) -> str:
    """Names as a list in a sentence."""
    return ", ".join(f'"{name}"' for name in names)


def listed(names: Iterable[str]) -> str:
    """The same without repeats, and cut short if there are many."""
    distinct = list(dict.fromkeys(names))
    left_out = len(distinct) - _MOST_LISTED
    return quoted(distinct[:_MOST_LISTED]) + f" and {left_out} more" * (left_out > 0)
