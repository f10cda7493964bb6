"""Names the governing cut, and holds a finished run against the hand calculation."""

from collections.abc import Mapping
from typing import Any

import shapely

from analysis.results.findings import Outcome
from geometry.scenario import Scenario
from geometry.shapes.operations import whereabouts
from solvers.hand_calculation.lines import flow_through

_TOO_FAST = 0.98
"""A run beats the hand calculation below this share of its least time."""
_FAR_SLOWER, _OVERLOADED, _SLACK = 1.25, 1.1, 5.0
"""Factors on its time, and the seconds that are added to them."""
_MOST_NAMED = 3


def with_names(hand: dict[str, Any], scenario: Scenario) -> dict[str, Any]:
    """Name each piece of the cut after its exit or door, and the whole cut as `opening`."""
    doors, pieces = scenario.plan.doors, []
    tree = shapely.STRtree([door.line for door in doors])
    for piece in hand["cut"]:
        line = shapely.LineString(piece["line"])
        near = tree.query(line.centroid, "dwithin", distance=2.0)
        # A door in a thick wall may be found on one face, and the cut on the other.
        alike = [n for n in near if scenario.passage_of(len(scenario.plan.exits) + n).covers(line)]
        kind = "gap" if piece["is_gap"] else "cross-section"
        name = doors[min(alike)].name if alike else f"the {kind} at {whereabouts(line)}"
        pieces.append(
            {key: piece[key] for key in ("name", "width_m", "line")}
            | {"name": piece["name"] or name}
        )
    names = [piece["name"] for piece in pieces]
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more openings"]
    opening = " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
    return hand | {"opening": opening, "cut": pieces}


def judge(summary: Mapping[str, Any], scenario: Scenario) -> tuple[list[str], list[str]]:
    """The warnings and the notes that a run's summary calls for."""
    hand, time = summary["hand_calculation"], summary["evacuation_time_s"]
    if summary["outcome"] not in (Outcome.EMPTY, Outcome.TIME_LIMIT) or summary["casualties"]:
        return [], []
    # A continuum is out with half a person left, and a lone first person need not queue.
    if time is not None and time < _TOO_FAST * hand["least_s"] - 1 / hand["capacity_per_s"]:
        why = "Check any changed parameter, and use"
        if summary["parameters"]["exit_law"] != "capacity":
            why = "This run has no cap on flow. For a safe answer, use the design preset or"
        return [
            f"This run beats the hand calculation: {time:.0f} s against {hand['time_s']:.0f} s, "
            f"which is set by {hand['opening']}. Do not size an exit from it. {why} the "
            "longer time."
        ], []
    notes = _overloaded_exit(summary, scenario)
    lasted = time or summary["simulated_time_s"]
    if lasted < _FAR_SLOWER * hand["time_s"] + _SLACK:
        return [], notes
    advice = "Watch the playback to see why."
    if scenario.route_choice == "nearest":
        advice = (
            "People may queue for the nearest exit or gap while another is free: watch the "
            "playback, and try --route-choice quickest."
        )
    if scenario.timetable.last_change > 0:
        advice += " The hand calculation heeds only closures that last throughout."
    return [
        f"This run is far slower than the hand calculation: {'over ' * (not time)}{lasted:.0f} s "
        f"against {hand['time_s']:.0f} s. {advice}"
    ], notes


def _overloaded_exit(summary: Mapping[str, Any], scenario: Scenario) -> list[str]:
    if scenario.route_choice != "nearest" or len(scenario.outlets) < 2:
        return []
    loads = []
    for exits, line in scenario.outlets:
        names = [scenario.plan.exits[exit].name for exit in exits]
        people = sum(summary["exits"][name]["people"] for name in names)
        rate = scenario.flow_rates_by_index.get(exits[0], flow_through(line.length))
        loads.append((people / rate, people, " and ".join(names), line.length))
    seconds, people, name, width = max(loads)
    is_overloaded = seconds > _OVERLOADED * summary["hand_calculation"]["time_s"] + _SLACK
    return [
        f'With the route choice "nearest", {people:.0f} people queue for "{name}" ({width:.2f} m), '
        f"which needs {seconds:.0f} s for them, while other exits have room. With --route-choice "
        "quickest they spread over the exits."
    ] * is_overloaded
