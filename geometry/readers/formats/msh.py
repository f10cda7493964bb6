"""Reads a Gmsh mesh. Only its shape and groups are kept: the floor is meshed anew."""

import contextlib
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from geometry.readers.drawings.drawing import Drawing
from geometry.readers.formats.elements import Block, drawing_from_elements, round_the_rim
from geometry.readers.formats.gmsh_file import copy_mesh, read_with_gmsh

_CORNER_COUNTS = {"line": 2, "triangle": 3, "quad": 4}


def read_msh(path: Path, scratch: Path) -> Drawing:
    """Read a `.msh` file of version 2 or 4, text or binary."""
    import meshio

    copy = scratch / "0.msh"
    copy_mesh(path, copy)
    if b"$PartitionedEntities" in copy.read_bytes():  # meshio would lose their groups
        return read_with_gmsh(scratch, {copy.name: path})
    try:
        with contextlib.redirect_stderr(io.StringIO()):
            mesh = meshio.gmsh.read(copy)
    except Exception:  # a damaged file raises whatever the parser trips over
        # meshio also trips over sound files with cells in no group, as Mesh.SaveAll writes them.
        return read_with_gmsh(scratch, {copy.name: path})
    names = {(int(dim), int(number)): name for name, (number, dim) in mesh.field_data.items()}
    return drawing_from_elements(
        file=str(path), points=mesh.points, blocks=list(_blocks(mesh)), names=names
    )


def _blocks(mesh: Any) -> Iterator[Block]:
    for index, cells in enumerate(mesh.cells):
        count = _CORNER_COUNTS.get(cells.type.rstrip("0123456789"))
        if count is None:
            continue
        tags = np.zeros((len(cells), 2), np.int64)
        for column, key in enumerate(("gmsh:geometrical", "gmsh:physical")):
            if key in mesh.cell_data:
                tags[:, column] = np.abs(mesh.cell_data[key][index])
        # Version 4 tags a cell with its first group only, and lists the others as sets.
        named = {
            int(number)
            for name, (number, _) in mesh.field_data.items()
            if name in mesh.cell_sets and len(mesh.cell_sets[name][index])
        }
        for entity, group in np.unique(tags, axis=0):
            chosen = (tags == (entity, group)).all(axis=1)
            yield Block(
                round_the_rim(cells.data[chosen], count), sorted((named | {int(group)}) - {0})
            )
