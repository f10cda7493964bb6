"""Meshes outlines with Gmsh, one after another. `mesher` runs this file in a process of its own.

It imports nothing of ours, so that it starts quickly.
"""

import contextlib
import math
import os
import pickle
import resource
import signal
import sys
import time
from typing import Any

import gmsh
import numpy as np

_OPTIONS = {
    "General.Terminal": 0,
    "Mesh.Algorithm": 6,
    "Mesh.MeshSizeFromPoints": 0,
    # The short end of a wall must not breed small triangles.
    "Mesh.MeshSizeExtendFromBoundary": 0,
}


def _mesh(model: dict[str, Any], options: dict[str, float]) -> tuple[Any, ...]:
    for name, value in (_OPTIONS | options).items():
        gmsh.option.setNumber(name, value)
    geo = gmsh.model.geo
    for tag, (x, y) in enumerate(model["points"], 1):
        geo.addPoint(x, y, 0, tag=tag)
    for tag, (start, end) in enumerate(model["lines"], 1):
        geo.addLine(start, end, tag)
    for tag, curves in enumerate(model["loops"], 1):
        geo.addCurveLoop(curves, tag)
    surfaces = [geo.addPlaneSurface(own, tag) for tag, own in enumerate(model["surfaces"], 1)]
    fine = [geo.addPoint(*place) for place in model["fine_places"]]
    geo.synchronize()
    if fine:
        _grade(fine, model["grading"])
    gmsh.model.mesh.generate(2)
    if fine:
        gmsh.model.mesh.clear([(0, tag) for tag in fine])
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    corners = [gmsh.model.mesh.getElementsByType(2, tag)[1] for tag in surfaces]
    edges = [
        np.concatenate([gmsh.model.mesh.getElementsByType(1, curve)[1] for curve in curves])
        for curves in model["exits"]
    ]
    return tags, coordinates.reshape(-1, 3)[:, :2], corners, edges


def _grade(points: list[int], settings: dict[str, float]) -> None:
    field = gmsh.model.mesh.field
    distance, size = field.add("Distance"), field.add("Threshold")
    field.setNumbers(distance, "PointsList", points)
    for name, value in (settings | {"InField": distance}).items():
        field.setNumber(size, name, value)
    field.setAsBackgroundMesh(size)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers it
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever Gmsh prints must not get among the answers
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    while True:
        model, options, seconds = pickle.load(sys.stdin.buffer)
        with contextlib.suppress(ValueError):  # the system's own limit is lower
            hard = resource.getrlimit(resource.RLIMIT_CPU)[1]
            resource.setrlimit(
                resource.RLIMIT_CPU, (math.ceil(time.process_time() + seconds), hard)
            )
        answer: tuple[Any, ...] | str
        try:
            answer = _mesh(model, options)
        except Exception as error:  # Gmsh raises plain exceptions
            answer = str(error)
        pickle.dump(answer, answers)
        answers.flush()
        gmsh.clear()


if __name__ == "__main__":
    with contextlib.suppress(EOFError, BrokenPipeError):
        _serve()
