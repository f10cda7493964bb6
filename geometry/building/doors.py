"""Finds the doors inside a floor: its narrowings beside which it widens, on at least one side.

Doors are for naming, counting, shutting and choosing between. Capacity is in `gates.py`. Scenarios
refer to doors by their numbers, so what is found here, and its order, must never change.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
import shapely
from shapely import LineString

from geometry.shapes.narrowings import Narrowings
from geometry.shapes.nearness import pieces
from geometry.shapes.operations import Area, rings
from geometry.support.arrays import Floats

if TYPE_CHECKING:
    from geometry.building.plan import FloorPlan

WIDEST_DOOR = 6.0
"""In metres. Beyond it, the crowd's own speed holds the flow near the guideline rate."""

LARGEST_FURNITURE = 3.0
"""In metres. People walk round a smaller obstacle, unless it is part of a barrier."""

_WIDEST_GAP_IN_BARRIER = 2.0

_WIDENING = 1.25

_SAME_DOOR = 0.3

_THICKEST_PARTITION = 0.35


@dataclass(frozen=True)
class Opening:
    """An exit or a door."""

    name: str
    line: LineString

    @property
    def width(self) -> float:
        """The clear width in metres, measured along the line."""
        return float(self.line.length)

    @property
    def centre(self) -> tuple[float, float]:
        """The point halfway along it."""
        return self.line.interpolate(0.5, normalized=True).coords[0]


@dataclass(frozen=True)
class Door(Opening):
    """An opening inside the floor, from one wall to another."""

    def cut(self, floor: Area) -> Floats:
        """The door's two ends, each moved 1 mm into its wall, so that no way leads round them."""
        angles = np.linspace(0, 2 * np.pi, 360, endpoint=False)
        circle = np.stack([np.cos(angles), np.sin(angles)], axis=1)
        ends = shapely.get_coordinates(self.line)
        for end in ends:
            into_wall = circle[~shapely.intersects_xy(floor, end + 0.001 * circle)].sum(axis=0)
            end += 0.001 * into_wall / np.linalg.norm(into_wall)
        return ends


@lru_cache(maxsize=1)  # a run's report asks again, for the plan that it has read back
def find_doors(
    floor: Area, walls: shapely.Geometry, known: tuple[LineString, ...]
) -> tuple[LineString, ...]:
    """The doors of a floor that repeat no known opening, narrowest first."""
    narrowings = Narrowings(floor, walls)
    chords = _in_barriers(_widening(narrowings.up_to(WIDEST_DOOR), narrowings), rings(floor))
    chords = chords[np.argsort(shapely.length(chords).round(4), kind="stable")]
    lines = np.array([*known, *chords], object)
    tree, widths = shapely.STRtree(lines), shapely.length(lines)
    is_kept = np.arange(len(lines)) < len(known)
    for index in range(len(known), len(lines)):
        # A thick wall gives a chord on each face, and an exit in a recess one at its mouth.
        reach = 0.75 * widths[index]
        rivals = tree.query(lines[index], "dwithin", distance=reach)
        rivals = rivals[is_kept[rivals]]
        distances = shapely.hausdorff_distance(lines[index], lines[rivals])
        is_narrower = widths[rivals] < widths[index] + 0.001
        # A door that was drawn a little askew is wider than its narrowing, and still the same door.
        is_same = (rivals < len(known)) & (distances < _SAME_DOOR)
        is_kept[index] = not ((distances < reach) & (is_narrower | is_same)).any()
    return tuple(chords[is_kept[len(known) :]])


def stair_door_names(plan: "FloorPlan") -> set[str]:
    """Of the doors at the top and the bottom of each stair."""
    return {door.name for stair in plan.stair_doors for door in (stair.top, stair.bottom)}


def listed_doors(plan: "FloorPlan") -> list[Door]:
    """Those that a person would call doors: named, or between two walls that are no furniture."""
    obstacles = [shapely.Polygon(ring) for ring in rings(plan.walkable) if not ring.is_ccw]
    others = shapely.STRtree([*filter(_is_furniture, obstacles)])
    shapely.prepare(plan.walls)
    on_stairs = stair_door_names(plan)
    return [
        door
        for door in plan.doors
        if door.name not in on_stairs
        if door in plan.named_doors
        or (
            shapely.dwithin(plan.walls, shapely.get_parts(door.line.boundary), 0.01).all()
            and not len(others.query(door.line, "dwithin", distance=0.01))
        )
    ]


def _is_furniture(obstacle: shapely.Polygon) -> bool:
    """A guess, which shapes lists and no number: solid, and neither a partition nor a core."""
    sides = np.diff(shapely.get_coordinates(obstacle.oriented_envelope)[:3], axis=0)
    depth, length = np.sort(np.linalg.norm(sides, axis=1))
    is_partition = depth <= _THICKEST_PARTITION and length > 2 * depth
    is_solid = not obstacle.buffer(-_THICKEST_PARTITION / 2).is_empty or length < 1
    return bool(is_solid and depth <= LARGEST_FURNITURE and not is_partition)


def _widening(chords: np.ndarray, narrowings: Narrowings) -> np.ndarray:
    ends = shapely.get_coordinates(chords).reshape(-1, 2, 2)
    centres, along = ends.mean(axis=1), ends[:, 1] - ends[:, 0]
    across = along[:, ::-1] * [1, -1]
    # Beside a side wall, the floor widens only off the door's centre line.
    samples = product((-1, -0.5, 0.5, 1), (-0.4, 0, 0.4))
    widest = np.max(
        [narrowings.clearance(centres + a * across + b * along) for a, b in samples], axis=0
    )
    return chords[2 * widest > _WIDENING * shapely.length(chords)]


def _in_barriers(chords: np.ndarray, outlines: list[shapely.LinearRing]) -> np.ndarray:
    """Drop the gaps beside furniture that has open floor on its other side, repeatedly."""
    is_small = np.array(
        [
            not r.is_ccw and 2 * shapely.minimum_bounding_radius(r) <= LARGEST_FURNITURE
            for r in outlines
        ]
    )
    ends = shapely.get_coordinates(chords).reshape(-1, 2, 2)
    edges = [pieces(outline) for outline in outlines]
    nearest = shapely.STRtree(np.concatenate(edges)).nearest(shapely.points(ends.reshape(-1, 2)))
    owners = np.repeat(np.arange(len(outlines)), list(map(len, edges)))[nearest].reshape(-1, 2)
    widths = shapely.length(chords)
    outwards = (ends[:, ::-1] - ends) / widths[:, None, None]
    is_kept = ~is_small[owners].any(axis=1) | (widths <= _WIDEST_GAP_IN_BARRIER)
    touching: dict[int, list[tuple[int, int]]] = {}
    for chord, end in np.argwhere(is_small[owners]):
        touching.setdefault(owners[chord, end], []).append((chord, end))
    while True:
        before = is_kept.sum()
        for _, pairs in sorted(touching.items()):
            chord, end = np.array(pairs).T
            chord, end = chord[is_kept[chord]], end[is_kept[chord]]
            directions = outwards[chord, end]
            is_kept[chord] = (directions @ directions.T).min(axis=1, initial=0) < -0.5
        if is_kept.sum() == before:
            return chords[is_kept]
