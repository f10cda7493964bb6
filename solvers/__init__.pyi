from .continuum.physics.laws import Laws
from .continuum.physics.terms import Term, Unknowns
from .design.comparison import compare_layouts
from .design.limits import find_capacity, find_exit_widths
from .design.optimization import optimize_exits
from .design.study_cases import Findings
from .models.protocol import (
    ContinuumModel,
    DivergedError,
    Fields,
    Model,
    OpeningResult,
    Peak,
    Problem,
    Sample,
    State,
)
from .parallel.cases import run_cases
from .plaza.oscillation import simulate_plaza
from .running.evacuation import run_evacuation
from .running.loop import Callback, EvacuationResult, Outcome
from .running.toolkit import build_model, simulate
from .validation.studies import study

__all__ = [
    "Callback",
    "ContinuumModel",
    "DivergedError",
    "EvacuationResult",
    "Fields",
    "Findings",
    "Laws",
    "Model",
    "OpeningResult",
    "Outcome",
    "Peak",
    "Problem",
    "Sample",
    "State",
    "Term",
    "Unknowns",
    "build_model",
    "compare_layouts",
    "find_capacity",
    "find_exit_widths",
    "optimize_exits",
    "run_cases",
    "run_evacuation",
    "simulate",
    "simulate_plaza",
    "study",
]
