"""Reads the model space of a DXF drawing into layers of lines and filled shapes."""

import contextlib
import io
import logging
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geometry.readers.drawings.drawing import Layer, Sheet, require_few_corners
from geometry.readers.drawings.text import read_text
from geometry.support.errors import InputError
from geometry.support.wording import printable

_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m"}
_ANNOTATIONS = {
    *("TEXT", "MTEXT", "ATTDEF", "ATTRIB", "TOLERANCE", "ACAD_TABLE", "POINT", "XLINE", "RAY"),
    *("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER", "MLEADER", "MULTILEADER"),
    *("IMAGE", "WIPEOUT", "OLE2FRAME", "VIEWPORT", "LIGHT", "PDFUNDERLAY", "PDFREFERENCE"),
}
_SAG = 2e-4
"""How far a segment may stray from its curve, as a share of the curve's size."""


def read_dxf(path: Path) -> Sheet:
    """Read a text or binary DXF file, with its blocks expanded."""
    from ezdxf import decode_dxf_unicode

    document = _open(path)
    require_few_corners(path, 2 * _count(path, document.modelspace(), {}))
    hidden = {
        entry.dxf.name.casefold()
        for entry in document.layers
        if entry.is_off() or entry.is_frozen()
    }
    frozen = {entry.dxf.name.casefold() for entry in document.layers if entry.is_frozen()}
    layers: dict[str, Layer] = {}
    corners = 0
    for name, entity in _expanded(document.modelspace(), "0", frozen):
        if (key := name.casefold()) not in layers:
            layers[key] = Layer(printable(decode_dxf_unicode(name)), is_hidden=key in hidden)
        try:
            corners += _add(entity, layers[key])
        except (TypeError, ValueError, ArithmeticError, shapely.GEOSException):
            is_block = entity.dxftype() == "INSERT"
            kind = f'the absent block "{entity.dxf.name}"' if is_block else entity.dxftype()
            layers[key].unread.add(printable(kind))
        require_few_corners(path, corners)
    code = document.header.get("$INSUNITS", 0)
    return Sheet(
        str(path), list(layers.values()), _UNITS.get(code, f"unit {code}" if code else None)
    )


def _open(path: Path) -> Any:
    from ezdxf.filemanagement import read, readfile

    logging.getLogger("ezdxf").setLevel(logging.ERROR)
    # ezdxf's recovery mode is not used, since it deletes what it cannot mend.
    if not _is_utf8(path):  # binary, or in the code page that its header names
        with contextlib.suppress(Exception):  # a damaged file raises whatever the parser trips over
            if len((document := readfile(path)).modelspace()):
                return document
    text = re.sub(r"(?m)(?<![ \t])[ \t]+$", "", read_text(path))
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


def _count(path: Path, entities: Iterable[Any], sizes: dict[str, int | None]) -> int:
    """How many entities these unfold into, found without unfolding them."""
    total = 0
    for entity in entities:
        total += 1
        if entity.dxftype() == "INSERT" and (block := entity.block()) is not None:
            if block.name not in sizes:
                sizes[block.name] = None
                sizes[block.name] = _count(path, block, sizes)
            if (size := sizes[block.name]) is None:
                raise InputError(f'{path}: block "{block.name}" contains itself. Remove it.')
            total += max(entity.dxf.row_count, 1) * max(entity.dxf.column_count, 1) * max(size, 1)
    return total


def _expanded(entities: Iterable[Any], outer: str, frozen: set[str]) -> Iterator[tuple[str, Any]]:
    """Each entity with its layer. In a block, layer 0 stands for the layer of the block."""
    for entity in entities:
        kind = entity.dxftype()
        if kind in _ANNOTATIONS:
            continue
        # Entities of unknown kinds keep their layer among raw tags.
        is_known = entity.dxf.is_supported("layer")
        if is_known and entity.dxf.get("invisible", 0):
            continue
        own = entity.dxf.layer if is_known else entity.graphic_properties().get("layer", "0")
        name = outer if own == "0" or outer.casefold() in frozen - {"0"} else own
        if kind == "MLINE":
            yield from ((name, part) for part in entity.virtual_entities())
        elif kind == "INSERT" and entity.block() is not None and not entity.block().block.is_xref:
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _contents(copy, name, frozen)
        else:
            yield name, entity


def _contents(insert: Any, name: str, frozen: set[str]) -> Iterator[tuple[str, Any]]:
    from ezdxf.entities.dxfentity import DXFEntity, DXFTagStorage

    # ezdxf passes over objects of add-on programs, such as AEC walls, without reporting them.
    skipped: list[Any] = [
        part
        for part in insert.block()
        if isinstance(part, DXFTagStorage) or part.dxftype() == "ACAD_PROXY_ENTITY"
    ]
    parts = insert.virtual_entities(skipped_entity_callback=lambda part, _: skipped.append(part))
    yield from _expanded(parts, name, frozen)
    for layer, part in _expanded(skipped, name, frozen):
        # It is not in its place, so it is passed on as a bare entity, which counts as unread.
        bare = DXFEntity()
        bare.DXFTYPE = part.dxftype()
        yield layer, bare


def _add(entity: Any, layer: Layer) -> int:
    """Put an entity's shapes on the layer, and return the number of their corners."""
    from ezdxf import path as paths
    from ezdxf.entities.polygon import DXFPolygon

    kind = entity.dxftype()
    is_hatch = isinstance(entity, DXFPolygon)
    outlines = paths.from_hatch(entity) if is_hatch else [paths.make_path(entity)]
    parts = [_flattened(part) for whole in outlines for part in whole.sub_paths() if len(part)]
    if is_hatch or kind in ("SOLID", "TRACE"):
        area = shapely.Polygon()
        for points in parts:
            if len(points) > 2:
                area ^= shapely.make_valid(
                    shapely.Polygon(points), method="structure", keep_collapsed=False
                )
        layer.add(area if area.area else shapely.MultiLineString(parts))
    else:
        for line in map(shapely.LineString, parts):
            layer.add(line)
            if width := _width(entity):
                layer.bands.append(line.buffer(width / 2, cap_style="flat", join_style="mitre"))
    return sum(map(len, parts))


def _flattened(path: Any) -> np.ndarray:
    points = np.array([vertex.xyz for vertex in path.control_vertices()])
    size = np.ptp(points, axis=0).max()
    if path.has_curves and size > 0:
        points = np.array([vertex.xyz for vertex in path.flattening(_SAG * size, segments=4)])
    if np.abs(points[0] - points[-1]).max() <= 1e-12 * size:
        points[-1] = points[0]
    return points[:, :2]


def _width(entity: Any) -> float:
    if entity.dxftype() == "LWPOLYLINE" and entity.has_width:
        return float(max(entity.dxf.const_width, np.max(entity.get_points("se"))))
    if entity.dxftype() == "POLYLINE" and entity.has_width:
        widths = [max(v.dxf.start_width, v.dxf.end_width) for v in entity.vertices]
        return float(max(entity.dxf.default_start_width, entity.dxf.default_end_width, *widths))
    return 0.0
