"""The parameters of the mean field in space."""

import math

from agents.mean_field.parameters import MeanField
from geometry.support.parameters import Parameters, parameter

_USUAL = MeanField()


class PlazaParameters(Parameters):
    """Those of `agents.MeanField`, with an elasticity in place of its spring."""

    windsock: float = parameter(
        _USUAL.windsock, "beta", "how strongly motion feeds propulsion", ge=0, le=10
    )
    elasticity: float = parameter(0.73, "E", "of the packed crowd, m²/s²", ge=1e-3, le=1e3)
    relaxation_rate: float = parameter(
        _USUAL.relaxation_rate, "gamma_p", "of the propulsion, 1/s", ge=0.1, le=1e3
    )
    saturation: float = parameter(
        _USUAL.coefficients.saturation, "eta", "of the windsock", ge=0, le=1e3
    )
    force_noise: float = parameter(
        _USUAL.force_noise, "sigma", "strength of the random force", ge=0, le=100
    )
    propulsion_noise: float = parameter(
        _USUAL.propulsion_noise, "sigma_p", "strength of the noise in p", ge=0, le=100
    )

    def mean_field(self, eigenvalue: float) -> MeanField:
        """The one body that stands for the mode with this eigenvalue of −∇²: k = E λ."""
        shared = self.model_dump(exclude={"elasticity"})
        return _USUAL.model_copy(update=shared | {"stiffness": self.elasticity * eigenvalue})

    @property
    def shortest_wave(self) -> float:
        """In metres: the wavelength of the finest mode that grows, or infinity if none does."""
        growth = self.relaxation_rate * (self.windsock - 1)
        return math.tau * math.sqrt(self.elasticity / growth) if growth > 0 else math.inf
