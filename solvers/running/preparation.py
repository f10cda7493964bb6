"""Meshes a scenario, and lays it out for a model."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geometry.meshing.mesh import FloorMesh, mesh_plan
from geometry.routes.router import Router
from geometry.scenario import Scenario
from solvers.models.protocol import Point, Problem
from solvers.models.registry import MODELS, Model


def prepare_problem(
    scenario: Scenario,
    parameters: Any,
    *,
    model: Model = MODELS["continuum"],
    mesh_size: float | None = None,
    probes: Sequence[Point] = (),
    mesh: FloorMesh | None = None,
) -> Problem:
    """Mesh the floor, unless a mesh is given, and find the routes."""
    plan = scenario.plan
    mesh = mesh or mesh_plan(plan, size=mesh_size)
    router = Router(plan, mesh, scenario.speed_factor, scenario.narrow_gaps)
    scenario = scenario.with_whole_people() if model.has_agents else scenario
    layout = model.crowd.prepare(parameters, scenario, mesh, router)
    return Problem(
        scenario, mesh, router, router.routes(), np.array(probes, float).reshape(-1, 2), layout
    )
