"""Splits a `.geo` script into the tokens that Gmsh would see."""

import re
from pathlib import Path
from typing import NamedTuple

from geometry.readers.drawings.text import read_text
from geometry.support.errors import InputError

_TOKEN = re.compile(
    r"""(?P<blank>[ \t\n\f]+|//[^\n]*|/\*.*?\*/)
    |(?P<string>"[^"]*"|'[^']*')
    |(?P<unclosed>["']|/\*)
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[Ee][-+]?[0-9]+)?)
    |(?P<word>[A-Za-z_][A-Za-z0-9_]*)
    |(?P<sign>\.\.\.|[-+*/=!<>]=|::|\|\||&&|\+\+|--|>>|<<|.)""",
    re.DOTALL | re.VERBOSE,
)
LONGEST_STRING = 1000
"""In bytes. Gmsh would read the rest of a longer string as code."""


class Token(NamedTuple):
    """A string with its quotes, a number, a word or a sign."""

    kind: str
    text: str
    line: int


def tokens_of(script: Path) -> list[Token]:
    """The tokens of a script, without its comments."""
    tokens, line = [], 1
    for found in _TOKEN.finditer(read_text(script)):
        kind, text = str(found.lastgroup), found[0]
        if kind == "unclosed":
            raise InputError(f"{script}, line {line}: {text} is never closed. Close it.")
        if kind == "string" and len(text.encode()) > LONGEST_STRING:
            raise InputError(f"{script}, line {line}: the string is too long. Check its quotes.")
        if kind == "sign" and not (text.isascii() and text.isprintable()):
            raise InputError(
                f"{script}, line {line}: Gmsh does not know the character {text!r}. Use plain "
                "quotes and signs, and names without accents."
            )
        if kind != "blank":
            tokens.append(Token(kind, text.replace("\n", " "), line))
        line += text.count("\n")
    return tokens


def script_of(tokens: list[Token]) -> str:
    """A script with each token on its own line of the original, so that messages still fit.

    Loops and macros resume at the start of a line, so no comment or string may span lines in it.
    """
    parts, line = [], 1
    for token in tokens:
        parts.append("\n" * (token.line - line) + token.text + " ")
        line = token.line
    # Gmsh drops a last line that has no line break.
    return "".join(parts) + "\n\n"


def text_at(tokens: list[Token], index: int) -> str:
    """The text of a token, or nothing beyond the ends."""
    return tokens[index].text if 0 <= index < len(tokens) else ""


def end_of(tokens: list[Token], start: int, stops: tuple[str, ...]) -> int:
    """The index of the first of `stops` that is in no bracket opened after `start`."""
    depth = 0
    for index in range(start, len(tokens)):
        text = tokens[index].text
        if text == ";" or (depth == 0 and text in stops):
            return index
        depth += (text in ("(", "[", "{")) - (text in (")", "]", "}"))
    return len(tokens)
