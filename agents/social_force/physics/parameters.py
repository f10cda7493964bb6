"""The parameters of the social-force model, and its presets."""

from typing import Literal, Self

from pydantic import model_validator

from agents.common.parameters import AgentParameters
from geometry.problem.parameters import StreamParameters
from geometry.support.parameters import parameter


class SocialForceParameters(AgentParameters, StreamParameters):
    """The defaults are the `design` preset. Spreads are half-widths of uniform distributions."""

    exit_law: Literal["capacity", "free"] = parameter("capacity", "", "flow at exits and doors")
    free_speed: float = parameter(1.34, "V0", "mean desired speed, m/s", gt=0, le=20)
    speed_spread: float = parameter(0.2, "", "its spread, as a share of it", ge=0, le=0.9)
    keeps_own_speed: bool = parameter(
        True, "", "whether pushing speeds nobody past their own speed"
    )
    radius: float = parameter(0.18, "r", "mean radius of a body, m", ge=0.1, le=1)
    radius_spread: float = parameter(0.02, "", "its spread, m", ge=0)
    mass: float = parameter(80.0, "m", "mean mass, kg", ge=10, le=1000)
    mass_spread: float = parameter(0.0, "", "its spread, kg", ge=0)
    max_density: float = parameter(5.4, "rho_max", "densest start, persons/m²", gt=0, le=20)
    relaxation_time: float = parameter(0.5, "tau", "time to reach the desired speed, s", ge=0.01)
    repulsion: float = parameter(2000.0, "A", "repulsion at first touch, N", ge=0, le=1e6)
    repulsion_range: float = parameter(0.08, "B", "its decay length, m", ge=0.01, le=1)
    steepest_overlap: float = parameter(2.0, "", "overlap of the most repulsion, in B", ge=0, le=8)
    wall_weight: float = parameter(1.0, "", "share of repulsion felt from a wall", ge=0, le=1)
    rear_weight: float = parameter(0.6, "", "share felt from someone behind", ge=0, le=1)
    lead_range: float = parameter(0.8, "", "lead over which that share sets in, m", gt=0)
    time_gap: float = parameter(0.0, "T", "kept to the person ahead, s; 0 for none", ge=0, le=2)
    sideways_weight: float = parameter(
        2.0, "", "factor on sideways distance in that gap", ge=1, le=9
    )
    push_speed: float = parameter(0.1, "V_push", "desired speed with no gap, m/s", gt=0, le=20)
    resists_pushing: bool = parameter(
        False, "", "whether pushing speeds nobody past what that gap allows"
    )
    personal_distance: float = parameter(0.0, "d", "gap kept at a standstill, m", ge=0, le=1)
    motivation_distance: float = parameter(
        0.06, "", "what calm people add to their distance, and eager ones give up, m", ge=0, le=0.3
    )
    run_out: float = parameter(0.0, "", "walk beyond an exit with no cap, m", ge=0, le=1.5)
    patience: float = parameter(1.0, "", "until a held-up leader stops giving way, s", gt=0)
    contact_law: Literal["spring", "switch"] = parameter(
        "spring", "", "whether contact grows with overlap"
    )
    body_stiffness: float = parameter(1.2e5, "k", "force per overlap, N/m", ge=1, le=1e7)
    sliding_friction: float = parameter(2.4e5, "kappa", "per overlap, kg/(m·s)", ge=0, le=1e7)
    noise: float = parameter(0.0, "c", "random force over the drive, at dt = 1 ms", ge=0, le=1000)
    aim: Literal["route", "exit-centre"] = parameter(
        "route", "", "heading when the exit is in sight"
    )
    tendency: float = parameter(0.0, "c0", "pull towards the exit's centre line", ge=0, le=100)
    casualties: Literal["never", "vanish", "obstacle"] = parameter(
        "never", "", "what becomes of the crushed"
    )
    casualty_pressure: float = parameter(1600.0, "", "pressure that injures, N/m", gt=0)
    injury_time: float = parameter(1.0, "", "time over which it is averaged, s", ge=0)
    stressed_haste: float = parameter(2.0, "", "factor of stress on desired speed", gt=0, le=10)
    time_step: float = parameter(0.01, "dt", "longest time step, s", ge=1e-5, le=0.05)

    @model_validator(mode="after")
    def _spreads_leave_bodies(self) -> Self:
        if self.radius - self.radius_spread < 0.1 - 1e-9 or self.mass - self.mass_spread < 10:
            raise ValueError(
                "That spread would give someone a radius under 0.1 m or a mass under 10 kg. "
                "Lower radius_spread or mass_spread."
            )
        return self


_TEXTBOOK = SocialForceParameters(
    avoidance=0.0,
    speed_spread=0.0,
    radius=0.3,
    rear_weight=1.0,
    patience=5.0,
    keeps_own_speed=False,
)

PRESETS = {
    "design": SocialForceParameters(),
    # The update is what `solvers.calibrate` can fit again.
    "lab": SocialForceParameters(
        exit_law="free",
        keeps_own_speed=False,
        free_speed=1.4,
        speed_spread=0.1,
        radius_spread=0.01,
        max_density=7.0,
        run_out=1.5,
        resists_pushing=True,
        radius=0.135,
        push_speed=0.075,
        lead_range=0.6,
        rear_weight=0.96,
        relaxation_time=0.26,
        repulsion_range=0.115,  # with harder bodies, flow rises in steps of whole lanes
    ).model_copy(
        update={
            "time_gap": 0.615,
            "sideways_weight": 1.95,
            "personal_distance": 0.108,
            "motivation_distance": 0.135,
            "competition": 0.36,
            "hindrance": 0.15,
            "repulsion": 1900.0,
            "wall_weight": 0.14,
        }
    ),
    # Helbing, Farkas and Vicsek (2000). A denser start would injure by its overlaps alone.
    "panic": _TEXTBOOK.model_copy(
        update={
            "free_speed": 1.5,
            "radius_spread": 0.05,
            "casualties": "vanish",
            "max_density": 2.0,
        }
    ),
    # Cheng, Li and Yao's study of fast tracks.
    "paper": _TEXTBOOK.model_copy(
        update={
            "free_speed": 1.0,
            "radius_spread": 0.0,
            "exit_law": "free",
            "max_density": 3.0,
            "aim": "exit-centre",
        }
    ),
}
