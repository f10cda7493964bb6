"""What all the runs of a scenario share, and the people with whom each starts."""

from functools import cache, partial
from typing import NamedTuple

import numpy as np
import shapely

from agents.common.population import Population
from agents.social_force.indexing import index_barriers
from agents.social_force.kernels.barriers import Barriers
from agents.social_force.kernels.neighbours import SKIN
from agents.social_force.kernels.route_table import RouteTable, build_route_table
from agents.social_force.kernels.walls import MARGIN
from agents.social_force.physics.parameters import SocialForceParameters
from agents.social_force.physics.records import PERSON, coefficients_of
from agents.social_force.placement import scatter
from geometry.building.plan import FloorPlan
from geometry.meshing.interpolation import Locator
from geometry.problem.problem import Problem
from geometry.routes.network import NO_OPENING
from geometry.scenario.motivation import calmness
from geometry.shapes.operations import Area, polygons
from geometry.support.arrays import Floats
from geometry.support.errors import InputError

_TURNING = 0.04
"""In metres: what turning takes off a body's radius."""


class Layout(NamedTuple):
    """The plan, indexed for the model."""

    parameters: SocialForceParameters
    problem: Problem
    barriers: Barriers
    route_table: RouteTable
    locator: Locator
    radii: list[float]
    """The largest in each source."""
    start_areas: list[Area]
    """Where a centre of each source may start."""
    rows: list[Area]
    """The passages in each source's area that are hardly wider than a body."""
    notices: tuple[str, ...] = ()


def prepare(parameters: SocialForceParameters, problem: Problem) -> Layout:
    """Index the plan, and refuse people who do not fit."""
    own, floor = parameters.radius + parameters.radius_spread, problem.plan.walkable
    radii = [source.radius.bounds[1] if source.radius else own for source in problem.sources]
    standing = cache(partial(_standing_room, floor))
    start_areas, rows = [], []
    for source, radius in zip(problem.sources, radii, strict=True):
        clear, narrow = standing(radius, source.body_width == 0)
        start_areas.append(source.usable_area & clear)
        rows.append(source.usable_area & narrow)
    for source, area, radius in zip(problem.sources, start_areas, radii, strict=True):
        if source.positions is not None:
            _require_clear(source.positions, problem.plan)
        elif area.area < 1e-3:
            raise InputError(
                f'Nobody with a radius of {radius:g} m fits where "{source.name}" starts, clear of '
                "the walls. Enlarge that area, or lower the radius."
            )
    # Far enough for the walls that push a person, and for those between the ends of a pair.
    reach = max(radii) + coefficients_of(parameters).sight + SKIN
    return Layout(
        parameters=parameters,
        problem=problem,
        barriers=index_barriers(problem, reach=reach),
        route_table=build_route_table(problem, parameters),
        locator=Locator(problem.mesh),
        radii=radii,
        start_areas=start_areas,
        rows=rows,
    )


def new_people(layout: Layout, population: Population, random: np.random.Generator) -> np.ndarray:
    """A record for everyone. Those who arrive later have no place yet."""
    p, people = layout.parameters, np.zeros(len(population.source), PERSON)
    people["id"], people["destination"] = np.arange(1, len(people) + 1), population.destination
    people["radius"], people["speed"] = population.radius, population.speed
    people["per_mass"] = 1 / (p.mass + p.mass_spread * random.uniform(-1, 1, len(people)))
    people["starts_at"], people["shyness"] = population.start, population.start == 0
    people["waiting_at"] = NO_OPENING
    how_calm = np.array([calmness(source.motivation) for source in layout.problem.sources])
    people["margin"] = p.motivation_distance * how_calm[population.source]
    people["wariness"] = np.expm1(np.minimum(people["margin"] / p.repulsion_range, 1))

    positions, is_placed = np.zeros((len(people), 2)), np.zeros(len(people), bool)
    sharing: dict[Area, list[int]] = {}
    for index, source in enumerate(layout.problem.sources):
        if source.positions is not None:
            members = population.source == index
            positions[members], is_placed[members] = source.positions, True
        elif not source.is_inflow:
            sharing.setdefault(source.usable_area, []).append(index)
    for area in sorted(sharing, key=lambda area: area.area):
        members = np.isin(population.source, sharing[area])
        widest = max(sharing[area], key=layout.radii.__getitem__)
        points = scatter(
            layout.start_areas[widest],
            count=int(members.sum()),
            spacing=layout.radii[widest] + people["radius"][is_placed | members].max(initial=0),
            random=random,
            taken=positions[is_placed],
            rows=layout.rows[widest],
        )
        positions[members], is_placed[members] = random.permutation(points), True
    put(people, np.flatnonzero(is_placed), positions[is_placed], layout)
    return people


def put(people: np.ndarray, who: np.ndarray, positions: Floats, layout: Layout) -> None:
    """Stand these people at these places of the unfolded plan."""
    levels = layout.problem.plan.levels
    people["position"][who] = levels.in_plan(positions) @ [1, 1j]
    people["level"][who] = levels.of(positions)
    people["cell"][who] = layout.locator.locate(positions)[0]


def _standing_room(floor: Area, radius: float, may_turn: bool) -> tuple[Area, Area]:
    """Where a centre is clear of the walls, and the narrow passages, in which a body may turn."""
    clear = floor.buffer(-max(radius, 2 * MARGIN))
    narrow = floor - floor.buffer(-2 * radius, quad_segs=2).buffer(4 * radius, quad_segs=2)
    turned = floor.buffer(-max(radius - _TURNING * may_turn, 2 * MARGIN))
    rows = [row for row in polygons(narrow) if row.area > (3 * radius) ** 2]
    if not rows:
        return clear, shapely.Polygon()
    narrow = shapely.MultiPolygon(rows)
    return shapely.union_all([clear, *polygons(turned & narrow)]), narrow


def _require_clear(positions: Floats, plan: FloorPlan) -> None:
    tight = positions[~shapely.contains_xy(plan.walkable.buffer(-MARGIN), positions)]
    if len(tight):
        raise InputError(
            f"The position {plan.levels.place(tight[0])} is within {MARGIN} m of a wall or exit, "
            "where no body's centre can be. Move it further in."
        )
