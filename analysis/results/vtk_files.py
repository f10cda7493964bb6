"""Writes and reads VTK's XML files for unstructured grids, whole (`.vtu`) or in pieces (`.pvtu`).

meshio would compress the mesh again for every frame, which takes longer than solving for it,
and it cannot read a frame with no points.
"""

import base64
import re
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from analysis.results.folder import replacing
from geometry.support.arrays import Floats, Indices

NODE = "node"
"""The field that gives each point of a piece its number in the whole mesh."""

LEVEL = "level"
"""The field that gives each point of a building its storey, landing or flight."""

type Fields = Mapping[str, np.ndarray]

_CELL_TYPES = {1: 1, 3: 5}
"""VTK's numbers for a vertex and a triangle, by the number of corners."""
_HEADER_CHARACTERS = 24
_TYPES = {"f8": "Float64", "f4": "Float32", "i4": "Int32", "u1": "UInt8"}


def encoded_mesh(points: Floats, cells: Indices) -> list[bytes]:
    """The start of a VTK piece, for cells that are triangles or single points."""
    count, corners = cells.shape
    arrays = {
        "connectivity": cells.ravel().astype(np.int32),
        "offsets": corners * np.arange(1, count + 1, dtype=np.int32),
        "types": np.full(count, _CELL_TYPES[corners], np.uint8),
    }
    return [
        f'<Piece NumberOfPoints="{len(points)}" NumberOfCells="{count}">\n'.encode(),
        *_element("Points", _arrays({"points": points}, zlib.Z_DEFAULT_STRATEGY)),
        *_element("Cells", _arrays(arrays, zlib.Z_DEFAULT_STRATEGY)),
    ]


def write_grid(path: Path, mesh: list[bytes], fields: Fields) -> None:
    """Write fields, each with shape (points,) or (points, 2), on an `encoded_mesh`."""
    # All that a field repeats is the zeros of empty floor, and those are the quickest to find.
    data = _element("PointData", _arrays(fields, zlib.Z_RLE), _shown(fields))
    _write(path, "UnstructuredGrid", chain(mesh, data, [b"</Piece>\n"]))


def write_pieced_grid(path: Path, pieces: Sequence[Path], fields: Fields) -> None:
    """Write the file that joins grids beside it, which hold fields like these."""
    data = "".join(f"<PDataArray {_described(*field)}/>\n" for field in fields.items())
    content = (
        f"<PPoints><PDataArray {_described('points', np.empty((0, 2)))}/></PPoints>\n"
        f"<PPointData {_shown(fields)}>\n{data}</PPointData>\n"
        + "".join(f'<Piece Source="{piece.name}"/>\n' for piece in pieces)
    )
    _write(path, "PUnstructuredGrid", [content.encode()])


def read_frame(
    path: Path, only: Collection[str] | None = None
) -> tuple[Floats, Indices, dict[str, np.ndarray]]:
    """The x and y of the points, all cells' corners in a row, and all or `only` some fields."""
    if path.suffix == ".pvtu":
        pieces = (piece.attrib["Source"] for piece in ElementTree.parse(path).iter("Piece"))
        return _joined([read_frame(path.with_name(name), only) for name in pieces])
    # An XML parser would take longer over the text than unpacking it does.
    stored = {}
    for element in path.read_bytes().split(b"<DataArray ")[1:]:
        about, _, text = element.partition(b"<")[0].partition(b">")
        attributes = dict(re.findall(r'(\w+)="([^"]*)"', about.decode()))
        stored[attributes["Name"]] = text, attributes["type"], "NumberOfComponents" in attributes
    del stored["offsets"], stored["types"]
    points, corners = (_mesh_array(*stored.pop(name)).copy() for name in ("points", "connectivity"))
    names = [name for name in stored if only is None or name in (*only, NODE, LEVEL)]
    return points, corners, {name: _unpacked(*stored[name]) for name in names}


def _unpacked(text: bytes, kind: str, is_vector: bool) -> np.ndarray:
    code = next(code for code, name in _TYPES.items() if name == kind)
    values = np.frombuffer(
        zlib.decompress(base64.b64decode(text[_HEADER_CHARACTERS:])), code
    ).copy()
    return values.reshape(-1, 3)[:, :2] if is_vector else values


_mesh_array = lru_cache(maxsize=4)(_unpacked)
"""Every frame of a run repeats the same mesh."""


def _joined(
    pieces: list[tuple[Floats, Indices, dict[str, np.ndarray]]],
) -> tuple[Floats, Indices, dict[str, np.ndarray]]:
    numbers = [fields.pop(NODE) for _, _, fields in pieces]
    _, rows = np.unique(np.concatenate(numbers), return_index=True)
    points, corners, fields = zip(*pieces, strict=True)
    return (
        np.concatenate(points)[rows],
        np.concatenate([number[own] for number, own in zip(numbers, corners, strict=True)]),
        {name: np.concatenate([own[name] for own in fields])[rows] for name in fields[0]},
    )


def _write(path: Path, kind: str, content: Iterable[bytes]) -> None:
    """Bit by bit, as copies of a large frame would set the run's peak of memory."""
    about = f'type="{kind}" version="0.1" byte_order="LittleEndian"'
    about += ' compressor="vtkZLibDataCompressor"'
    with replacing(path) as draft, draft.open("wb") as file:
        file.write(b'<?xml version="1.0"?>\n')
        file.writelines(_element("VTKFile", _element(kind, content), about))


def _element(name: str, content: Iterable[bytes], attributes: str = "") -> Iterator[bytes]:
    yield f"<{name} {attributes}>".encode()
    yield from content
    yield f"</{name}>\n".encode()


def _shown(fields: Fields) -> str:
    return f'Scalars="{next(iter(fields))}" Vectors="velocity"'


def _described(name: str, values: np.ndarray) -> str:
    components = ' NumberOfComponents="3"' * (values.ndim == 2)
    return f'type="{_TYPES[values.dtype.str[1:]]}" Name="{name}"{components}'


def _arrays(fields: Fields, strategy: int) -> Iterator[bytes]:
    for name, values in fields.items():
        if values.shape[1:] == (2,):  # VTK's vectors have three components
            values = np.column_stack([values, np.zeros(len(values), values.dtype)])
        packer = zlib.compressobj(1, strategy=strategy)
        packed = packer.compress(values.tobytes()) + packer.flush()
        header = np.array([1, values.nbytes, values.nbytes, len(packed)], np.uint32)
        text = map(base64.b64encode, (header.tobytes(), packed))
        yield from _element("DataArray", text, f'{_described(name, values)} format="binary"')
