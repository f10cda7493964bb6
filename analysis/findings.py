"""A run's results in words, for the terminal and for the report."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any

from geometry.wording import place

type Summary = Mapping[str, Any]


class Outcome(StrEnum):
    """Why a run ended."""

    EMPTY = "empty"
    TIME_LIMIT = "time limit"
    STALLED = "stalled"
    DIVERGED = "diverged"


def headline(summary: Summary) -> str:
    """The answer, in a sentence or two."""
    people, end = f"{summary['people']:.0f}", duration(summary["simulated_time_s"])
    if summary["outcome"] == Outcome.EMPTY:
        who = "The one person is" if people == "1" else f"All {people} people are"
        return f"{who} out after {duration(summary['evacuation_time_s'])}."
    where = place(*summary["trouble_at"])
    left = f"{summary['remaining']:.1f} of {people} people"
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
    return [
        *((label, f"after {duration(time)}") for label, time in shares if time is not None),
        ("Peak density", peak),
    ]


def head_count(people: float) -> str:
    """Such as "12 people"."""
    return "1 person" if round(people) == 1 else f"{people:.0f} people"


def duration(seconds: float) -> str:
    """Seconds, and minutes too where they help."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{seconds:.1f} s" + (f" ({minutes}:{rest:02d} min)" if minutes >= 2 else "")
