"""Decodes text files as editors save them."""

import codecs
from pathlib import Path

from geometry.support import limits
from geometry.support.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_LETTERS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)
}
_PLAIN = {"\r": "\n", "\xa0": " ", "\u202f": " ", "\u2212": "-", "\ufeff": "", "\u200b": ""}


def read_text(path: Path) -> str:
    """The file's text, with plain line breaks, spaces and minus signs.

    Bytes that are not Unicode are read as Windows-1252. That can misspell a name, but never
    changes a number.
    """
    require_small(path)
    data = path.read_bytes()
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), _unmarked(data))
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Byte by byte, so that one stray byte does not garble the rest.
        text = data.decode(errors="surrogateescape").translate(_WINDOWS_LETTERS)
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as UTF-8.")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").rstrip("\x1a")
    for odd, plain in _PLAIN.items():
        text = text.replace(odd, plain)
    return text


def require_small(path: Path, *, beside: int = 0) -> None:
    """Refuse a file that, with `beside` bytes from other files, is beyond the limit."""
    size = path.stat().st_size + beside
    if size > limits.MOST_FILE_BYTES:
        raise InputError(
            f"{path} brings the input to {size / 1e6:,.0f} MB, and the limit is "
            f"{limits.MOST_FILE_BYTES / 1e6:g} MB. Save a copy with only what is needed."
        )


def _unmarked(data: bytes) -> str:
    """Digits and Latin letters leave zero bytes in wide encodings, at places that tell which."""
    start = data[:4096]
    zeros = tuple(start[place::4].count(0) > len(start) / 8 for place in range(4))
    wide: dict[tuple[bool, ...], str] = {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }
    return wide.get(zeros, "utf-8")
