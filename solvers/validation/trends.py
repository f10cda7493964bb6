"""The guideline cases that ask for a trend: those with stairs, and RiMEA's 12a to 12d and 16."""

from functools import partial

import numpy as np
import shapely
from shapely import LineString, box

from analysis import Run, steady_flow
from geometry import Distribution, Exit, FloorPlan, Group, Scenario
from geometry.support.arrays import Floats
from solvers.validation import layouts
from solvers.validation.verdicts import (
    LEAST_RISE,
    Guideline,
    people_out,
    rising,
    time_of,
    total_time,
)

_STAIR_BANDS = {
    "down": ((0.66, 0.55, 0.48), (1.12, 0.89, 0.76)),
    "up": ((0.48, 0.46, 0.46), (1.02, 0.86, 0.76)),
}
"""RiMEA 13: the least and the greatest speeds in plan, at `_STAIR_DENSITIES`."""
_STAIR_DENSITIES = (0.6, 1.0, 1.4)

_FILE_BAND = {
    0.5: (0.71, 1.39),
    0.9: (0.45, 1.10),
    1.3: (0.19, 0.61),
    1.7: (0.07, 0.38),
    2.1: (0.03, 0.27),
}
"""RiMEA 16: the 10th and 90th percentiles of speed, by persons/m."""
_FILE_WIDTH = 0.5


def trend_cases(*, quick: bool) -> list[Guideline]:
    """The tests. The quick size has one of them."""
    lab = {"preset": "lab"}
    widths = (1.0, 1.4) if quick else (1.0, 1.2, 1.4, 1.6, 1.8)
    steep = [
        Guideline(
            f"ISO 12, {way}",
            "flow rises with width",
            [
                partial(layouts.steep_stair, w, rise=rise, people=20 if quick else 100)
                for w in widths
            ],
            _flow,
            rising("{:.2f}", "/s"),
        )
        for way, rise in (("down", -3), ("up", 3))
    ]
    if quick:
        return steep[1:]
    spreads = [Distribution(kind="uniform", low=1 - x, high=1 + x) for x in (0.25, 0.5)]
    return [
        *(
            Guideline(
                name,
                "the peak density at the room's exit and at the stair is above that between",
                [partial(layouts.room_and_stair, people, rise=rise)],
                _peak_densities,
                _two_queues,
            )
            for name, people, rise in (("ISO 10, IMO 11", 150, 6), ("NIST 5.1", 100, -6))
        ),
        *steep,
        Guideline(
            "ISO 7",
            "later behind the slow one",
            [partial(layouts.ramp, x) for x in ({"speed": 1.25}, {"speed": 0.4, "radius": 0.38})],
            _all_but_one,
            rising(),
        ),
        Guideline(
            "RiMEA 13",
            "down is faster than up, and both speeds are in the band",
            [partial(layouts.passage, rise=rise) for rise in (-2.93, 2.93)],
            _on_the_stair,
            _in_the_stair_bands,
        ),
        Guideline(
            "RiMEA 8, speed",
            "1, 0.75 and 0.5 m/s take ever longer",
            [partial(layouts.three_storeys, speed) for speed in (1.0, 0.75, 0.5)],
            total_time,
            rising(),
            is_averaged=False,
        ),
        Guideline(
            "RiMEA 8, spread",
            "1 m/s ± 0, 0.25 and 0.5 take ever longer",
            [partial(layouts.three_storeys, speed) for speed in (1.0, *spreads)],
            total_time,
            rising(),
            is_averaged=False,
        ),
        Guideline(
            "RiMEA 14, ISO 17",
            "the quicker way: the level one if it is short, and else the stairs",
            [partial(layouts.short_cut_downstairs, detour) for detour in (1, 20)],
            _share_on_the_stairs,
            rising("{:.0%}", " take the stairs"),
        ),
        Guideline(
            "RiMEA 12a",
            "the first room's time rises, then levels (`lab`)",
            [partial(_rooms, [(1, 0.2)], beyond=beyond) for beyond in (0, 1, 5, 10)],
            _first_room_time,
            _levelling,
            lab,
        ),
        Guideline(
            "RiMEA 12b",
            "the long neck is slower (`lab`)",
            [partial(_rooms, [(1, length)]) for length in (0.2, 5)],
            _first_room_time,
            rising(),
            lab,
        ),
        Guideline(
            "RiMEA 12c",
            "the second door passes no more than the first (`lab`)",
            [partial(_rooms, [(1, 0.2), (1, 0.2)], beyond=5)],
            _door_flows,
            _not_faster,
            lab,
        ),
        Guideline(
            "RiMEA 12d",
            "flow rises with width (`lab`)",
            [partial(_rooms, [(width, 5)]) for width in (0.8, 1.0, 1.2)],
            _flow,
            rising("{:.2f}", "/s"),
            lab,
        ),
        Guideline(
            "RiMEA 16",
            "speeds in the band, 0.5 to 2.1 persons/m (`lab`)",
            [partial(_single_file, density) for density in _FILE_BAND],
            _file_speed,
            _in_the_file_band,
            {"preset": "lab", "max_time": 20},
        ),
    ]


