"""The guideline tests: runs of scenario files, what to read off them, and a verdict."""

import json
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
import shapely

from analysis import Run
from geometry import Distribution, Scenario, read_scenario
from geometry.support.arrays import Floats
from geometry.support.bundled import examples_folder
from solvers.validation.verdicts import Guideline, people_out, rising, time_of, total_time, within

DENSITIES = (0.5, 1, 2, 3, 4, 5, 6)


@dataclass(frozen=True)
class Variant:
    """A file of `examples/guidelines`, with keywords for `read_scenario`."""

    file: str
    reading: dict[str, Any] = field(default_factory=dict)
    opposed_by: int | None = None
    """A size for the second group."""

    def __call__(self) -> tuple[Scenario, dict[str, Any]]:
        """Read it."""
        scenario, options = _read(self.file, json.dumps(self.reading))
        if self.opposed_by is None:
            return scenario, options
        first, second = scenario.groups
        others = [second.changed(people=self.opposed_by)] if self.opposed_by else []
        return scenario.changed(groups=[first, *others]), options


@cache
def _read(file: str, reading: str) -> tuple[Scenario, dict[str, Any]]:
    """Once for all models and seeds."""
    return read_scenario(examples_folder() / "guidelines" / f"{file}.toml", **json.loads(reading))


def guidelines(*, quick: bool) -> list[Guideline]:
    """The tests. The quick ones have smaller crowds, coarser meshes and a shorter corridor."""

    def crowd(file: str, people: int, **reading: Any) -> Variant:
        return Variant(file, reading | ({"people": people} if quick else {}))

    coarse = {"mesh_size": 0.7} if quick else {}
    narrow = {"mesh_size": 0.4} if quick else {}
    short = {"define": {"west": 425, "east": 530}} if quick else {}
    north = ("exit north 1", "exit north 2")
    opposed = (0, 40) if quick else (0, 10, 50, 100)
    return [
        Guideline(
            "RiMEA 1",
            "40 m in 26 to 34 s",
            [Variant("rimea-01")],
            total_time,
            within(26, 34, "{:.1f} s"),
            narrow,
        ),
        Guideline(
            "RiMEA 4",
            "speed falls with density, 0.5 to 6/m² (`lab`)",
            [Variant("rimea-04", {"density": d} | short) for d in ((1, 3) if quick else DENSITIES)],
            _corridor_speed,
            _falling,
            {"trajectories": False} | ({"max_time": 14} if quick else {}),
            is_averaged=False,
        ),
        Guideline(
            "RiMEA 5",
            "each is out within 2 s of delay plus walk",
            [Variant("rimea-05")],
            _lateness,
            within(-2, 2, "{:+.1f} s", worst=True),
            narrow,
        ),
        Guideline(
            "RiMEA 6",
            "nobody crosses a wall",
            [Variant("rimea-06")],
            _astray,
            within(0, 0.5, "{:.0f} do", worst=True),
            narrow,
        ),
        Guideline(
            "RiMEA 7",
            "slow, middle and fast speeds, ± 10%",
            [Variant("rimea-07")],
            _speed_errors,
            within(-10, 10, "{:+.0f}%"),
        ),
        Guideline(
            "RiMEA 9",
            "half the exits take 1.8 to 2.2 times as long",
            [crowd("rimea-09", 200), crowd("rimea-09", 200, close=north)],
            total_time,
            _doubling,
            coarse,
        ),
        Guideline(
            "RiMEA 10",
            "everyone uses the assigned exit",
            [Variant("rimea-10")],
            _misled,
            within(0, 0.5, "{:.0f} do not", worst=True),
            narrow,
        ),
        Guideline(
            "RiMEA 11",
            "the near exit jams, and some take the far one",
            [crowd("rimea-11", 120)],
            _far_exit,
            _some_go_on,
            coarse,
        ),
        Guideline(
            "RiMEA 12",
            "a jam in the first room only",
            [crowd("rimea-12", 50)],
            _queues,
            _one_jam,
            narrow,
        ),
        Guideline(
            "RiMEA 15",
            "short route < corner < long route",
            [crowd(f"rimea-15-{shape}", 100) for shape in ("short", "corner", "long")],
            total_time,
            rising(),
            {"mesh_size": 1} if quick else {},
        ),
        Guideline(
            "IMO 4",
            "at most 1.33 persons/s",
            [Variant("imo-04")],
            _flow,
            within(0.5, 1.33, "{:.2f}/s", worst=True),
            narrow,
        ),
        *(
            Guideline(
                "IMO 8",
                f"against {', '.join(map(str, opposed))}, ever longer (`{preset}`)",
                [Variant("imo-08", opposed_by=people) for people in opposed],
                _time_eastwards,
                rising(),
                {"preset": preset} | coarse,
            )
            for preset in ("design", "lab")
        ),
    ]


