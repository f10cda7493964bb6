"""The experiments: their floors, rebuilt from the published dimensions, and what was measured.

The five runs and the corridor are from the Pedestrian Dynamics Data Archive of Forschungszentrum
Jülich (CC BY 4.0); each DOI starts with 10.34735/.
"""

import math
from typing import NamedTuple

import shapely

from analysis.measures.bottleneck import Ends
from geometry import Exit, FloorPlan, Group, Scenario


class Experiment(NamedTuple):
    """A crowd walks towards +y, through an opening whose mouth is centred on the origin.

    Attributes:
        source: the DOI, or the paper.
        width, length: of the opening.
        hall: the width of the floor on both sides of it.
        start: where the people stand.
        flow: measured, in persons/s.
        density: measured in `box`, in persons/m², if it is known.
        flare: the depth of a bevel at the mouth.
    """

    name: str
    source: str
    width: float
    length: float
    hall: float
    people: int
    start: shapely.Polygon
    flow: float
    density: float | None = None
    box: Ends = (-1, -1.5, 1, -0.5)
    flare: float = 0.0

    @property
    def line(self) -> Ends:
        """Where the flow is counted."""
        return -self.hall / 2, self.flare + 0.01, self.hall / 2, self.flare + 0.01

    def scenario(self) -> Scenario:
        """People leave 3 m past the opening, over the whole width of the hall."""
        side, post, end = self.hall / 2, self.width / 2, self.length + 3
        corners = [(post + self.flare, 0), (side, 0), (side, self.length), (post, self.length)]
        wall = shapely.Polygon([*corners, (post, self.flare)])
        walls = wall | shapely.transform(wall, lambda points: points * [-1, 1])
        floor = shapely.box(-side, self.start.bounds[1] - 0.5, side, end) - walls
        exit = Exit("exit", shapely.LineString([(-side, end), (side, end)]))
        return Scenario(
            FloorPlan(floor=floor, exits=(exit,), name=self.name),
            groups=[Group(area=self.start, people=self.people)],
            lines={"mouth": self.line},
            areas={"before": self.box},
        )


def _neck(width: float, people: int, flow: float, density: float) -> Experiment:
    name, start = f"neck {width:g} m", shapely.box(-3.5, -12, 3.5, -4)
    return Experiment(name, "ped.2006.2", width, 4, 7, people, start, flow, density)


def _half_disc(people: int, density: float) -> shapely.Polygon:
    radius = math.sqrt(2 * people / density / math.pi)
    return shapely.Point(0, 0).buffer(radius) & shapely.box(-radius, -radius, radius, 0)


FITTED = (
    Experiment(
        "gate 0.5 m",
        "ped.2018.1",
        0.5,
        1.1,
        5.6,
        75,
        shapely.box(-2.4, -5.9, 2.4, 0),
        1.16,
        7.4,
        box=(-0.4, -1.3, 0.4, -0.5),
        flare=0.15,
    ),
    _neck(0.9, 170, 1.58, 4.2),
    _neck(1.2, 178, 2.29, 4.8),
    _neck(2.0, 178, 3.59, 4.0),
    Experiment(
        "gap 3 m",
        "ped.2009.6",
        3,
        1,
        20,
        348,
        _half_disc(348, 3),
        7.16,
        5.1,
        box=(-1.4, -2.1, 1.4, -0.1),
    ),
)

SMALLER_CROWDS = tuple(
    neck._replace(people=60, start=shapely.box(-2, -7, 2, -2.5), density=None)
    for neck in FITTED[1:3]
)
"""Not measured: these hold a model to the assumption that a shorter queue flows as fast."""

# Only the widths and flows of these two series are published figures, read second-hand. The
# lengths, the halls and the crowds are our assumptions. A range of flows stands as its middle.
UNSEEN = (
    *(
        Experiment(
            f"Seyfried {w:g} m",
            "Seyfried et al. (2009)",
            w,
            2.8,
            4,
            60,
            shapely.box(-2, -7.5, 2, -3),
            flow,
        )
        for w, flow in ((0.8, 1.29), (0.9, 1.67), (1.0, 1.90), (1.1, 2.12), (1.2, 2.36))
    ),
    *(
        Experiment(
            f"Kretz {w:g} m", "Kretz et al. (2006)", w, 0.4, 4, 80, shapely.box(-2, -8, 2, 0), flow
        )
        for w, flow in ((0.4, 0.89), (0.6, 1.12), (0.8, 1.425), (1.2, 2.16))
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
