"""The parameters as plain numbers, which is what compiled code can take."""

import math
from typing import NamedTuple

from geometry.support.arrays import Floats
from solvers.continuum.physics.parameters import ContinuumParameters


class Coefficients(NamedTuple):
    """See `ContinuumParameters` for the meanings. `laws` is for `law_table.laws_at`."""

    laws: Floats
    net_friction: float
    max_density: float
    speed_limit: float
    top_speed: float
    friction: float
    propulsion_rate: float
    chirality: float
    panic_strength: float
    critical_density: float
    viscosity: float
    exit_speed: float
    is_exit_tanh: bool


def coefficients_of(
    parameters: ContinuumParameters, laws: Floats, top_speed: float
) -> Coefficients:
    """Flatten the parameters."""
    return parameters.flattened(
        Coefficients,
        laws=laws,
        net_friction=parameters.net_friction,
        speed_limit=parameters.speed_limit or math.inf,
        top_speed=top_speed if parameters.keeps_own_speed else math.inf,
        is_exit_tanh=parameters.exit_law == "tanh",
    )
