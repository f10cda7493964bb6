"""What the design commands print."""

from collections.abc import Mapping
from typing import Any

from analysis.results.findings import duration, head_count, remarks
from geometry.support.wording import place, printable

type Summary = Mapping[str, Any]


def comparison_text(summary: Summary) -> str:
    """The ranking, with the answer first."""
    cases = {case["name"]: case for case in summary["cases"]}
    ranked = [cases[name] for name in summary["ranking"]]
    rows = [("", "Time", "Against the best", "Peak, 1/m²", "Dense crowd, person-s")]
    rows += [
        (
            printable(c["name"]),
            _time(c),
            _lag(c),
            f"{c['peak_density']:.1f}",
            f"{c['exposure_person_s']:.0f}",
        )
        for c in ranked
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    failures = [f"Failed: {c['name']}: {c['error']}" for c in cases.values() if c["error"]]
    return "\n".join(
        [*([_answer(ranked), *lines] if ranked else []), *failures, *_remarks(summary)]
    )


def capacity_text(summary: Summary) -> str:
    """How many people."""
    limit = duration(summary["time_limit_s"])
    if not summary["people"]:
        return "\n".join(
            [f"No crowd gets out within {limit}.", _governing(summary), *_remarks(summary)]
        )
    answer = f"{head_count(summary['people'])} can leave within {limit}, and {_need(summary)}."
    why = "More do not fit where they start." if summary["is_floor_full"] else _governing(summary)
    return "\n".join([answer, why, *_remarks(summary)])


def widths_text(summary: Summary) -> str:
    """How wide the exits."""
    limit = duration(summary["time_limit_s"])
    if summary["widths_m"] is None:
        lines = [
            f"No width that fits the walls, exit beside exit, empties the room within {limit}."
        ]
    else:
        lines = [f"For {limit}, the exits need these clear widths, and people {_need(summary)}."]
        lines += [f"  {name}  {width:.2f} m" for name, width in summary["widths_m"].items()]
    return "\n".join([*lines, _governing(summary), *_remarks(summary)])


def optimum_text(summary: Summary) -> str:
    """Where the exits go."""
    lines = [f"The best of {summary['layouts_tried']} layouts, by {summary['objective']}:"]
    for name, exit in summary["exits"].items():
        ends = f"{place(*exit['ends'][0])} to {place(*exit['ends'][-1])}"
        lines.append(f"  {name}  {exit['width_m']:.2f} m wide, from {ends}")
    agents = summary["agents"]
    for label, row in (
        ("Coarse mesh", summary["coarse"]),
        ("Fine mesh", summary),
        (agents["model"], agents),
    ):
        exposure = (
            f", {row['exposure_person_s']:.0f} person-s in a dense crowd"
            if not row["error"]
            else ""
        )
        lines.append(f"  {label:<13} {_time(row)}{exposure}")
    verdict = (
        "The fine mesh and the agents confirm it."
        if summary["is_confirmed"]
        else "It is not confirmed."
    )
    return "\n".join([*lines, verdict, *_remarks(summary)])


def _answer(ranked: list[Summary]) -> str:
    best, worst = ranked[0], ranked[-1]
    if any(case["blocked"] for case in ranked):
        worst = [case for case in ranked if case["blocked"]][-1]
        ties = [c["name"] for c in ranked if c is not worst and _time(c) == _time(worst)]
        also = f" As bad: {'; '.join(ties)}." * bool(ties)
        return f"The worst case is {worst['name']}: {_time(worst)}.{also}"
    if best["evacuation_time_s"] is None:
        return "No case emptied. Raise --max-time, or look for a stall."
    ties = [case["name"] for case in ranked if case["is_significant"] is False]
    doubt = f" Its lead over {', '.join(ties)} is not significant." * bool(ties)
    return f"{best['name']} is best: {_time(best)}.{doubt}"


def _time(row: Summary) -> str:
    if row["evacuation_time_s"] is None:
        return "failed" if row["error"] else f"{row['remaining']:.0f} remain ({row['outcome']})"
    margin = "" if row["margin_s"] is None else f" ± {row['margin_s']:.1f}"
    fallen = f", {row['casualties']:.1f} casualties" * bool(row["casualties"])
    return f"{row['evacuation_time_s']:.1f}{margin} s{fallen}"


def _lag(row: Summary) -> str:
    if row["slower_s"] is None:
        return ""
    has_margin = row["runs"] > 1 and row["slower_margin_s"] is not None
    margin = f" ± {row['slower_margin_s']:.1f}" if has_margin else ""
    return f"{row['slower_s']:+.1f}{margin} s" + ", not significant" * (not row["is_significant"])


def _need(summary: Summary) -> str:
    share = " in 95% of the runs" * (summary["model"] != "continuum")
    return f"need {summary['evacuation_time_s']:.1f} s{share}"


def _governing(summary: Summary) -> str:
    hand = summary["hand_calculation"]
    if hand["last_walk_s"] > hand["opening_s"]:
        return f"The last person's delay and walk govern: {hand['last_walk_s']:.0f} s by hand."
    people = head_count(hand["people"])
    return f"By hand, {people} need {hand['opening_s']:.0f} s to get past {hand['opening']}."


def _remarks(summary: Summary) -> list[str]:
    return remarks(summary["notices"], summary["warnings"])
