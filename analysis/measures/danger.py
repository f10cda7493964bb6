"""Measures of danger at each node, and the places where they are worst."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat

import numpy as np
import shapely

from analysis.measures.crowd_fields import FieldMaker
from analysis.results.frame import Frame
from analysis.results.people import People
from geometry.building.doors import Door, Opening
from geometry.building.plan import FloorPlan
from geometry.building.unfolding import LEAST_HEADROOM
from geometry.meshing.triangles import Triangles
from geometry.shapes.operations import polygons
from geometry.support.arrays import Floats
from geometry.support.wording import place

CROWDED = 4.0
"""In persons/m²: where people can hardly move as they choose."""

EXPOSURE_RAMP = (2.0, 4.0)
"""In persons/m² of the usual size. Between these, a second comes to count in full as exposure."""

FRUIN_LIMITS = (0.31, 0.43, 0.72, 1.08, 2.17)
"""In persons/m²: the upper ends of the walkway levels A to E (Fruin 1971)."""

WINDOW = 5
"""The number of successive frames over which a variance is taken."""


def fruin_shares(mesh: Triangles, density: Floats) -> Floats:
    """The share of the floor at each level from A to F."""
    levels = np.searchsorted(FRUIN_LIMITS, density)
    return np.bincount(levels, mesh.node_areas, 6) / mesh.node_areas.sum()


def exposure(frames: Iterable[Frame]) -> Floats:
    """Person-seconds above `CROWDED` per m², for a first-release run that did not record them."""
    total, before = np.zeros(1), 0.0
    for frame in frames:
        density = frame.fields["density"]
        total = total + (frame.time - before) * density * (density > CROWDED)
        before = frame.time
    return total


def crowd_pressure(
    frames: Iterable[Frame], agents: tuple[Iterable[People], FieldMaker] | None = None
) -> Floats:
    """The highest density × variance of velocity that each node reaches, in 1/s².

    The variance is taken over `WINDOW` frames, about the mean flow at each place, so a steady
    stream has none however sharply it speeds up or slows down. It counts only where the density
    stays above `CROWDED` throughout, which leaves out the moving edge of a queue.

    Args:
        frames: in order of time.
        agents: the people of each frame, whose own velocities then count, and their spreader.
            In a building, they stand on the unfolded plan.
    """
    highest = np.zeros(1)
    window: deque[tuple[Frame, People | None]] = deque(maxlen=WINDOW)
    crowds: Iterable[People | None] = agents[0] if agents else repeat(None)
    for frame, people in zip(frames, crowds, strict=False):
        window.append((frame, people))
        density = np.array([each.fields["density"] for each, _ in window])
        is_packed = (density.min(axis=0) > CROWDED) & (len(window) == WINDOW)
        variance = np.zeros(len(is_packed))
        if is_packed.any() and agents:
            variance = _variance_of_people([p for _, p in window if p], is_packed, agents[1])
        elif is_packed.any():
            variance = np.var([each.fields["velocity"] for each, _ in window], axis=0).sum(axis=1)
        highest = np.maximum(highest, is_packed * density.mean(axis=0) * variance)
    return highest


def _variance_of_people(
    crowds: Sequence[People], is_packed: np.ndarray, maker: FieldMaker
) -> Floats:
    position = np.vstack([people.position[~people.is_casualty] for people in crowds])
    velocity = np.vstack([people.velocity[~people.is_casualty] for people in crowds])
    # Those who still walk up to a queue differ from it in speed, and are no part of it.
    counts = maker.sample(position, is_packed[:, None])[:, 0] > 0.5
    position, velocity = position[counts], velocity[counts]
    if not counts.any():
        return np.zeros(len(is_packed))

    def local_mean(values: Floats) -> Floats:
        sums = maker.spread(position, np.column_stack([np.ones(len(values)), values]))
        return sums[:, 1:] / np.maximum(sums[:, :1], 1e-9)

    deviation = velocity - maker.sample(position, local_mean(velocity))
    return local_mean((deviation**2).sum(axis=1))[:, 0]


def worst_nodes(mesh: Triangles, values: Floats, *, above: float) -> Iterator[int]:
    """The summits of a field, highest first, without those close to a higher one."""
    highest_near = values.copy()
    np.maximum.at(highest_near, mesh.triangles, values[mesh.triangles].max(axis=1)[:, None])
    left = np.flatnonzero((values >= highest_near) & (values > above))
    apart = max(3.0, 0.1 * np.ptp(mesh.points, axis=0).max())
    while len(left):
        yield (node := int(left[values[left].argmax()]))
        offsets = mesh.true_points[left] - mesh.true_points[node]
        is_stacked = (np.abs(offsets[:, 2:]) >= LEAST_HEADROOM).any(axis=1)
        left = left[is_stacked | (np.linalg.norm(offsets[:, :2], axis=1) > apart)]


def in_words(plan: FloorPlan, point: Sequence[float] | Floats, doors: tuple[Door, ...] = ()) -> str:
    """Such as `2.1 m from “exit east”, at (8, 2.4)`. An opening in sight goes before a nearer.

    In a building the point is one of the unfolded plan, and its storey or stair is named first.
    """
    levels, spot = plan.levels, shapely.Point(point)
    x, y, *height = (round(each, 1) for each in levels.true_point(point))
    at, openings = f"at {place(x, y)}", list[Opening](plan.exits + doors)
    if not levels.are_stacked:
        return f"{_from_an_opening(plan, spot, openings)}, {at}"
    index = int(levels.of(point))
    on = f"on “{levels.all[index].name}”"
    if any(stair.name == levels.all[index].name for stair in plan.stair_doors):
        return f"{on}, {at} and an elevation of {height[0] + 0.0:g} m"
    for join, (line, _) in zip(levels.joins, levels.join_lines, strict=True):
        openings.append(Opening(levels.all[join.flight].name, line))
    own = [each for each in openings if levels.of(each.centre) == index]
    return f"{on}, {_from_an_opening(plan, spot, own)}, {at}" if own else f"{on}, {at}"


def _from_an_opening(plan: FloorPlan, spot: shapely.Point, openings: list[Opening]) -> str:
    nearest = sorted(openings, key=lambda each: each.line.distance(spot))[:8]

    def is_in_sight(line: shapely.LineString) -> bool:
        # A strip, as a line of sight along a wall would catch on the door post.
        strip = shapely.shortest_line(spot, line).buffer(0.5) & plan.floor
        return any(max(part.distance([spot, line])) < 0.05 for part in polygons(strip))

    opening = next((each for each in nearest if is_in_sight(each.line)), nearest[0])
    distance = opening.line.distance(spot)
    how_far = "right by" if distance < 0.5 else f"{distance:.1f} m from"
    return f"{how_far} “{opening.name}”"
