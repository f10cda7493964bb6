"""From a scenario and the user's choices to a model's layout. Only rank 0 does this."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from typing import Any

from analysis.results.result import EvacuationResult, HandCalculation
from geometry.meshing.mesh import FloorMesh, graded_mesh
from geometry.meshing.mesh_size import MeshSize, choose_mesh_sizes
from geometry.scenario import Scenario
from geometry.scenario.bodies import fit_bodies
from geometry.scenario.details import details_of
from geometry.support.spare_time import in_spare_time
from solvers.hand_calculation.calculation import calculate_by_hand
from solvers.models.registry import PRESET_NOTICES, find_model
from solvers.running import summary
from solvers.running.extensions import Extensions


@dataclass(frozen=True, kw_only=True, eq=False)
class Preparation:
    """A run that is ready to start.

    Attributes:
        scenario: with its people fitted to the model.
        hand: the second opinion.
        record: the entries of `summary.json` for the laws, the terms and the back end.
    """

    scenario: Scenario
    layout: Any
    notices: tuple[str, ...]
    hand: HandCalculation
    record: dict[str, Any]

    def conclude(
        self, runs: Sequence[EvacuationResult], notices: Sequence[str] = ()
    ) -> EvacuationResult:
        """The result of one run or an ensemble, with its notes and warnings."""
        is_capped = self.layout.parameters.exit_law == "capacity"
        result = summary.conclude(
            runs, self.scenario, self.hand, (*self.notices, *notices), is_capped=is_capped
        )
        return result.changed(
            people=self.layout.problem.people + result.added, hand_calculation=self.hand
        )


def prepare(
    scenario: Scenario,
    extensions: Extensions,
    *,
    model: str,
    preset: str,
    parameters: Mapping[str, object],
    mesh_size: MeshSize | None,
    probes: Sequence[tuple[float, ...]],
    is_scripted: bool,
    mesh: FloorMesh | None = None,
    is_of_first_release: bool = False,
) -> Preparation:
    """The scenario must be runnable. A run that goes on gives the `mesh` that it began on."""
    kind, notices, record = find_model(model), list(PRESET_NOTICES.get(preset, ())), {}
    values = kind.parameters(preset, parameters)
    if not kind.has_agents:
        record = summary.PLAIN_CONTINUUM | {"backend": extensions.backend}
    if extensions.laws is not None:
        from solvers.continuum.physics.crowd_physics import Physics, idle_parameters

        values, _, checked = Physics.of(values, extensions.laws)
        record["laws"] = checked.formulas
        notices += [
            f"The script's own law replaces the parameter {name}."
            for name in idle_parameters(parameters, extensions.laws)
        ]
    fitted = scenario.with_whole_people() if kind.has_agents else scenario
    if is_of_first_release:
        fitted = fitted.as_in_first_release()
    else:
        fitted = fit_bodies(fitted, radius=kind.widened_radius(preset, values))
    hand = cache(partial(calculate_by_hand, fitted, speed=values.free_speed))
    if mesh is None:
        sizes = choose_mesh_sizes(scenario.plan, mesh_size, may_grade=not kind.has_agents)
        with in_spare_time(partial(import_module, kind.model), hand):
            mesh = graded_mesh(scenario.plan, sizes, details_of(fitted, probes))
    layout = kind.prepare(fitted, values, mesh, probes, is_scripted=is_scripted)
    if extensions.terms:
        from solvers.continuum.model import record_terms

        record["terms"] = record_terms(extensions.terms, mesh)
    return Preparation(
        scenario=fitted,
        layout=layout,
        notices=(*fitted.notices, *notices, *_own_physics(record), *layout.notices),
        hand=hand(),
        record=record,
    )


def _own_physics(record: Mapping[str, Any]) -> list[str]:
    plain = summary.PLAIN_CONTINUUM["laws"]
    own = [f"{name} law" for name, text in record.get("laws", {}).items() if text != plain[name]]
    own += [f"term {term['name']}" for term in record.get("terms", ())]
    return [
        f"The model has been changed, by the script's own {', '.join(own)}. Neither the validation "
        "nor the hand calculation covers that."
    ] * bool(own)
