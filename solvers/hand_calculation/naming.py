"""Names the governing cut after its exits and doors."""

import numpy as np
import shapely

from analysis.results.result import CutPiece
from geometry.scenario import Scenario
from solvers.hand_calculation.lines import Line

_MOST_NAMED = 3


def named_cut(gaps: list[Line], scenario: Scenario) -> tuple[list[CutPiece], str]:
    """Each piece of a cut, named after its exit or door, and a name for the whole."""
    plan, pieces = scenario.plan, []
    tree = shapely.STRtree([door.line for door in plan.doors])
    for line, _, _, exits, is_gap, _ in gaps:
        near = np.sort(tree.query(line.centroid, "dwithin", distance=2.0))
        distances = shapely.distance(tree.geometries[near], line.centroid)
        near = near[np.argsort(distances, kind="stable")] + len(plan.exits)
        # A door in a thick wall may be found on one face, and the cut on the other.
        alike = exits or [n for n in near if scenario.passage_of(n).covers(line)][:1]
        spanned = (
            out.exits
            for out in scenario.outlets
            if out.line.boundary.buffer(0.01).covers(line.boundary)
        )
        alike = alike or next(spanned, ())  # the chord of an exit that bends
        name = " and ".join(scenario.openings[n].name for n in alike)
        if (level := plan.levels.of(line.bounds)) in {join.flight for join in plan.levels.joins}:
            name = plan.levels.all[level].name
        kind = "gap" if is_gap else "cross-section"
        name = name or f"the {kind} at {plan.levels.whereabouts(line)}"
        points = [plan.levels.true_point(point) for point in line.coords]
        pieces.append(CutPiece(name=name, width=line.length, line=points))
    names = [piece.name for piece in pieces]
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more openings"]
    return pieces, " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
