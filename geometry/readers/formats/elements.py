"""Turns the elements of a Gmsh mesh back into the shapes that they cover."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from geometry.readers.drawings.drawing import Drawing, Group
from geometry.shapes.operations import Area
from geometry.support.arrays import Floats, Indices
from geometry.support.errors import InputError
from geometry.support.wording import printable

_EDGE_PARTS = {3: {6: 2, 9: 3, 10: 3, 12: 4, 15: 4, 21: 5}, 4: {8: 2, 9: 2, 12: 3, 16: 3, 25: 4}}
"""The order of a triangle and of a quadrangle, by their number of nodes."""


class Block(NamedTuple):
    """Elements of one kind from one curve or surface, and the groups that they belong to."""

    corners: Indices
    groups: Sequence[int]

    @property
    def dimension(self) -> int:
        """1 for lines, 2 for triangles and quadrangles."""
        return 1 if self.corners.shape[1] == 2 else 2


def round_the_rim(nodes: Indices, corners: int) -> Indices:
    """The `corners` of a `Block`. In a mesh of higher order, edges bend at their inner nodes."""
    if corners == 2:
        path = nodes[:, [0, *range(2, nodes.shape[1]), 1]]
        return np.stack([path[:, :-1], path[:, 1:]], axis=2).reshape(-1, 2)
    inner = _EDGE_PARTS[corners].get(nodes.shape[1], 1) - 1
    edges = [(n, *range(corners + n * inner, corners + (n + 1) * inner)) for n in range(corners)]
    return nodes[:, np.ravel(edges)]


def drawing_from_elements(
    *, file: str, points: Floats, blocks: Sequence[Block], names: Mapping[tuple[int, int], str]
) -> Drawing:
    """Build a drawing from points of shape (n, 3), with group names by (dimension, number)."""
    surface_nodes = [block.corners.ravel() for block in blocks if block.dimension == 2]
    if not surface_nodes and not (blocks and any("wall" in x.lower() for x in names.values())):
        raise InputError(
            f"{file} has no surface, so there is no floor. Close the walls into a Curve Loop and "
            "make a Plane Surface of it. Before saving a mesh, put that in a Physical Surface."
        )
    flat = points[
        :, _plane_axes(file, points[np.concatenate(surface_nodes)] if surface_nodes else points)
    ]
    surfaces, curves = [], []
    members: dict[tuple[int, int], list[shapely.Geometry]] = {}
    for block in blocks:
        if block.dimension == 2:
            shape = _covered_area(flat, block.corners)
            surfaces.append(shape)
        else:
            shape = shapely.multilinestrings(flat[block.corners])
            curves.append(shape)
        for number in block.groups:
            members.setdefault((block.dimension, number), []).append(shape)

    def groups(dimension: int) -> tuple[Group, ...]:
        return tuple(
            Group(key[1], printable(names.get(key, "")), shapely.union_all(shapes))
            for key, shapes in sorted(members.items())
            if key[0] == dimension
        )

    return Drawing(
        surfaces=tuple(surfaces),
        curves=tuple(curves),
        surface_groups=groups(2),
        curve_groups=groups(1),
    )


def _plane_axes(file: str, points: Floats) -> list[int]:
    spans = np.ptp(points, axis=0)
    for axes, across in (([0, 1], 2), ([0, 2], 1), ([1, 2], 0)):
        if spans[across] <= 1e-6 * spans.max():
            return axes
    raise InputError(f"{file} is not flat. Draw one floor, in the XY, XZ or YZ plane.")


def _covered_area(points: Floats, corners: Indices) -> Area:
    edges = np.sort(np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2))
    keys = edges[:, 0].astype(np.int64) * len(points) + edges[:, 1]
    _, first, uses = np.unique(keys, return_index=True, return_counts=True)
    outline = shapely.linestrings(points[edges[first[uses == 1]]])
    return shapely.make_valid(shapely.build_area(shapely.union_all(outline)), method="structure")
