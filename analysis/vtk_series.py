"""Writes fields over time as VTK files, which ParaView opens through one `.pvd` index.

meshio would compress the mesh again for every frame, which takes longer than solving for it.
"""

import base64
import zlib
from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from analysis.folder import FIELDS, FRAMES, write_whole
from geometry.shapes import Floats, Indices

_TRIANGLE = 5
_TYPES = {"f8": "Float64", "f4": "Float32", "i4": "Int32", "u1": "UInt8"}


class SeriesWriter:
    """Adds frames on one mesh. The index lists only whole frames, whenever it is read."""

    def __init__(self, folder: Path, *, points: Floats, triangles: Indices) -> None:
        self._folder = folder
        self._entries: list[str] = []
        self._counts = f'NumberOfPoints="{len(points)}" NumberOfCells="{len(triangles)}"'
        self._mesh = (
            f"<Points>{_array('points', points)}</Points>\n<Cells>"
            + _array("connectivity", triangles.ravel().astype(np.int32))
            + _array("offsets", 3 * np.arange(1, len(triangles) + 1, dtype=np.int32))
            + _array("types", np.full(len(triangles), _TRIANGLE, np.uint8))
            + "</Cells>"
        )
        (folder / FRAMES).mkdir(exist_ok=True)

    def add(self, time: float, fields: Mapping[str, np.ndarray]) -> None:
        """Write nodal fields, each with shape (nodes,) or (nodes, 2)."""
        name = f"{FRAMES}/frame-{len(self._entries):05d}.vtu"
        arrays = "".join(_array(field, values) for field, values in fields.items())
        (self._folder / name).write_text(
            '<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="0.1" '
            'byte_order="LittleEndian" compressor="vtkZLibDataCompressor">\n'
            f"<UnstructuredGrid><Piece {self._counts}>\n{self._mesh}\n"
            f'<PointData Scalars="density" Vectors="velocity">\n{arrays}</PointData>\n'
            "</Piece></UnstructuredGrid>\n</VTKFile>\n"
        )
        self._entries.append(f'<DataSet timestep="{time!r}" part="0" file="{name}"/>\n')
        write_whole(
            self._folder / FIELDS,
            '<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n<Collection>\n'
            + "".join(self._entries)
            + "</Collection>\n</VTKFile>\n",
        )


def read_index(folder: Path) -> list[tuple[float, Path]]:
    """The time and file of each frame."""
    entries = ElementTree.parse(folder / FIELDS).iter("DataSet")
    return [(float(entry.attrib["timestep"]), folder / entry.attrib["file"]) for entry in entries]


def _array(name: str, values: np.ndarray) -> str:
    components = ""
    if values.ndim == 2:  # VTK's vectors have three components
        values, components = np.pad(values, [(0, 0), (0, 1)]), ' NumberOfComponents="3"'
    packed = zlib.compress(values.tobytes(), 1)
    header = np.array([1, values.nbytes, values.nbytes, len(packed)], np.uint32)
    encoded = (base64.b64encode(header.tobytes()) + base64.b64encode(packed)).decode()
    return (
        f'<DataArray type="{_TYPES[values.dtype.str[1:]]}" Name="{name}"{components} '
        f'format="binary">{encoded}</DataArray>\n'
    )
