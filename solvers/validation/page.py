"""Judges the results against their targets, and writes them up."""

from collections.abc import Mapping
from typing import Any

import jinja2
import numpy as np

from solvers.models.registry import MODELS
from solvers.validation.calibration import preset_values
from solvers.validation.experiments import FITTED, UNSEEN


def find_misses(summary: Mapping[str, Any]) -> list[str]:
    """Each target that is missed. The grid has none for the experiments."""
    misses = []
    for model in ("continuum", "social-force"):
        found = summary["experiments"][model]
        for name, row in found.items():
            for key, what, most in (
                ("flow_error", "flow", 0.15),
                ("left_out_error", "flow, left out of the fit,", 0.15),
                ("density_error", "density", 0.25),
            ):
                if abs(row.get(key) or 0) > most:
                    misses.append(f"{model}, {name}: {what} is off by {row[key]:+.0%}")
        for label, series in (("fitted", FITTED), ("unfitted", UNSEEN)):
            if (mean := _mean_error(found, series, "flow_error")) > 0.10 and not summary["quick"]:
                misses.append(f"{model}: flow in the {label} runs is off by {mean:.0%} on average")
    for row in (*summary["guidelines"], *summary["stairs"], *summary["trends"]):
        misses += [f"{m}, {row['test']}: {row[m]}" for m in MODELS if row[f"{m} passes"] is False]
    for row in summary["agreement"]:
        if not row["spread"] <= 0.15:
            misses.append(f"{row['example']}: the models differ by {row['spread']:.0%}")
        if row["doors govern"] and abs(off := row["farthest from hand"]) > 0.10:
            misses.append(f"{row['example']}: a model is {off:+.0%} from the hand calculation")
    return misses


def write_up(summary: Mapping[str, Any]) -> str:
    """The page, in Markdown."""
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("solvers.validation", "."),
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters["percent"] = lambda share: (
        "" if not share and share != 0 else f"{round(100 * share):+d}%"
    )
    return templates.get_template("validation.md").render(
        **summary,
        models=list(MODELS),
        fitted=[each for each in FITTED if each.name in summary["experiments"]["grid"]],
        unseen=[each for each in UNSEEN if each.name in summary["experiments"]["grid"]],
        mean_error=_mean_error,
        preset_values=preset_values,
    )


def _mean_error(found: Mapping[str, Any], series: Any, key: str) -> float:
    errors = [found[each.name].get(key) for each in series if each.name in found]
    return float(np.abs(np.array(errors, float)).mean())
