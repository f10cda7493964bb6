"""Gives new values to the constants of a `.geo` script, at the place where it sets them."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from geometry.readers.formats.geo_tokens import LONGEST_STRING, Token, end_of, text_at
from geometry.support.errors import InputError, UnknownConstantError
from geometry.support.wording import quoted

_CHANGES = ("+=", "-=", "*=", "/=", "++", "--", "In")


class _Setting(NamedTuple):
    """A place at which a name gets a value: `tokens[start:end]` follow the name."""

    name: str
    tokens: list[Token]
    start: int
    end: int
    kind: str  # "default" in DefineConstant, "plain" for name = value, or "change"


def set_constants(
    path: Path, scripts: list[list[Token]], define: Mapping[str, float | str]
) -> None:
    """Change the tokens of a script, and of those that it includes, in place."""
    for name, value in define.items():
        settings = [setting for tokens in scripts for setting in _settings(tokens)]
        own = [setting for setting in settings if setting.name == name]
        uses = sum(token.text == name for tokens in scripts for token in tokens)
        if not own or uses == len(own):
            known = dict.fromkeys(s.name for s in settings if s.kind != "change" and s.name != name)
            raise UnknownConstantError(
                f"--define {name}: {path} uses no constant of that name. "
                f"It sets {quoted(list(known)[:40]) or 'none'}."
            )
        kinds = [setting.kind for setting in own]
        if kinds != ["plain"] and set(kinds) != {"default"}:
            lines = ", ".join(str(s.tokens[s.start - 1].line) for s in own)
            raise InputError(
                f"--define {name}: in {path} that is a list or changes its value (line {lines}), "
                f"so it is no constant. Set it once, as in DefineConstant[{name} = 1];"
            )
        for _, tokens, start, end, _ in reversed(own):
            first = next((t for t in tokens[start:end] if t.kind != "sign"), None)
            is_text = first is not None and (
                first.kind == "string" or first.text.startswith(("DefineString", "Str", "Sprintf"))
            )
            line = tokens[start - 1].line
            literal = _text(name, value) if is_text else _number(name, value)
            tokens[start:end] = [Token("sign", "=", line), Token("value", literal, line)]


def _settings(tokens: list[Token]) -> Iterator[_Setting]:
    index = 0
    while index < len(tokens):
        kind, name, _ = tokens[index]
        index += 1
        after = text_at(tokens, index)
        if name == "DefineConstant":
            while text_at(tokens, index) in ("[", "(", ","):
                end = end_of(tokens, index + 1, (",", "]", ")"))
                is_single = end == index + 2 or text_at(tokens, index + 2) == "="
                name = text_at(tokens, index + 1)
                yield _Setting(name, tokens, index + 2, end, "default" if is_single else "change")
                index = end
        elif kind != "word" or text_at(tokens, index - 2) == ".":
            continue
        elif after == "=" and text_at(tokens, index - 2) not in ("Field", "Length"):
            yield _Setting(name, tokens, index, end_of(tokens, index, ()), "plain")
        elif after in _CHANGES or (
            after in ("[", "(")
            and text_at(tokens, end_of(tokens, index + 1, ("]", ")")) + 1) in ("=", *_CHANGES)
        ):
            yield _Setting(name, tokens, index, index, "change")


def _number(name: str, value: float | str) -> str:
    try:
        number = float(value)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f'--define {name} needs a number, such as 1.2, and not "{value}".')
    return repr(number)


def _text(name: str, value: float | str) -> str:
    text = f'"{value}"'
    if text.count('"') > 2 or not text.isprintable() or len(text.encode()) > LONGEST_STRING:
        raise InputError(f"--define {name} needs a short text without quotes or line breaks.")
    return text
