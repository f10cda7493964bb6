from .design.casebook import Findings
from .design.comparison import compare_layouts
from .design.limits import find_capacity, find_exit_widths
from .design.optimization import optimize_exits
from .parallel.cases import run_cases
from .running.evacuation import run_evacuation
from .validation.studies import study

__all__ = [
    "Findings",
    "compare_layouts",
    "find_capacity",
    "find_exit_widths",
    "optimize_exits",
    "run_cases",
    "run_evacuation",
    "study",
]
