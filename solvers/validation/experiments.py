"""The experiments: their floors, rebuilt from the published dimensions, and what was measured.

The runs and the corridor are from the Pedestrian Dynamics Data Archive of Forschungszentrum Jülich
(CC BY 4.0); each DOI starts with 10.34735/.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import shapely

from geometry import Exit, FloorPlan, Group, Scenario
from solvers.validation import set_ups


class Experiment(NamedTuple):
    """A real run.

    Attributes:
        kind: runs of one kind are left out of a fit together.
        source: the DOI, or the paper.
        scenario: builds it, with the measures that `set_ups` names.
        flow: in persons/s, between the times when 10% and 90% have crossed the line.
        density: the mean in the box during that time, in persons/m².
        time: the seconds that each person spends in the stretch.
    """

    name: str
    kind: str
    source: str
    scenario: Callable[[], Scenario]
    flow: float
    density: float | None = None
    time: float | None = None


def _neck(width: float, people: int, *measured: float) -> Experiment:
    scenario = partial(set_ups.opening, width, 4, hall=7, people=people, start=(-3.5, -12, 3.5, -4))
    return Experiment(f"neck {width:g} m", "necks", "ped.2006.2", scenario, *measured)


def _door(width: float, people: int, *measured: float) -> Experiment:
    scenario = partial(set_ups.thin_door, width, people=people)
    return Experiment(f"door {width:g} m", "thin doors", "ped.2009.14", scenario, *measured)


def _gap(width: float, *measured: float) -> Experiment:
    radius = math.sqrt(2 * 348 / 3 / math.pi)
    start = shapely.Point(0, 0).buffer(radius) & shapely.box(-radius, -radius, radius, 0)
    box = (-1.4, -2.1, 1.4, -0.1)
    scenario = partial(set_ups.opening, width, 1, hall=20, people=348, start=start, box=box)
    return Experiment(f"gap {width:g} m", "gaps", "ped.2009.6", scenario, *measured)


def _queue(motivation: str, corridor: float, *measured: float) -> Experiment:
    name = f"{motivation} {'crowd' if corridor > 2 else 'queue'} at a gate"
    scenario = partial(set_ups.gate, corridor, motivation=motivation)
    return Experiment(name, "queues", "ped.2018.1", scenario, *measured)


FITTED = (
    _neck(0.9, 170, 1.58, 4.2),
    _neck(1.2, 178, 2.29, 4.8),
    _neck(2.0, 178, 3.59, 4.0),
    _door(0.7, 148, 1.62, 3.05, 21.0),
    _door(1.2, 170, 2.34, 1.99, 11.4),
    _gap(3, 7.16, 5.1),
    _gap(5, 13.78, 4.10),
    Experiment("corner", "corner", "ped.da", set_ups.corner, 3.45, 2.03, 8.9),
    Experiment("T-junction", "T-junction", "ped.2009.7", set_ups.junction, 2.29, 0.74, 5.1),
    Experiment(
        "counterflow, either side",
        "counterflow",
        "ped.2009.12",
        partial(set_ups.counterflow, (166, 2.49, 0.0), (143, 3.00, 0.9), has_set_sides=False),
        *(4.55, 1.88, 11.1),
    ),
    Experiment(
        "counterflow, set sides",
        "counterflow",
        "ped.2009.11",
        partial(set_ups.counterflow, (166, 2.74, 0.0), (140, 2.90, 0.0), has_set_sides=True),
        *(4.51, 2.08, 12.1),
    ),
    _queue("calm", 1.2, 1.00, 2.61),
    _queue("eager", 1.2, 1.26, 5.55),
    _queue("calm", 5.6, 1.16, 7.4),
    _queue("eager", 5.6, 1.22, 7.44),
)

KINDS = tuple(dict.fromkeys(each.kind for each in FITTED))

ONE_OF_EACH_KIND = tuple(FITTED[index] for index in (2, 4, 5, 7, 8, 9, 11))
"""For the quick size."""

DOOR_RANGE = (2.0, 2.7)
"""In persons/s: what a door of 1.2 m should pass, however it is drawn."""

DRAWN_DOORS = tuple(
    Experiment(name, "drawn doors", "", partial(set_ups.room_with_door, wall), 2.35)
    for name, wall in (("the exit itself", 0.0), ("a 0.06 m wall", 0.06), ("a 0.3 m wall", 0.3))
)
"""Not measured as such. Their flow is the middle of that range."""


def _published(
    author: str,
    source: str,
    length: float,
    people: int,
    back: float,
    front: float,
    flows: dict[float, float],
) -> list[Experiment]:
    build = partial(
        set_ups.opening, length=length, hall=4, people=people, start=(-2, back, 2, front)
    )
    return [
        Experiment(f"{author} {width:g} m", "published", source, partial(build, width), flow)
        for width, flow in flows.items()
    ]


# Only the widths and flows of these two series are published figures, read second-hand. The
# lengths, the halls and the crowds are our assumptions. A range of flows stands as its middle.
UNSEEN = (
    *_published(
        "Seyfried",
        "Seyfried et al. (2009)",
        2.8,
        60,
        -7.5,
        -3,
        {0.8: 1.29, 0.9: 1.67, 1.0: 1.90, 1.1: 2.12, 1.2: 2.36},
    ),
    *_published(
        "Kretz",
        "Kretz et al. (2006)",
        0.4,
        80,
        -8,
        0,
        {0.4: 0.89, 0.6: 1.12, 0.8: 1.425, 1.2: 2.16},
    ),
)

CORRIDOR = {
    0.52: 1.35,
    0.67: 1.34,
    1.12: 1.21,
    1.53: 1.01,
    1.63: 0.99,
    2.01: 0.69,
    2.38: 0.47,
    2.92: 0.39,
}
"""Speed in m/s by density, in a corridor 1.8 m wide (ped.2009.14)."""


def corridor_scenario() -> Scenario:
    """A corridor for each density, side by side. Their ends are not felt in the middle for 14 s."""
    spans = [(2.0 * row, 2.0 * row + 1.8) for row in range(len(CORRIDOR))]
    lanes = [shapely.box(0, low, 60, high) for low, high in spans]
    exits = [
        Exit(f"exit {low:g}", shapely.LineString([(60, low), (60, high)])) for low, high in spans
    ]
    return Scenario(
        FloorPlan(floor=shapely.MultiPolygon(lanes), exits=tuple(exits), name="corridors"),
        groups=[Group(area=lane, density=d) for lane, d in zip(lanes, CORRIDOR, strict=True)],
        areas={str(d): (24, low, 36, high) for (low, high), d in zip(spans, CORRIDOR, strict=True)},
    )
