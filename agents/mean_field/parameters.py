"""The parameters of the mean-field model."""

from typing import Self

from pydantic import model_validator

from agents.mean_field.closed_form import LimitCycle, limit_cycle, threshold
from agents.mean_field.equations import Coefficients
from geometry.support.parameters import Parameters, parameter


class MeanField(Parameters):
    """A confined crowd as one body. The defaults are those of Li et al. (2025).

    The drag γ and the weathercock coefficient α are 1, which fixes the units: 1/γ is a second.
    """

    windsock: float = parameter(1.5, "beta", "how strongly motion feeds propulsion", ge=0, le=1e3)
    stiffness: float = parameter(0.027, "k", "of the confinement, 1/s²", ge=1e-6, le=1e3)
    relaxation_rate: float = parameter(18.0, "gamma_p", "of the propulsion, 1/s", ge=1e-3, le=1e4)
    saturation: float | None = parameter(
        None, "eta", "of the windsock; by default 0.45, or 0 with inertia", ge=0, le=1e3
    )
    force_noise: float = parameter(0.0, "sigma", "strength of the random force", ge=0)
    propulsion_noise: float = parameter(2.0, "sigma_p", "strength of the noise in p", ge=0)
    inertial: bool = parameter(False, "", "whether the crowd has mass")
    time_step: float = parameter(0.001, "dt", "of the integration, s", ge=1e-6, le=0.1)

    @model_validator(mode="after")
    def _require_stable_step(self) -> Self:
        longest = 1 / (self.relaxation_rate + self.stiffness + 1)
        if self.time_step > longest:
            raise ValueError(
                f"A time_step of {self.time_step:g} s cannot follow this relaxation_rate and "
                f"stiffness. Keep it below {longest:.2g} s."
            )
        return self

    @property
    def coefficients(self) -> Coefficients:
        """k, γ_p, β and η."""
        usual = 0.0 if self.inertial else 0.45
        saturation = usual if self.saturation is None else self.saturation
        return Coefficients(self.stiffness, self.relaxation_rate, self.windsock, saturation)

    @property
    def threshold(self) -> float:
        """β_c, the windsock above which a crowd without noise cannot stay at rest."""
        return threshold(self.coefficients, inertial=self.inertial)

    @property
    def limit_cycle(self) -> LimitCycle | None:
        """The `radius` u* and `frequency` Ω* in rad/s without noise; None up to the threshold."""
        return limit_cycle(self.coefficients, inertial=self.inertial)
