"""The parameters of the continuum model, and its presets."""

from typing import Literal, Self

from pydantic import model_validator

from geometry.problem.parameters import StreamParameters
from geometry.scenario.motivation import calmness
from geometry.support.parameters import parameter

FASTEST = 20
"""In m/s: the bound on any walking speed."""

LANE = 0.5
"""In metres: the width of a single file."""


class ContinuumParameters(StreamParameters):
    """The defaults are the `design` preset. `equations.py` shows where each parameter acts."""

    speed_law: Literal["weidmann", "constant"] = parameter(
        "weidmann", "", "whether the target speed falls with density"
    )
    free_speed: float = parameter(1.34, "V0", "walking speed on open floor, m/s", gt=0, le=FASTEST)
    speed_decay: float = parameter(1.913, "g", "Weidmann's constant, persons/m²", gt=0)
    max_density: float = parameter(5.4, "rho_max", "density at a standstill, persons/m²", gt=0)
    push_speed: float = parameter(0.0, "V_push", "target speed in a standing crowd, m/s", ge=0)
    personal_space: float = parameter(0.0, "s", "floor that a standing person keeps free, m²", ge=0)
    motivation_space: float = parameter(
        0.06, "", "what calm people add to that, and eager ones give up, m²", ge=0, le=1
    )
    motivation_drive: float = parameter(
        4.0, "", "factor on k_a for eager people, and its inverse for calm ones", ge=1, le=50
    )
    packed_flow: float | None = parameter(
        None, "", "most that bodies can pass, persons/(m·s)", gt=0
    )
    edge_loss: float = parameter(0.14, "", "width that this loses in an opening, m", ge=0)
    speed_limit: float | None = parameter(None, "", "bound on each velocity component, m/s", gt=0)
    keeps_own_speed: bool = parameter(
        True, "", "whether pushing speeds nobody past their own speed"
    )
    friction: float = parameter(2.5, "gamma", "friction with the ground, 1/s", ge=0, le=1000)
    drive_rate: float = parameter(0.5, "k_a", "strength of the drive, 1/s", gt=0, le=1000)
    propulsion_rate: float = parameter(
        2.0, "gamma_p", "how fast propulsion follows velocity, 1/s", gt=0, le=1000
    )
    chirality: float = parameter(0.0, "alpha", "turning of the propulsion, √s/m", ge=0)
    panic_strength: float = parameter(0.0, "lambda", "extra propulsion in a crush, m/s³", ge=0)
    critical_density: float = parameter(5.0, "rho_c", "density at which panic starts, /m²", gt=0)
    soft_pressure: float = parameter(0.2, "a", "pressure from keeping a distance, m⁴/s²", ge=0)
    stiff_pressure: float = parameter(2.0, "P0", "contact pressure at max_density, 1/s²", gt=0)
    pressure_exponent: int = parameter(10, "beta", "whole exponent of contact", ge=2, le=31)
    viscosity: float = parameter(0.05, "mu", "sharing of velocity with neighbours, m²/s", ge=0)
    wall: Literal["slip", "no-slip"] = parameter("slip", "", "condition along the walls")
    exit_law: Literal["capacity", "free", "tanh"] = parameter("capacity", "", "outflow at exits")
    exit_speed: float = parameter(7.0, "v_out", "top speed of the tanh exit law, m/s", gt=0, le=50)
    courant_number: float = parameter(2.0, "", "time step × the fastest rate", ge=0.01, le=2)

    @model_validator(mode="after")
    def _speed_is_bounded(self) -> Self:
        if self.friction < 1 and (self.speed_limit is None or self.speed_law == "weidmann"):
            raise ValueError(
                f"With friction {self.friction:g}/s, propulsion outgrows friction and speed has no "
                "bound. Use at least 1, or speed_law=constant with a speed_limit."
            )
        if self.push_speed > self.free_speed:
            raise ValueError(
                f"push_speed ({self.push_speed:g} m/s) is above free_speed "
                f"({self.free_speed:g} m/s). Lower the one or raise the other."
            )
        if self.wall == "no-slip" and self.viscosity == 0:
            raise ValueError("A no-slip wall acts through viscosity. Set that above 0.")
        return self

    @property
    def net_friction(self) -> float:
        """What the drive must make up for. Steady walking has p = v, so that is γ − 1."""
        return 0.0 if self.speed_law == "constant" else self.friction - 1  # the paper gives v_max

    @property
    def vacuum_rate(self) -> float:
        """A bound, in 1/s, on how fast a lone walker's velocity and propulsion change, less k_a."""
        turning = 3 * (self.chirality * (self.speed_limit or 3 * self.free_speed)) ** 2
        return self.friction + self.propulsion_rate + turning

    def resolve(self, motivation: float) -> tuple[float, float]:
        """The personal space and the drive rate of people with this motivation."""
        how_calm = calmness(motivation)
        return (
            self.personal_space + self.motivation_space * how_calm,
            self.drive_rate * self.motivation_drive**-how_calm,
        )

    def capacity(self, width: float) -> float:
        """A density has no bodies, so only `packed_flow` limits what pressure squeezes through."""
        if self.packed_flow is None:
            return super().capacity(width)
        # One person fills an opening that is narrower than a lane, and loses nothing at its edges.
        used = max(width - self.edge_loss, min(width, LANE))
        return min(super().capacity(width), self.packed_flow * used)

    def typical_flow(self, width: float) -> float:
        """Roughly the persons/s through an opening, which is enough to plan a run by."""
        if self.exit_law == "tanh":
            return width * self.exit_speed * self.critical_density
        return super().typical_flow(width)


PRESETS = {
    "design": ContinuumParameters(),
    "lab": ContinuumParameters(
        free_speed=1.4,
        speed_decay=2.5,
        max_density=8.3,
        personal_space=0.065,
        motivation_space=0.068,
        motivation_drive=20,
        competition=0.7,
        hindrance=0.45,
        packed_flow=2.5,
        soft_pressure=0.45,
        stiff_pressure=2.4,
        exit_law="free",
        keeps_own_speed=False,
    ),
    "panic": ContinuumParameters(
        avoidance=0.0, push_speed=0.3, panic_strength=0.2, chirality=0.1, keeps_own_speed=False
    ),
    # The values in the program of Li, Guan, Zhang and Zhu (2025).
    "paper": ContinuumParameters(
        avoidance=0.0,
        swerve=0.0,
        speed_law="constant",
        free_speed=3.0,
        speed_limit=10.0,
        keeps_own_speed=False,
        max_density=25.0,
        friction=0.1,
        drive_rate=0.2,
        propulsion_rate=0.5,
        chirality=0.1,
        panic_strength=0.2,
        critical_density=8.0,
        soft_pressure=0.0,
        stiff_pressure=25.0,
        viscosity=0.01,
        wall="no-slip",
        exit_law="tanh",
    ),
}
