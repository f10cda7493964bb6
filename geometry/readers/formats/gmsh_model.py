"""Runs a script or loads a mesh in Gmsh, and collects the shapes of the model."""

from dataclasses import replace

import gmsh
import numpy as np

from geometry.readers.drawings.drawing import Drawing, require_few_corners
from geometry.readers.formats.elements import Block, drawing_from_elements, round_the_rim
from geometry.support.arrays import Floats
from geometry.support.errors import InputError, require_positive

_SEGMENTS_PER_CIRCLE = 128
_MOST_POINTS_OF_A_LINE = 1000
_GOLDEN = (5**0.5 - 1) / 2
"""Its multiples spread evenly, and fall on no corner."""


class GmshError(Exception):
    """The first complaint of Gmsh."""


def open_model(copy: str, *, file: str) -> Drawing:
    """The shapes of a checked copy of `file`."""
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.logger.start()
    try:
        gmsh.open(copy)
        scale = gmsh.option.getNumber("Mesh.ScalingFactor")
        if gmsh.model.getNumberOfPartitions():
            gmsh.model.mesh.unpartition()
        if copy.endswith(".geo"):
            _mesh_coarsely(file)
        points, blocks = _elements()
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Gmsh raises plain exceptions
        logged = [line[7:] for line in gmsh.logger.get() if line.startswith("Error: ")]
        # Gmsh has no words for a failure to allocate in its C++ parts.
        if "Out of memory" in str(logged) or (not logged and "get last error" in str(error)):
            raise MemoryError from None
        raise GmshError(logged[0] if logged else str(error)) from None
    names = {key: gmsh.model.getPhysicalName(*key) for key in gmsh.model.getPhysicalGroups()}
    require_positive("Mesh.ScalingFactor", scale)
    drawing = drawing_from_elements(file=file, points=points, blocks=blocks, names=names)
    return replace(drawing, scale=scale)


def _mesh_coarsely(file: str) -> None:
    """Mesh with no more elements than the curves need, whatever the script asked for."""
    gmsh.option.restoreDefaults()
    for field in gmsh.model.mesh.field.list():
        gmsh.model.mesh.field.remove(field)
    gmsh.model.mesh.removeConstraints()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("General.AbortOnError", 2)
    gmsh.option.setNumber("Mesh.MeshSizeFromPoints", 0)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    corners, bent = 0, dict[int, int]()
    for _, curve in gmsh.model.getEntities(1):
        kind = gmsh.model.getType(1, curve)
        if not kind.startswith("Discrete"):
            count = _corner_count(curve) if kind == "Line" else _node_count(curve)
            bent |= {curve: count} if kind == "Line" and count > 2 else {}
            gmsh.model.mesh.setTransfiniteCurve(curve, count)
            corners += count
            require_few_corners(file, corners)
    gmsh.model.mesh.generate(1)
    for curve, count in bent.items():
        tags, _, along = gmsh.model.mesh.getNodes(1, curve)
        for tag, at in zip(tags[np.argsort(along)], np.linspace(0, 1, count)[1:-1], strict=True):
            gmsh.model.mesh.setNode(tag, gmsh.model.getValue(1, curve, [at]), [at])
    gmsh.model.mesh.generate(2)


def _corner_count(line: int) -> int:
    """A `Line` may lead through many points, which divide its parameter evenly."""
    (start,), (end,) = gmsh.model.getParametrizationBounds(1, line)

    def at(shares: np.ndarray) -> Floats:
        return gmsh.model.getValue(1, line, start + shares * (end - start)).reshape(-1, 3)

    for count in range(2, _MOST_POINTS_OF_A_LINE):
        even, probes = np.linspace(0, 1, count), np.arange(1, 8 * count + 48) * _GOLDEN % 1
        straight = np.column_stack([np.interp(probes, even, x) for x in at(even).T])
        if np.abs(at(probes) - straight).max() <= 1e-7 * np.ptp(straight, axis=0).max() + 1e-9:
            return count
    raise ValueError(f"Line {line} has over {_MOST_POINTS_OF_A_LINE} points, so split it")


def _node_count(curve: int) -> int:
    (start,), (end,) = gmsh.model.getParametrizationBounds(1, curve)
    points = gmsh.model.getValue(1, curve, np.linspace(start, end, 513)).reshape(-1, 3)
    steps = np.diff(points, axis=0)
    sines = np.linalg.norm(np.cross(steps[:-1], steps[1:]), axis=1)
    turn = np.arctan2(sines, (steps[:-1] * steps[1:]).sum(axis=1)).sum()
    return 2 + int(_SEGMENTS_PER_CIRCLE * turn / (2 * np.pi))


def _elements() -> tuple[Floats, list[Block]]:
    tags, points, _ = gmsh.model.mesh.getNodes()
    number = np.zeros(int(tags.max(initial=0)) + 1, np.int64)
    number[tags] = np.arange(len(tags))
    blocks = []
    for dimension, entity in gmsh.model.getEntities(1) + gmsh.model.getEntities(2):
        groups = np.abs(gmsh.model.getPhysicalGroupsForEntity(dimension, entity)).tolist()
        kinds, _, nodes = gmsh.model.mesh.getElements(dimension, entity)
        if dimension == 2 and len(kinds) == 0:
            raise ValueError(f"Surface {entity} cannot be filled: its outline may cross itself")
        for kind, corners in zip(kinds, nodes, strict=True):
            _, _, _, size, _, corner_count = gmsh.model.mesh.getElementProperties(kind)
            blocks.append(
                Block(round_the_rim(number[corners].reshape(-1, size), corner_count), groups)
            )
    return points.reshape(-1, 3), blocks
