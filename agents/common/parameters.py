"""The parameters that the evacuation models with single people share."""

from geometry.problem.parameters import CrowdParameters
from geometry.support.parameters import parameter


class AgentParameters(CrowdParameters):
    """How stress spreads, if the scenario has a trigger. See `agents.common.stress`."""

    trigger_time: float = parameter(0.0, "", "when the trigger goes off, s", ge=0)
    trigger_people: int = parameter(12, "", "people whom it stresses", ge=1)
    trigger_radius: float = parameter(1.2, "R", "scale of their distance from it, m", gt=0)
    threshold: float = parameter(7.0, "", "mean of stressed neighbours that stress", ge=1, le=24)
    threshold_deviation: float = parameter(0.5, "", "its standard deviation", ge=0, le=24)
    stress_range: float = parameter(3.0, "", "distance at which stress is noticed, m", gt=0)
    stress_interval: float = parameter(0.5, "", "time for stress to pass on once, s", ge=0.05)
