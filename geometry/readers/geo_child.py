"""The child process of the `.geo` reader: runs a script, and writes a coarse mesh of it as JSON."""

import json
import sys
from pathlib import Path
from typing import Any

import gmsh
import numpy as np

_SEGMENTS_PER_CIRCLE = 128


def _mesh_coarsely() -> None:
    """Mesh with no more elements than the curves need, whatever the script asked for."""
    gmsh.option.restoreDefaults()
    for field in gmsh.model.mesh.field.list():
        gmsh.model.mesh.field.remove(field)
    gmsh.model.mesh.removeConstraints()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("General.AbortOnError", 2)
    gmsh.option.setNumber("Mesh.MeshSizeFromPoints", 0)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    for _, curve in gmsh.model.getEntities(1):
        is_straight = gmsh.model.getType(1, curve) == "Line"
        gmsh.model.mesh.setTransfiniteCurve(curve, 2 if is_straight else _node_count(curve))
    gmsh.model.mesh.generate(2)


def _node_count(curve: int) -> int:
    (start,), (end,) = gmsh.model.getParametrizationBounds(1, curve)
    points = gmsh.model.getValue(1, curve, np.linspace(start, end, 513)).reshape(-1, 3)
    steps = np.diff(points, axis=0)
    sines = np.linalg.norm(np.cross(steps[:-1], steps[1:]), axis=1)
    turn = np.arctan2(sines, (steps[:-1] * steps[1:]).sum(axis=1)).sum()
    return 2 + int(_SEGMENTS_PER_CIRCLE * turn / (2 * np.pi))


def _elements() -> dict[str, Any]:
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
            blocks.append((number[corners].reshape(-1, size)[:, :corner_count].tolist(), groups))
    names = [(*key, gmsh.model.getPhysicalName(*key)) for key in gmsh.model.getPhysicalGroups()]
    return {"points": points.tolist(), "blocks": blocks, "names": names}


def _run(script: str) -> dict[str, Any]:
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.logger.start()
    try:
        gmsh.open(script)
        if script.endswith(".geo"):
            _mesh_coarsely()
        return _elements()
    except Exception as error:  # Gmsh raises plain exceptions
        logged = [line[7:] for line in gmsh.logger.get() if line.startswith("Error: ")]
        return {"error": logged[0] if logged else str(error)}


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(json.dumps(_run(sys.argv[1])))
