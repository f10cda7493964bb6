"""The published cases with stairs that have a right value, and a real drill."""

from collections.abc import Callable
from functools import partial

import numpy as np

from analysis import Run
from geometry import Scenario
from geometry.support.arrays import Floats
from solvers.validation import layouts
from solvers.validation.drill import MEASURED, helsinki
from solvers.validation.verdicts import Guideline, Judge, total_time

BY_HAND = (-0.02, 0.15)
"""How far a run may lie under and over a hand value."""
OF_THE_DRILL = (-0.10, 0.10)


def stair_cases(*, quick: bool) -> list[Guideline]:
    """Each one's criterion is its right value. The quick ones are the shortest."""

    def case(name: str, seconds: float, make: Callable[[], Scenario], **more: object) -> Guideline:
        test = Guideline(name, f"{seconds:g} s", [make], total_time, _near(seconds, BY_HAND))
        return test._replace(**more)  # type: ignore[arg-type]

    walks = [
        case(
            f"{name}, {'up' if is_climbing else 'down'}",
            length,
            partial(layouts.lone_walker, length, is_climbing=is_climbing),
            read=_time_on_the_stair,
            needs_agents=True,
            is_averaged=False,
        )
        for name, length in (("RiMEA 2 and 3", 10), ("NIST 2.2", 100))
        for is_climbing in (True, False)
    ]
    cases = [
        *walks,
        case("One flight, 1 person", 10.8, partial(layouts.one_flight, 1), needs_agents=True),
        case("One flight, 100", 150.6, partial(layouts.one_flight, 100)),
        case("One flight, 1000", 1421, partial(layouts.one_flight, 1000), is_averaged=False),
        case("Wide flight", 237.7, partial(layouts.one_flight, 100, width=5, length=200)),
        case("Two stairs, from the doors", 246, partial(layouts.two_stairs, 0)),
        case("Two stairs, from 61 m", 300, partial(layouts.two_stairs, 61, speed=1.19)),
        case("Nine-storey office", 1524, layouts.office_tower, is_averaged=False),
        *(
            Guideline(
                f"Helsinki drill, {share}% out",
                f"{seconds} s",
                [helsinki],
                partial(_share_out, share),
                _near(seconds, OF_THE_DRILL),
                {"preset": "lab"},
            )
            for share, seconds in MEASURED.items()
        ),
    ]
    return [cases[index] for index in (0, 1, 5)] if quick else cases


def _near(right: float, limits: tuple[float, float]) -> Judge:
    def judge(found: Floats) -> tuple[str, bool]:
        error = found.mean() / right - 1
        return f"{found.mean():.1f} s ({error:+.1%})", bool(limits[0] <= error <= limits[1])

    return judge


def _time_on_the_stair(run: Run) -> list[float]:
    """From the pace over the whole flight, since a grid's cells blur the moments at its ends."""
    path = run.trajectories_on("stair")
    seconds_per_metre = np.polyfit(path.position[:, 0], path.time, 1)[0]
    return [seconds_per_metre * run.plan.levels.all[-1].run]


def _share_out(share: int, run: Run) -> list[float]:
    return [{50: run.result.t50, 90: run.result.t90}[share] or np.nan]