def _corridor_speed(run: Run) -> list[float]:
    density, speed = (
        np.array(
            [run.measures[f"{kind} {area}"][run.egress.time >= 10] for area in run.result.areas]
        )
        for kind in ("density", "speed")
    )
    return [float(np.average(speed, weights=density)), float(density.mean())]


def _lateness(run: Run) -> list[float]:
    walks = [np.hypot(3 + k // 2, 0.5) / 1.34 for k in range(10)]
    return [
        time_of(run, people_out(run), k + 0.5) - 10 * (k + 1) - walk for k, walk in enumerate(walks)
    ]


def _astray(run: Run) -> list[float]:
    outside = 0
    if run.has_people:
        paths = run.trajectories
        outside = len(np.unique(paths.id[~shapely.contains_xy(run.plan.floor, paths.position)]))
    return [max(outside, abs(20 - run.result.lines["corner"].people))]


def _speed_errors(run: Run) -> list[float]:
    shares = np.array([1, 3, 5]) / 6
    given = Distribution(kind="normal", mean=1.34, deviation=0.26).quantile(shares)
    walked = 40 / np.array([time_of(run, people_out(run), 50 * (1 - share)) for share in shares])
    return (100 * (walked / given - 1)).tolist()


def _misled(run: Run) -> list[float]:
    counts = [exit.people for exit in run.result.exits.values()]
    return [max(counts[0] - 15, counts[1] - 8, 0) + (0 if run.evacuation_time else np.nan)]


def _far_exit(run: Run) -> list[float]:
    near, far = (run.result.exits[f"exit {name}"] for name in ("near", "far"))
    return [near.longest_queue / run.result.people, far.people / run.result.people]


def _queues(run: Run) -> list[float]:
    first = max(door.longest_queue for door in run.result.doors.values())
    return [first, run.result.exits["exit east"].longest_queue]


def _flow(run: Run) -> list[float]:
    return [run.result.exits["exit east"].flow]


def _time_eastwards(run: Run) -> list[float]:
    return [time_of(run, run.egress.exits["exit east"], 99.5) if run.evacuation_time else np.nan]


def _falling(found: Floats) -> tuple[str, bool]:
    speeds = found[:, :, 0].mean(axis=1).round(9)  # or rounding would settle a tie
    return ", ".join(f"{s:.2f}" for s in speeds) + " m/s", bool((np.diff(speeds) < 0).all())


def _doubling(found: Floats) -> tuple[str, bool]:
    four, two = found[:, :, 0].mean(axis=1)
    return f"{four:.0f}, {two:.0f} s", 1.8 <= two / four <= 2.2


def _some_go_on(found: Floats) -> tuple[str, bool]:
    queue, far = found[0].mean(axis=0)
    return f"{queue:.0%} queue, {far:.0%} go on", queue > 0.1 and 0.1 < far <= 0.5


def _one_jam(found: Floats) -> tuple[str, bool]:
    first, second = found[0].mean(axis=0)
    return f"queues of {first:.0f} and {second:.0f}", second < 0.1 * first
