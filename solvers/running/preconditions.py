"""Refuses a scenario that a model cannot run. Nothing heavy is imported for it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from geometry.support.errors import InputError, require_positive
from geometry.support.limits import MOST_CELLS, MOST_RUNS
from solvers.models.registry import ModelKind

if TYPE_CHECKING:
    from geometry.meshing.mesh_size import MeshSize
    from geometry.scenario import Scenario


def require_few_runs(runs: int | None) -> None:
    """Refuse an ensemble of no runs, or one beyond the limit."""
    require_positive("The number of runs", runs)
    if runs and runs > MOST_RUNS:
        raise InputError(f"{runs:,} runs are over the limit of {MOST_RUNS:,}. Lower --runs.")


def require_runnable(
    scenario: "Scenario",
    model: ModelKind,
    parameters: Any,
    *,
    probes: Sequence[tuple[float, ...]],
    mesh_size: "MeshSize | None",
) -> None:
    """Check what can be checked without a mesh."""
    from geometry.meshing.mesh_size import choose_mesh_sizes

    plan = scenario.plan
    choose_mesh_sizes(plan, mesh_size, may_grade=not model.has_agents)
    if size := getattr(parameters, "cell_size", None):
        boxes = [x.envelope.area for x in plan.levels.split(plan.walkable)]
        if (cells := sum(boxes) / size**2) > MOST_CELLS:
            raise InputError(
                f"Cells of {size:g} m would make a grid of {cells:,.0f}, and the limit is "
                f"{MOST_CELLS:,} cells. Use another model, or a larger cell_size."
            )
    scenario.require_fit(parameters.max_density)
    for exit in plan.exits:
        if parameters.typical_flow(exit.width) < 1e-6:
            raise InputError(
                f'Exit "{exit.name}" passes nobody: its {exit.width:.3g} m are all boundary layer. '
                "Widen it, or lower boundary_layer."
            )
    for probe in probes:
        plan.require_walkable(probe, "The probe")
    if scenario.trigger and not model.has_agents:
        raise InputError(
            "Stress spreads from person to person, so a trigger needs --model social-force or grid."
        )
