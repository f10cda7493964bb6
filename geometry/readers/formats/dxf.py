"""Reads the model space of a DXF drawing into layers of lines and filled shapes."""

import contextlib
import io
import logging
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geometry.readers.drawings.drawing import Layer, Sheet
from geometry.readers.drawings.text import read_text
from geometry.readers.drawings.vocabulary import role_in_cad
from geometry.readers.formats.dxf_blocks import Expander
from geometry.support.errors import InputError
from geometry.support.wording import printable, quoted

_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 21: "ft"}


def read_dxf(path: Path) -> Sheet:
    """Read a text or binary DXF file, with its blocks expanded. Each height has its own layers."""
    from ezdxf import decode_dxf_unicode

    document = _open(path)
    frozen = {entry.dxf.name.casefold() for entry in document.layers if entry.is_frozen()}
    hidden = frozen | {entry.dxf.name.casefold() for entry in document.layers if entry.is_off()}
    content = Expander(path, frozen).content(document.modelspace())
    layers: dict[tuple[tuple[str, ...], float], Layer] = {}
    spellings: dict[str, str] = {}
    with_open_loops = []

    def layer_at(height: float) -> Layer:
        if (names, height) not in layers:
            is_hidden = name.casefold() in hidden
            layers[names, height] = Layer(names[0], names[1:], is_hidden=is_hidden, height=height)
        return layers[names, height]

    for (name, symbol), shapes in content.shapes.items():
        own = spellings.setdefault(name.casefold(), printable(decode_dxf_unicode(name)))
        # On another layer, a block called "door" may as well be that of a cupboard.
        is_apart = symbol and (name == "0" or role_in_cad(name) == "walls")
        names = (f"{symbol} on {own}", own) if is_apart else (own,)
        for kind, parts in zip(("lines", "areas", "bands"), shapes.kinds, strict=True):
            drawn = np.array(parts, object)
            drawn = drawn[shapely.length(drawn) != 0]
            points, owners = shapely.get_coordinates(drawn, include_z=True, return_index=True)
            heights = np.full(len(drawn), np.inf)
            np.minimum.at(heights, owners, np.nan_to_num(points[:, 2]).round(3))
            for shape, height in zip(shapely.force_2d(drawn), heights.tolist(), strict=True):
                getattr(layer_at(height), kind).append(shape)
        if shapes.unread:
            layer_at(0.0).unread |= shapes.unread
        with_open_loops += [own] * bool(shapes.open_loops)
    notices = [f"Loops of hatches on {quoted(with_open_loops)} are not closed, and were left out."]
    code = document.header.get("$INSUNITS", 0)
    unit = _UNITS.get(code, f"unit {code}" if code else None)
    return Sheet(
        str(path), list(layers.values()), unit, notices=tuple(notices[: len(with_open_loops)])
    )


def _open(path: Path) -> Any:
    from ezdxf.filemanagement import read, readfile

    logging.getLogger("ezdxf").setLevel(logging.ERROR)
    # ezdxf's recovery mode is not used, since it deletes what it cannot mend.
    if not _is_utf8(path):  # binary, or in the code page that its header names
        with contextlib.suppress(Exception):  # a damaged file raises whatever the parser trips over
            if len((document := readfile(path)).modelspace()):
                return document
    text = read_text(path)
    if " \n" in text or "\t\n" in text:
        text = "\n".join(line.rstrip(" \t") for line in text.split("\n"))
    try:
        return read(io.StringIO(text.strip() + "\n"))
    except MemoryError:
        raise
    except Exception as error:
        cause = printable(str(error)).strip(" .")[:200] or "it is cut short"
        raise InputError(f"{path} is no sound DXF file ({cause}). Save it again.") from None


def _is_utf8(path: Path) -> bool:
    data = path.read_bytes()
    return b"\0" not in data and data.decode(errors="ignore").encode() == data
