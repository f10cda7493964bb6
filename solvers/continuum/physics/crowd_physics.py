"""All that the equations need, as one value."""

from collections.abc import Iterable
from typing import NamedTuple

from solvers.continuum.physics.checked_laws import CheckedLaws, check_laws
from solvers.continuum.physics.laws import Laws, replaced_parameters
from solvers.continuum.physics.parameters import ContinuumParameters


class Physics(NamedTuple):
    """The parameters, whose `free_speed` is that of the speed law, and the laws in both forms."""

    parameters: ContinuumParameters
    laws: Laws
    checked: CheckedLaws

    @classmethod
    def of(cls, parameters: ContinuumParameters, own: Laws | None = None) -> "Physics":
        """With the built-in laws for those that the user has left out."""
        checked = check_laws(parameters, own)
        in_force = parameters.model_copy(update={"free_speed": checked.free_speed})
        return cls(in_force, Laws.of(parameters, own), checked)


def idle_parameters(changed: Iterable[str], own: Laws | None) -> list[str]:
    """Those of the changed parameters, by name or symbol, that the user's laws make needless."""
    names = ContinuumParameters.names()
    return [name for name in changed if own and names[name] in replaced_parameters(own)]
