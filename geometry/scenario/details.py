"""The shapes of a scenario that a graded mesh must resolve, beyond those of its plan."""

from collections.abc import Sequence

import shapely

from geometry.scenario.whole import Scenario


def details_of(
    scenario: Scenario, probes: Sequence[Sequence[float]] = ()
) -> list[shapely.Geometry]:
    """Where people arrive, slow down or are measured. Of an area, the outline counts."""
    return [
        *(source.area for source in scenario.sources if source.is_inflow),
        *(slow.area for slow in scenario.slow_areas),
        *scenario.lines.values(),
        *scenario.areas.values(),
        *(shapely.Point(scenario.plan.require_walkable(at, "The probe")) for at in probes),
    ]
