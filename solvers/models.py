"""The table of evacuation models."""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from geometry.errors import InputError

if TYPE_CHECKING:
    from mpi4py import MPI

    from solvers.simulation import Simulation, Site


class Model(NamedTuple):
    """Where a model lives. It loads only when it is used.

    Attributes:
        package: has `parameters.PRESETS` and `simulation.start`.
        nodes_per_rank: the fewest mesh nodes that repay a rank's start-up and messages.
    """

    package: str
    nodes_per_rank: int

    def parameters(self, preset: str, changes: Mapping[str, object]) -> Any:
        """The preset's parameters, with the user's changes."""
        if preset not in PRESET_NOTICES:
            raise InputError(f'There is no preset "{preset}". Use {", ".join(PRESET_NOTICES)}.')
        return import_module(f"{self.package}.parameters").PRESETS[preset].changed(changes)

    def start(self, comm: "MPI.Intracomm", parameters: Any, site: "Site | None") -> "Simulation":
        """Set the crowd at its start. Collective."""
        return import_module(f"{self.package}.simulation").start(comm, parameters, site)


MODELS = {"continuum": Model("solvers.continuum", nodes_per_rank=4000)}

PRESET_NOTICES = {
    "design": (),
    "lab": (
        "The lab preset is not calibrated, and its exits pass more than real crowds manage. Size "
        "exits with the design preset.",
    ),
    "panic": (
        "Densities and pressures under the panic preset are not checked against real crowds.",
    ),
    "paper": ("The paper preset reaches speeds and densities that no real crowd does.",),
}


def find_model(name: str) -> Model:
    """Look a model up by name."""
    if name not in MODELS:
        raise InputError(f'There is no model "{name}". Use {", ".join(MODELS)}.')
    return MODELS[name]
