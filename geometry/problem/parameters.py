"""The parameters that the evacuation models share."""

from geometry.building.capacity import CapacityParameters
from geometry.support.parameters import parameter


class CrowdParameters(CapacityParameters):
    """The cap on flow, and how people find their way."""

    avoidance: float = parameter(
        1.0, "", "weight of crowding on the way to the nearest exit", ge=0, le=4
    )


class StreamParameters(CrowdParameters):
    """How people compete and give way, in the continuum and the social force."""

    competition: float = parameter(
        0.0, "", "share of their time gap that people give up on open floor", ge=0, le=0.9
    )
    swerve: float = parameter(
        0.7, "", "turn to the right before oncoming people, rad", ge=0, le=1.5
    )
    hindrance: float = parameter(
        0.0, "", "share of speed that is lost before oncoming people", ge=0, le=0.95
    )
