"""The parameters of the contagion model."""

from typing import Literal

from agents.contagion.draws import NEIGHBOURS
from geometry.support.parameters import Parameters, parameter


class ContagionParameters(Parameters):
    """The defaults are those of an unsigned report on stress in crowds."""

    size: int = parameter(100, "", "cells along a side of the square crowd", ge=5, le=1000)
    threshold_mean: float = parameter(
        7.0, "mu", "stressed neighbours that it takes, on average", ge=1, le=NEIGHBOURS
    )
    threshold_deviation: float = parameter(
        0.5, "sigma", "standard deviation of the thresholds", ge=0, le=NEIGHBOURS
    )
    seeding: Literal["clustered", "scattered"] = parameter(
        "clustered", "", "whether the seeds lie round a trigger, or anywhere"
    )
    radius: float = parameter(3.0, "R", "reach of the trigger, cells", ge=0.01, le=1e6)
