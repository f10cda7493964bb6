"""A run's results in words, for the terminal and for the report."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any

from geometry.support.wording import place

type Summary = Mapping[str, Any]


class Outcome(StrEnum):
    """Why a run ended."""

    EMPTY = "empty"
    TIME_LIMIT = "time limit"
    STALLED = "stalled"
    DIVERGED = "diverged"
    UNFINISHED = "unfinished"


def headline(summary: Summary) -> str:
    """The answer, in a sentence or two."""
    if "runs" in summary and summary["outcome"] != Outcome.EMPTY:
        failed = [run for run in summary["runs"] if run["outcome"] != Outcome.EMPTY]
        first = headline({"people": summary["people"], **failed[0]})
        return (
            f"{len(failed)} of {len(summary['runs'])} runs did not empty. "
            f"The first, with seed {failed[0]['seed']}: {first}"
        )
    people, end = f"{summary['people']:.0f}", duration(summary["simulated_time_s"])
    if summary["outcome"] == Outcome.EMPTY:
        when = f"after {duration(summary['evacuation_time_s'])}"
        when += f", on average over {len(summary['runs'])} runs" if "runs" in summary else ""
        if summary["casualties"]:
            fallen = round(summary["casualties"], 1)
            return f"Casualties: {fallen:g} of {people} people. The rest are out {when}."
        who = "The one person is" if people == "1" else f"All {people} people are"
        return f"{who} out {when}."
    where = place(*summary["trouble_at"])
    left = f"{round(summary['remaining'], 1):g} of {people} people"
    return {
        Outcome.TIME_LIMIT: f"Not empty: {left} remain at the time limit of {end}, most densely "
        f"at {where}. Raise --max-time to see them out.",
        Outcome.STALLED: f"Stalled: after {end}, {left} are stuck, most densely at {where}. Look "
        "at the plan there, and at any changed parameter.",
        Outcome.DIVERGED: f"Failed: after {end} the solution broke down at {where}, with {left} "
        "inside. Undo extreme parameters, or try another --mesh-size.",
    }[summary["outcome"]]


def key_figures(summary: Summary) -> list[tuple[str, str]]:
    """The figures below the headline, each with its label."""
    shares = [("Half out", summary["t50_s"]), ("90% out", summary["t90_s"])]
    peak = (
        f"{summary['peak_density']:.1f} persons/m² at {place(*summary['peak_density_at'])}, "
        f"after {duration(summary['peak_density_time_s'])}"
    )
    spread = []
    if interval := summary.get("ensemble", {}).get("confidence_interval_s"):
        spread = [
            ("Mean, 95% confidence", f"{interval[0]:.1f} to {interval[1]:.1f} s"),
            ("95th percentile", duration(summary["ensemble"]["percentile_95_s"])),
        ]
    return [
        *spread,
        *_mesh_error(summary),
        *[("Casualties", f"{round(summary['casualties'], 1):g}")] * bool(summary["casualties"]),
        *[("Reached by stress", head_count(summary.get("stressed", 0)))] * ("stressed" in summary),
        *((label, f"after {duration(time)}") for label, time in shares if time is not None),
        ("Peak density", peak),
        *_by_hand(summary),
    ]


def _by_hand(summary: Summary) -> list[tuple[str, str]]:
    if not (hand := summary.get("hand_calculation")) or hand["capacity_per_s"] <= 1e-6:
        return []
    cause = hand["opening"] if hand["opening_s"] >= hand["last_walk_s"] else "the longest walk"
    return [("Hand calculation", f"{duration(hand['time_s'])}, set by {cause}")]


def remarks(summary: Summary) -> list[str]:
    """The notes, and last, where they are seen, the warnings. It serves a study's summary too."""
    warnings = summary.get("warnings", [])
    notes = [f"Note: {notice}" for notice in summary["notices"] if notice not in warnings]
    return [*notes, *(f"\nWARNING: {warning}" for warning in warnings)]


def exposure_label(summary: Summary) -> str:
    """What the run's exposure stands for."""
    return "Time in a dense crowd" if "method_version" in summary else "Time above 4 persons/m²"


def _mesh_error(summary: Summary) -> list[tuple[str, str]]:
    if not (second := summary.get("second_mesh")):
        return []
    finer = f"a mesh of {second['mesh_size_m']:g} m"
    if summary["discretisation_error_s"] is None:
        return [("Mesh error", f"unknown: on {finer}, the run ended as {second['outcome']}")]
    found = f"{summary['evacuation_time_s']:.1f} ± {summary['discretisation_error_s']:.2g} s"
    return [("With its mesh error", f"{found}; {finer} gives {second['evacuation_time_s']:.1f} s")]


def exit_counts(summary: Summary) -> list[tuple[str, float, int]]:
    """Each exit's name, width and people, rounded so that they add up to the headline's total."""
    exits = summary["exits"]
    total = summary["evacuated"] + (
        summary["remaining"] if summary["outcome"] == Outcome.EMPTY else 0
    )
    counts = {name: int(exit["people"]) for name, exit in exits.items()}
    by_remainder = sorted(exits, key=lambda name: counts[name] - exits[name]["people"])
    for name in by_remainder[: round(total) - sum(counts.values())]:
        counts[name] += 1
    return [(name, exits[name]["width_m"], count) for name, count in counts.items()]


def busiest_doors(summary: Summary) -> list[tuple[str, Summary]]:
    """The inner doors that anyone passed or queued at, those with the longest queues first."""
    doors = summary.get("doors", {}).items()
    used = [
        (name, door) for name, door in doors if max(door["people"], door["longest_queue"]) >= 0.5
    ]
    return sorted(used, key=lambda entry: -entry[1]["longest_queue"])


def head_count(people: float) -> str:
    """Such as "12 people"."""
    return "1 person" if round(people) == 1 else f"{people:.0f} people"


def duration(seconds: float) -> str:
    """Seconds, and minutes too where they help."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{seconds:.1f} s" + (f" ({minutes}:{rest:02d} min)" if minutes >= 2 else "")
