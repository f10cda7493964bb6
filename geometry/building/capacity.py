"""The cap on the flow across the floor, which means the same in every model."""

import math

from geometry.support.parameters import Parameters, parameter


class CapacityParameters(Parameters):
    """The SFPE hand calculation: a specific flow times the width less its boundary layers."""

    exit_law: str
    free_speed: float
    specific_flow: float = parameter(1.3, "", "capacity per effective width, persons/(m·s)", gt=0)
    boundary_layer: float = parameter(0.15, "", "unused width at each wall, m", ge=0)
    full_flow_speed: float = parameter(1.19, "", "speed below which capacity falls, m/s", gt=0)

    def capacity(self, width: float) -> float:
        """The persons/s that an opening may pass; infinity if it has no cap."""
        if self.exit_law != "capacity":
            return math.inf
        return self.specific_flow * max(width - 2 * self.boundary_layer, 0.0)

    def lane_flow(self, width: float) -> float:
        """The persons/s that the model itself allows an opening, whatever the rule says."""
        return math.inf

    def flow_limit(self, width: float) -> float:
        """The lesser of `capacity` and `lane_flow`."""
        return min(self.capacity(width), self.lane_flow(width))

    def typical_flow(self, width: float) -> float:
        """Roughly the persons/s through an opening, which is enough to plan a run by."""
        return min(self.capacity(width), 2 * width)
