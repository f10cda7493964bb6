"""The walls of a plan, a level at a time, and the narrowest place on each flight."""

import numpy as np
from shapely import LineString

from geometry.building.plan import FloorPlan
from geometry.building.stairs import ONTO_THE_STAIR
from geometry.shapes.chords import Walls


def walls_of(plan: FloorPlan) -> dict[int, Walls]:
    """By the index of each level that people can walk on. A plain floor is level 0."""
    floors, walls = plan.levels.split(plan.walkable), plan.levels.split(plan.walls)
    return {n: Walls(floor, walls[n]) for n, floor in enumerate(floors) if not floor.is_empty}


def narrowest_steps(plan: FloorPlan) -> list[LineString]:
    """A line across each flight that people can walk on, just inside its narrower end."""
    steps = []
    for level, shift in zip(plan.levels.all, plan.levels.shifts, strict=False):
        if level.ends is not None:
            side = int(np.linalg.norm(np.diff(level.ends, axis=1), axis=2).round(6).argmin())
            steps.append(LineString(level.across(side, ONTO_THE_STAIR) + shift))
    return [step for step in steps if plan.walkable.intersects(step.centroid)]
