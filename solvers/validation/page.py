"""Judges the results against their targets, and writes them up."""

from collections.abc import Iterator, Mapping
from typing import Any

import jinja2
import numpy as np

from solvers.models.registry import MODELS
from solvers.validation.calibration import preset_values
from solvers.validation.experiments import DOOR_RANGE, DRAWN_DOORS, FITTED, KINDS, UNSEEN

_MOST_ON_AVERAGE = {"flow": 0.08, "density": 0.25, "time": 0.25}
_WORST_FLOW, _MESH_CHANGE = 0.2, 0.03


def find_misses(summary: Mapping[str, Any]) -> list[str]:
    """Each target that is missed. The grid has none under `lab`."""
    misses = [
        f"{model}, {miss}"
        for model in ("continuum", "social-force")
        for miss in _laboratory_misses(summary["experiments"][model], quick=summary["quick"])
    ]
    for model in MODELS:
        for name, row in summary["experiments"][model].items():
            if (error := row.get("design_flow_error") or 0) > 0:
                misses.append(f"{model}, {name}: under `design`, flow is {error:.0%} too high")
    for row in (*summary["guidelines"], *summary["stairs"], *summary["trends"]):
        misses += [f"{m}, {row['test']}: {row[m]}" for m in MODELS if row[f"{m} passes"] is False]
    for row in summary["agreement"]:
        if not row["spread"] <= 0.15:
            misses.append(f"{row['example']}: the models differ by {row['spread']:.0%}")
        if row["doors govern"] and not abs(off := row["farthest from hand"]) <= 0.10:
            misses.append(f"{row['example']}: a model is {off:+.0%} from the hand calculation")
    return misses


def _laboratory_misses(found: Mapping[str, Any], *, quick: bool) -> Iterator[str]:
    for quantity, most in _MOST_ON_AVERAGE.items():
        for prefix, how in (("", ""), ("left_out_", ", with its kind left out of the fit,")):
            if (
                not quick
                and (mean := _mean_error(found, FITTED, f"{prefix}{quantity}_error")) > most
            ):
                yield f"all runs: {quantity}{how} is off by {mean:.1%} on average"
    for name, row in found.items():
        if name in (door.name for door in DRAWN_DOORS):
            if not DOOR_RANGE[0] <= row["flow"] <= DOOR_RANGE[1]:
                yield f"a 1.2 m door in {name}: it passes {row['flow']:.2f} persons/s"
        else:
            for key, how in (("flow_error", ""), ("left_out_flow_error", ", left out of the fit,")):
                if abs(row.get(key) or 0) > _WORST_FLOW:
                    yield f"{name}: flow{how} is off by {row[key]:+.0%}"
        if abs(change := row.get("finer_flow", row["flow"]) / row["flow"] - 1) > _MESH_CHANGE:
            yield f"{name}: halving the mesh changes the flow by {change:+.1%}"


def write_up(summary: Mapping[str, Any]) -> str:
    """The page, in Markdown."""
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("solvers.validation", "."),
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters["percent"] = lambda share: (
        "" if (not share and share != 0) or np.isnan(share) else f"{round(100 * share):+d}%"
    )
    return templates.get_template("validation.md").render(
        **summary,
        models=list(MODELS),
        fitted=[each for each in FITTED if each.name in summary["experiments"]["grid"]],
        unseen=[each for each in UNSEEN if each.name in summary["experiments"]["grid"]],
        doors=[each for each in DRAWN_DOORS if each.name in summary["experiments"]["grid"]],
        kinds=list(KINDS),
        mean_error=_mean_error,
        preset_values=preset_values,
    )


def _mean_error(found: Mapping[str, Any], series: Any, key: str) -> float:
    errors = [found[each.name].get(key) for each in series if each.name in found]
    return float(np.mean([abs(error) for error in errors if error is not None] or [0]))
