"""Holds a finished run against the hand calculation."""

from analysis.results.folder import Outcome
from analysis.results.result import EvacuationResult, HandCalculation
from geometry.scenario import Scenario
from geometry.scenario.places import line_on
from geometry.shapes.operations import polygons
from solvers.hand_calculation.lines import flow_through

_TOO_FAST = 0.98
"""A run beats the hand calculation below this share of its least time."""
_FAR_SLOWER, _OVERLOADED, _SLACK = 1.25, 1.1, 5.0
"""Factors on its time, and the seconds that are added to them."""


def judge(
    result: EvacuationResult, hand: HandCalculation, scenario: Scenario, *, is_capped: bool
) -> tuple[list[str], list[str]]:
    """The warnings and the notes that a run calls for."""
    if result.outcome not in (Outcome.EMPTY, Outcome.TIME_LIMIT) or result.casualties:
        return [], []
    time = result.evacuation_time
    # A continuum is out with half a person left, and a lone first person need not queue.
    if time is not None and time < _TOO_FAST * hand.least - 1 / hand.capacity:
        why = "If you changed a parameter, check it, and use"
        if not is_capped:
            why = "This run is not held to that rule. For a safe answer, use the design preset or"
        return [
            f"This run beats the hand calculation: {time:.0f} s against {hand.time:.0f} s, which "
            f"is set by {hand.opening}. Do not size an exit from it. {why} the longer time."
        ], []
    notes, lasted = _overloaded_exit(result, hand, scenario), time or result.simulated_time
    if lasted < _FAR_SLOWER * hand.time + _SLACK:
        return [], notes
    causes = ["closures that begin or end during the run"] * (scenario.timetable.last_change > 0)
    has_choice = any(len(source.exits) > 1 for source in scenario.sources)
    has_choice |= any(part.interiors for part in polygons(scenario.plan.walkable))
    has_choice |= len(scenario.plan.stair_doors) > 1
    is_nearest = has_choice and scenario.route_choice == "nearest"
    causes += ["queues for the nearest exit or gap while another is free"] * is_nearest
    causes.append("crowds that are dense or meet head-on")
    advice = f"The hand calculation leaves out {', and '.join(causes)}. See the playback."
    advice += " Try --route-choice quickest." * is_nearest
    return [
        f"This run is far slower than the hand calculation: {'over ' * (not time)}{lasted:.0f} s "
        f"against {hand.time:.0f} s. {advice}"
    ], notes


def fast_inflows(scenario: Scenario) -> list[str]:
    """A note for each inflow that arrives faster than the rule allows its entrance."""
    notes = []
    for inflow, source in zip(
        scenario.inflows, scenario.sources[len(scenario.groups) :], strict=True
    ):
        width = line_on(scenario.plan, inflow.entrance, inflow.storey).length
        if inflow.rate > flow_through(width):
            notes.append(
                f'"{source.name}" arrives at {inflow.rate:g} persons/s, as given, although the '
                f"hand rule allows its entrance of {width:.2f} m only {flow_through(width):.2f}."
            )
    return notes


def _overloaded_exit(
    result: EvacuationResult, hand: HandCalculation, scenario: Scenario
) -> list[str]:
    if scenario.route_choice != "nearest" or len(scenario.outlets) < 2:
        return []
    loads = []
    for exits, line in scenario.outlets:
        names = [scenario.plan.exits[exit].name for exit in exits]
        people = sum(result.exits[name].people for name in names)
        rate = scenario.flow_rates_by_index.get(exits[0], flow_through(line.length))
        loads.append((people / rate, people, " and ".join(names), line.length))
    seconds, people, name, width = max(loads)
    is_overloaded = seconds > _OVERLOADED * hand.time + _SLACK
    return [
        f'With the route choice "nearest", {people:.0f} people queue for "{name}" ({width:.2f} m), '
        f"which needs {seconds:.0f} s for them, while other exits have room. With the route "
        'choice "quickest" they would spread over the exits. Try --route-choice quickest.'
    ] * is_overloaded
