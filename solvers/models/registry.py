"""The table of evacuation models."""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from geometry.support.errors import InputError

if TYPE_CHECKING:
    from geometry import FloorMesh, Scenario


class ModelKind(NamedTuple):
    """Where a model lives. It loads only when it is used.

    Attributes:
        package: has `crowd.prepare`. An agent model adds `crowd.start`.
        presets: the module that has its `PRESETS`.
        has_agents: such a model is random, and one rank computes a whole run of it.
    """

    package: str
    presets: str
    has_agents: bool

    def parameters(self, preset: str, changes: Mapping[str, object]) -> Any:
        """The preset's parameters, with the user's changes."""
        if preset not in PRESET_NOTICES:
            raise InputError(f'There is no preset "{preset}". Use {", ".join(PRESET_NOTICES)}.')
        return import_module(f"{self.package}.{self.presets}").PRESETS[preset].changed(changes)

    def widened_radius(self, preset: str, parameters: Any) -> float | None:
        """The largest radius of a body, if the user has made that larger than the preset's."""
        largest = [
            getattr(each, "radius", 0.0) + getattr(each, "radius_spread", 0.0)
            for each in (parameters, self.parameters(preset, {}))
        ]
        return largest[0] if largest[0] > largest[1] else None

    def prepare(
        self,
        scenario: "Scenario",
        parameters: Any,
        mesh: "FloorMesh",
        probes: Any = (),
        *,
        is_scripted: bool = False,
    ) -> Any:
        """The model's layout: the `problem`, and what all its runs share."""
        from geometry.problem.problem import pose_problem

        problem = pose_problem(scenario, parameters, mesh, probes, is_scripted=is_scripted)
        return self.crowd.prepare(parameters, problem)

    @property
    def model(self) -> str:
        """The module whose import brings in all that a run needs."""
        return f"{self.package}.{'crowd' if self.has_agents else 'model'}"

    @property
    def crowd(self) -> Any:
        """The module that lays the people on the floor."""
        return import_module(f"{self.package}.crowd")


MODELS = {
    "continuum": ModelKind("solvers.continuum", "physics.parameters", has_agents=False),
    "social-force": ModelKind("agents.social_force", "physics.parameters", has_agents=True),
    "grid": ModelKind("agents.grid", "parameters", has_agents=True),
}

PRESET_NOTICES = {
    "design": (),
    "lab": (
        "The lab preset is fitted to motivated adults in a laboratory. It can pass 20% more than "
        "they did, and real occupants may be slower still. Size exits with the design preset.",
    ),
    "panic": ("Densities, pressures and casualties under the panic preset are not validated.",),
    "paper": ("The paper preset reproduces a study, and does not predict real crowds.",),
}

BACKENDS = ("kernels", "ufl")
"""Of the continuum."""


def find_model(name: str) -> ModelKind:
    """Look a model up by name."""
    if name not in MODELS:
        raise InputError(f'There is no model "{name}". Use {", ".join(MODELS)}.')
    return MODELS[name]
