"""A scenario as plain values, for a run's summary and its report."""

import hashlib
from typing import Any

import numpy as np
import shapely

from geometry.building.building import Building
from geometry.building.plan import FloorPlan
from geometry.scenario.motivation import NORMAL, in_words
from geometry.scenario.source import Source
from geometry.scenario.whole import Scenario


def describe_scenario(scenario: Scenario) -> dict[str, Any]:
    """Enough to tell a reader what was assumed, and to tell two scenarios apart."""
    plan = scenario.plan
    return (
        describe_floor(plan)
        | {
            "openings": [
                [opening.name, _shape(opening.line, plan)] for opening in scenario.openings
            ],
            "groups": [_source(source, scenario) for source in scenario.sources],
            "closures": [closure.model_dump() for closure in scenario.closures],
            "slow_areas": [
                {"area": _shape(slow.area, plan), "speed_factor": slow.speed_factor}
                for slow in scenario.slow_areas
            ],
            "lines": [[name, _shape(line, plan)] for name, line in scenario.lines.items()],
            "areas": [[name, _shape(area, plan)] for name, area in scenario.areas.items()],
            "route_choice": scenario.route_choice,
            "trigger": scenario.trigger,
        }
        | _flow_rates(scenario)
    )


def describe_floor(plan: FloorPlan) -> dict[str, Any]:
    """The entries that the mesh depends on."""
    floor: dict[str, Any] = {"floor": _shape(plan.floor, plan)}
    if isinstance(plan, Building):
        floor["storeys"] = [[storey.name, storey.elevation] for storey in plan.storeys]
        floor["flights"] = [
            [x.name, x.ends.round(4).tolist(), round(x.rise, 4), round(x.speed_factors[0], 4)]
            for x in plan.levels.all
            if x.ends is not None
        ]
    return floor


def _flow_rates(scenario: Scenario) -> dict[str, Any]:
    """Left out if there are none, as the folders of a study's cases are named by this text."""
    rates = sorted(scenario.flow_rates_by_index.items())
    named = [[scenario.openings[index].name, rate] for index, rate in rates]
    return {"flow_rates": named} if named else {}


def _source(source: Source, scenario: Scenario) -> dict[str, Any]:
    exits = scenario.plan.exits
    digest = hashlib.sha256(np.ascontiguousarray(source.positions, float)).hexdigest()
    # As with flow rates, the usual value must not rename a study's folders.
    motivation = {} if source.motivation == NORMAL else {"motivation": in_words(source.motivation)}
    return motivation | {
        "name": source.name,
        "people": round(source.people, 6),
        "is_inflow": source.is_inflow,
        "area": _shape(source.area, scenario.plan),
        "positions_sha256": None if source.positions is None else digest,
        **{
            key: str(trait) if (trait := getattr(source, key)) else None
            for key in ("start", "speed", "radius")
        },
        "exits": [exits[index].name for index in source.exits]
        if len(source.exits) < len(exits)
        else None,
    }


def _shape(shape: shapely.Geometry, plan: FloorPlan) -> str:
    size = f"{shape.area:.1f} m²" if shape.area else f"{shape.length:.2f} m"
    return f"{size} from {plan.levels.extent(shape)}"
