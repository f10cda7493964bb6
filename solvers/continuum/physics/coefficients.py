"""The parameters as plain numbers, which is what compiled code can take."""

import math
from typing import NamedTuple

from solvers.continuum.physics.parameters import ContinuumParameters


class Coefficients(NamedTuple):
    """See `ContinuumParameters` for the meanings."""

    free_speed: float
    speed_decay: float
    max_density: float
    push_speed: float
    speed_limit: float
    top_speed: float
    friction: float
    drive_rate: float
    propulsion_rate: float
    chirality: float
    panic_strength: float
    critical_density: float
    soft_pressure: float
    stiff_pressure: float
    pressure_exponent: int
    viscosity: float
    exit_speed: float
    is_speed_constant: bool
    is_exit_tanh: bool


def coefficients_of(parameters: ContinuumParameters) -> Coefficients:
    """Flatten the parameters."""
    return parameters.flattened(
        Coefficients,
        speed_limit=parameters.speed_limit or math.inf,
        top_speed=parameters.free_speed if parameters.keeps_own_speed else math.inf,
        is_speed_constant=parameters.speed_law == "constant",
        is_exit_tanh=parameters.exit_law == "tanh",
    )
