"""The parameters of the grid model, and its presets."""

from typing import Literal

from agents.common.parameters import AgentParameters
from geometry.support.parameters import parameter


class GridParameters(AgentParameters):
    """The defaults are the `design` preset."""

    exit_law: Literal["capacity", "free", "instant"] = parameter(
        "capacity", "", "flow at exits and doors"
    )
    free_speed: float = parameter(1.34, "V0", "speed on open floor, m/s", gt=0, le=20)
    cell_size: float = parameter(0.4, "", "side of the cell that a person fills, m", ge=0.2, le=1)
    potential: Literal["walking", "euclidean", "manhattan", "chebyshev"] = parameter(
        "walking", "", "how the distance to the exits is measured"
    )
    potential_power: float = parameter(1.0, "", "exponent of that distance", gt=0, le=2)
    smoothing: float = parameter(0.0, "sigma", "Gaussian blur of the potential, cells", ge=0, le=20)
    stress: float = parameter(0.5, "beta", "1 − α: how little crowding deters", ge=0, le=1)
    time_gap: float = parameter(0.4, "", "time that a cell stays free after use, s", ge=0, le=10)
    sidestep: bool = parameter(True, "", "take the next best cell if the best is taken")
    even_pace: bool = parameter(True, "", "a diagonal move takes √2 steps")

    @property
    def max_density(self) -> float:
        """Persons/m² with every cell taken."""
        return 1 / self.cell_size**2

    @property
    def step_time(self) -> float:
        """The seconds that a straight move takes at the free speed."""
        return self.cell_size / self.free_speed

    def lane_flow(self, width: float) -> float:
        """The most persons/s through an opening: a lane for each cell size of its drawn width."""
        if self.exit_law == "instant":
            return float("inf")
        return width / self.cell_size / (self.step_time + self.time_gap)


PRESETS = {
    "design": GridParameters(),
    "lab": GridParameters(exit_law="free", free_speed=1.4, time_gap=0.82),
    "panic": GridParameters(avoidance=0.0, stress=1.0, free_speed=1.5),
    "paper": GridParameters(
        avoidance=0.0,
        exit_law="instant",
        potential="euclidean",
        potential_power=0.5,
        smoothing=1.0,
        time_gap=0.0,
        sidestep=False,
        even_pace=False,
    ),
}
