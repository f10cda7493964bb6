"""How places and names are spelled in messages."""

from collections.abc import Iterable


def place(*coordinates: float) -> str:
    """A position to the centimetre, such as `(10, 2.4)`."""
    return f"({', '.join(f'{round(each, 2) + 0.0:.12g}' for each in coordinates)})"


def printable(text: str) -> str:
    """The text without line breaks or terminal control codes."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def quoted(names: Iterable[str]) -> str:
    """Names as a list in a sentence."""
    return ", ".join(f'"{name}"' for name in names)
