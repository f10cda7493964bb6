"""The version of the models' method, and how a run of an earlier one goes on."""

from collections.abc import Mapping

from analysis.results.run import Run
from solvers.models.registry import find_model

METHOD_VERSION = 3
"""Under 1, only doors had a capacity, any body passed any gap, and exposure began at a step."""

_BEFORE_METHOD_3 = {
    "avoidance": 0.0,
    "competition": 0.0,
    "hindrance": 0.0,
    "packed_flow": None,
    "personal_distance": 0.0,
    "personal_space": 0.0,
    "resists_pushing": False,
    "run_out": 0.0,
}
"""The values that switch off what that added."""


def parameters_to_go_on_with(earlier: Run, changes: Mapping[str, object]) -> Mapping[str, object]:
    """The user's changes to the preset. A run of an earlier release keeps that release's preset."""
    if earlier.summary.get("method_version", 1) >= METHOD_VERSION:
        return changes
    known = find_model(earlier.summary["model"]).parameters("design", {}).model_dump()
    before = {name: value for name, value in _BEFORE_METHOD_3.items() if name in known}
    return before | earlier.summary["parameters"] | dict(changes)
