"""A run's results in words, for the terminal and for the report."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from analysis.results.folder import Outcome
from geometry.support.wording import place

if TYPE_CHECKING:
    from analysis.results.result import EvacuationResult, OpeningResult


def headline(result: "EvacuationResult") -> str:
    """The answer, in a sentence or two."""
    if failed := [run for run in result.runs if run.outcome != Outcome.EMPTY]:
        return (
            f"{len(failed)} of {len(result.runs)} runs did not empty. The first, with seed "
            f"{failed[0].seed}: {headline(failed[0].changed(people=result.people))}"
        )
    people, end = f"{result.people:.0f}", duration(result.simulated_time)
    if result.evacuation_time is not None:
        when = f"after {duration(result.evacuation_time)}"
        when += f", on average over {len(result.runs)} runs" if result.runs else ""
        if result.casualties:
            fallen = round(result.casualties, 1)
            return f"Casualties: {fallen:g} of {people} people. The rest are out {when}."
        who = "The one person is" if people == "1" else f"All {people} people are"
        return f"{who} out {when}."
    where = place(*result.trouble_at or result.peak_density.place)
    left = f"{round(result.remaining, 1):g} of {people} people"
    return {
        Outcome.TIME_LIMIT: f"Not empty: {left} remain at the time limit of {end}, most densely "
        f"at {where}. Raise --max-time to see them out.",
        Outcome.STOPPED: f"Stopped by a callback after {end}, with {left} inside.",
        Outcome.STALLED: f"Stalled: after {end}, {left} are stuck, most densely at {where}. Look "
        "at the plan there, and at any changed parameter.",
        Outcome.DIVERGED: f"Failed: after {end} the solution broke down at {where}, with {left} "
        "inside. Undo extreme parameters, or try another --mesh-size.",
    }[result.outcome]


def key_figures(result: "EvacuationResult") -> list[tuple[str, str]]:
    """The figures below the headline, each with its label."""
    rows, (peak, where, when), ensemble = [], result.peak_density, result.ensemble
    if ensemble and (interval := ensemble.confidence_interval):
        rows.append(("Mean, 95% confidence", f"{interval[0]:.1f} to {interval[1]:.1f} s"))
        rows.append(("95th percentile", duration(ensemble.percentile_95 or 0.0)))
    if (finer := result.second_mesh) and (error := result.discretisation_error) is not None:
        found = f"{result.evacuation_time:.1f} ± {error:.2g} s; a mesh of {finer.mesh_size:g} m"
        rows.append(("With its mesh error", f"{found} gives {finer.evacuation_time:.1f} s"))
    elif finer:
        ended = f"on a mesh of {finer.mesh_size:g} m, the run ended as {finer.outcome}"
        rows.append(("Mesh error", f"unknown: {ended}"))
    if result.casualties:
        rows.append(("Casualties", f"{round(result.casualties, 1):g}"))
    if abs(result.added) >= 0.05:
        rows.append(
            (
                f"{'Added' if result.added > 0 else 'Taken away'} by terms",
                f"{abs(result.added):.1f} people",
            )
        )
    if result.stressed is not None:
        rows.append(("Reached by stress", head_count(result.stressed)))
    shares = [("Half out", result.t50), ("90% out", result.t90)]
    rows += [(label, f"after {duration(time)}") for label, time in shares if time is not None]
    rows.append(
        ("Peak density", f"{peak:.1f} persons/m² at {place(*where)}, after {duration(when)}")
    )
    if (hand := result.hand_calculation) and hand.capacity > 1e-6:
        cause = hand.opening if hand.cut_time >= hand.last_walk else "the longest walk"
        rows.append(("Hand calculation", f"{duration(hand.time)}, set by {cause}"))
    return rows


def storey_figures(result: "EvacuationResult") -> list[tuple[str, str]]:
    """A line for each storey, from the highest down."""
    rows = []
    for name, storey in reversed(list(result.storeys.items())):
        text, rooms = _cleared(storey.clear_time), storey.rooms_clear_time
        if rooms and (storey.clear_time is None or rooms < 0.9 * storey.clear_time):
            text += f"; its rooms after {duration(rooms)}"
        rows.append((name, f"{head_count(storey.people)} at the start; {text}"))
    return rows


def stair_figures(result: "EvacuationResult") -> list[tuple[str, str]]:
    """A line for each stair."""
    return [
        (
            name,
            f"{head_count(stair.people)} at {stair.flow:.2f}/s on {stair.width:.2f} m; up to "
            f"{stair.longest_queue:.0f} queue; {_cleared(stair.clear_time)}"
            if max(stair.people, stair.most_people) >= 0.5
            else "not used",
        )
        for name, stair in result.stairs.items()
    ]


def _cleared(time: float | None) -> str:
    if time is None:
        return "not clear at the end"
    return f"clear after {duration(time)}" if time else "empty throughout"


def remarks(notices: Sequence[str], warnings: Sequence[str]) -> list[str]:
    """The notes, and last, where they are seen, the warnings."""
    notes = [f"Note: {notice}" for notice in notices if notice not in warnings]
    return [*notes, *(f"\nWARNING: {warning}" for warning in warnings)]


def exit_counts(result: "EvacuationResult") -> dict[str, int]:
    """Each exit's people, rounded so that they add up to the headline's total."""
    total = result.evacuated + result.remaining * (result.outcome == Outcome.EMPTY)
    counts = {name: int(exit.people) for name, exit in result.exits.items()}
    by_remainder = sorted(counts, key=lambda name: counts[name] - result.exits[name].people)
    for name in by_remainder[: round(total) - sum(counts.values())]:
        counts[name] += 1
    return counts


def busiest_doors(result: "EvacuationResult") -> "dict[str, OpeningResult]":
    """The inner doors that anyone passed or queued at, those with the longest queues first."""
    doors = sorted(result.doors.items(), key=lambda entry: -entry[1].longest_queue)
    return {name: door for name, door in doors if max(door.people, door.longest_queue) >= 0.5}


def head_count(people: float) -> str:
    """Such as "12 people"."""
    return "1 person" if round(people) == 1 else f"{people:.0f} people"


def duration(seconds: float) -> str:
    """Seconds, and minutes too where they help."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{seconds:.1f} s" + (f" ({minutes}:{rest:02d} min)" if minutes >= 2 else "")