def _rooms(necks: list[tuple[float, float]], *, beyond: float = 10) -> Scenario:
    """Rooms of 10 × 10 m, each with a neck of that width and length. The last is `beyond` deep."""
    parts, lines, x = [], {}, 0.0
    for number, (width, length) in enumerate(necks, 1):
        parts += [box(x, -5, x + 10, 5), box(x + 10, -width / 2, x + 10 + length, width / 2)]
        lines[f"neck {number}"] = (x + 10.1, -width / 2, x + 10.1, width / 2)
        x += 10 + length
    half = 5 if beyond else necks[-1][0] / 2
    floor = shapely.union_all([*parts, *[box(x, -5, x + beyond, 5)] * bool(beyond)])
    goal = Exit("exit", LineString([(x + beyond, -half), (x + beyond, half)]))
    return Scenario(
        FloorPlan(floor=floor, exits=(goal,)), people=150, start=(0, -5, 5, 5), lines=lines
    )


def _single_file(density: float) -> Scenario:
    exit = Exit("exit", LineString([(200, 0), (200, _FILE_WIDTH)]))
    places = [(x, _FILE_WIDTH / 2) for x in np.arange(0.5, 199, 1 / density).tolist()]
    return Scenario(
        FloorPlan(floor=box(0, 0, 200, _FILE_WIDTH), exits=(exit,)),
        groups=[Group(positions=places)],
        areas={"middle": (80, 0, 120, _FILE_WIDTH)},
    )


def _flow(run: Run) -> list[float]:
    return [steady_flow(run)]


def _all_but_one(run: Run) -> list[float]:
    return [time_of(run, people_out(run), run.result.people - 1.5)]


def _share_on_the_stairs(run: Run) -> list[float]:
    return [run.result.stairs["up"].people / run.result.people]


def _first_room_time(run: Run) -> list[float]:
    return [time_of(run, run.measures["people neck 1"], run.result.people - 0.5)]


def _door_flows(run: Run) -> list[float]:
    return [line.flow for line in run.result.lines.values()]


def _file_speed(run: Run) -> list[float]:
    return [run.measures["speed middle"][run.egress.time >= 10].mean()]


def _steady(run: Run) -> np.ndarray:
    """The times from when 20% of the people are out until 60% are."""
    return np.abs(people_out(run) / run.result.people - 0.4) <= 0.2


def _peak_densities(run: Run) -> list[float]:
    return [*(area.peak_density for area in run.result.areas.values()), steady_flow(run)]


def _on_the_stair(run: Run) -> list[float]:
    """The density and the speed, both in plan."""
    stretch, is_steady = run.plan.levels.stretches[-1], _steady(run)
    density, speed = (run.measures[f"{kind} stair"][is_steady] for kind in ("density", "speed"))
    return [density.mean() * stretch, np.average(speed, weights=density) / stretch]


def _two_queues(found: Floats) -> tuple[str, bool]:
    room, corridor, stair, flow = found[0].mean(axis=0)
    text = f"{room:.1f}, {corridor:.1f}, {stair:.1f}/m²; {flow:.2f}/s"
    return text, corridor < min(room, stair)


def _in_the_stair_bands(found: Floats) -> tuple[str, bool]:
    densities, speeds = found.mean(axis=1).T
    low, high = np.transpose(
        [
            [np.interp(density, _STAIR_DENSITIES, edge) for edge in band]
            for density, band in zip(densities, _STAIR_BANDS.values(), strict=True)
        ]
    )
    text = ", ".join(f"{v:.2f} m/s at {d:.1f}/m²" for d, v in zip(densities, speeds, strict=True))
    return text, bool(speeds[0] > speeds[1] and ((low <= speeds) & (speeds <= high)).all())


def _levelling(found: Floats) -> tuple[str, bool]:
    times = found[:, :, 0].mean(axis=1)
    passes = LEAST_RISE * times[0] < times[-1] and abs(times[-1] / times[-2] - 1) < 0.05
    return ", ".join(f"{time:.0f}" for time in times) + " s", bool(passes)


def _not_faster(found: Floats) -> tuple[str, bool]:
    first, second = found[0].mean(axis=0)
    return f"{first:.2f}, {second:.2f}/s", second < 1.02 * first


def _in_the_file_band(found: Floats) -> tuple[str, bool]:
    speeds, (low, high) = found[:, :, 0].mean(axis=1), np.transpose([*_FILE_BAND.values()])
    is_within = (low <= speeds) & (speeds <= high)
    return ", ".join(f"{speed:.2f}" for speed in speeds) + " m/s", bool(is_within.all())
