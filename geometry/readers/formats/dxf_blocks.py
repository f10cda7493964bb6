"""Expands the blocks of a DXF drawing. Each is read once, and then put in all its places."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from geometry.readers.drawings.drawing import require_few_corners
from geometry.readers.drawings.vocabulary import role_in_cad
from geometry.readers.formats.dxf_entities import Shapes, add_entity
from geometry.shapes.operations import polygons
from geometry.support.errors import InputError
from geometry.support.limits import DEEPEST_NESTING
from geometry.support.wording import printable

_ANNOTATIONS = {
    *("TEXT", "MTEXT", "ATTDEF", "ATTRIB", "TOLERANCE", "ACAD_TABLE", "POINT", "XLINE", "RAY"),
    *("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER", "MLEADER", "MULTILEADER"),
    *("IMAGE", "WIPEOUT", "OLE2FRAME", "VIEWPORT", "LIGHT", "PDFUNDERLAY", "PDFREFERENCE"),
}


class Origin(NamedTuple):
    """The `layer` of some shapes, and "doors" or "windows" if their block is named as one."""

    layer: str
    symbol: str | None = None


class Content(NamedTuple):
    """What a block or the model space holds, in its own coordinates."""

    shapes: dict[Origin, Shapes]
    corners: int
    depth: int


class Expander:
    """Reads the entities of one file, in which some layers may be `frozen`."""

    def __init__(self, path: Path, frozen: set[str]) -> None:
        self._path, self._frozen = path, frozen - {"0"}
        self._blocks: dict[str, Content] = {}
        self._open: list[str] = []

    def content(self, entities: Iterable[Any]) -> Content:
        """With every block among them expanded."""
        shapes: dict[Origin, Shapes] = defaultdict(Shapes)
        corners = depth = 0
        for entity in entities:
            kind = entity.dxftype()
            # Entities of unknown kinds keep their layer among raw tags.
            is_known = entity.dxf.is_supported("layer")
            if kind in _ANNOTATIONS or (is_known and entity.dxf.get("invisible", 0)):
                continue
            layer = entity.dxf.layer if is_known else entity.graphic_properties().get("layer", "0")
            if kind != "INSERT":
                try:
                    corners += add_entity(entity, shapes[Origin(layer)])
                except (TypeError, ValueError, ArithmeticError, LookupError, shapely.GEOSException):
                    shapes[Origin(layer)].unread.add(printable(kind))
            elif (block := entity.block()) is None or block.block.is_xref:
                shapes[Origin(layer)].unread.add(printable(f'the absent block "{entity.dxf.name}"'))
            else:
                inner, copies = self._block(block), max(entity.mcount, 1)
                corners, depth = corners + copies * max(inner.corners, 1), max(depth, inner.depth)
                require_few_corners(self._path, corners)
                self._insert(entity, inner, shapes)
            require_few_corners(self._path, corners)
        return Content(shapes, corners, depth + 1)

    def _block(self, block: Any) -> Content:
        if block.name in self._open:
            raise InputError(f'{self._path}: block "{block.name}" contains itself. Remove it.')
        if block.name not in self._blocks and len(self._open) < DEEPEST_NESTING:
            self._open.append(block.name)
            self._blocks[block.name] = self.content(block)
            self._open.pop()
        if block.name not in self._blocks or self._blocks[block.name].depth > DEEPEST_NESTING:
            raise InputError(
                f"{self._path}: its blocks are nested too deeply, and the limit is "
                f"{DEEPEST_NESTING} levels. Explode them."
            )
        return self._blocks[block.name]

    def _insert(self, insert: Any, inner: Content, into: dict[Origin, Shapes]) -> None:
        copies = insert.multi_insert() if insert.mcount > 1 else [insert]
        matrices = [np.reshape(list(copy.matrix44()), (4, 4)) for copy in copies]
        outer, role = insert.dxf.layer, role_in_cad(insert.dxf.name)
        window = _clip_of(insert)
        for (layer, symbol), shapes in inner.shapes.items():
            # In a block, layer 0 stands for the layer of the block.
            layer = outer if layer == "0" or outer.casefold() in self._frozen else layer
            target = into[Origin(layer, symbol or (role if role in ("doors", "windows") else None))]
            target.unread |= shapes.unread
            target.open_loops += shapes.open_loops
            for own, kept in zip(shapes.kinds, target.kinds, strict=True):
                parts = np.array(_clipped(own, *window) if window else own, object)
                if not len(parts):
                    continue
                points = np.nan_to_num(shapely.get_coordinates(parts, include_z=True))
                for matrix in matrices:
                    placed = points @ matrix[:3, :3] + matrix[3, :3]
                    kept += shapely.set_coordinates(parts.copy(), placed).tolist()


def _clip_of(insert: Any) -> tuple[shapely.Polygon, bool] | None:
    """The outline to which XCLIP cuts it, and whether the outside is what shows."""
    from ezdxf.xclip import XClip

    if not insert.has_extension_dict:
        return None
    clip = XClip(insert)
    if not (clip.has_clipping_path and clip.is_clipping_enabled):
        return None
    path = clip.get_block_clipping_path()
    corners = [(x, y) for x, y in path.inner_polygon()]
    outline = shapely.Polygon(corners) if len(corners) > 2 else shapely.MultiPoint(corners).envelope
    return shapely.make_valid(outline, method="structure"), path.is_inverted_clip


def _clipped(shapes: list[Any], outline: shapely.Polygon, is_inverted: bool) -> list[Any]:
    """A closed line stays closed, so that half a desk is still solid."""
    cut, kept = shapely.difference if is_inverted else shapely.intersection, list[Any]()
    for shape in shapes:
        is_ring = shape.is_closed and len(shape.coords) > 3
        whole = shapely.make_valid(shapely.Polygon(shape), method="structure") if is_ring else shape
        height = np.nan_to_num(shapely.get_coordinates(shape, include_z=True)[0, 2])
        left = shapely.force_3d(shapely.force_2d(cut(whole, outline)), height)
        if is_ring and whole.area:
            kept += map(shapely.LineString, shapely.get_rings(polygons(left)))
        else:
            kept += [x for x in shapely.get_parts(left) if x.geom_type == shape.geom_type]
    return kept
