"""What all the runs of a scenario share, and the cells in which each starts."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from agents.grid.crossings import Crossings, find_crossings
from agents.grid.lattice import NONE
from agents.grid.parameters import GridParameters
from agents.grid.potential import find_walk
from agents.grid.raster import Raster, as_network, rasterise
from geometry.building.doors import stair_door_names
from geometry.problem.problem import Problem
from geometry.routes.constraints import RouteConstraints
from geometry.routes.network import Network, crossings
from geometry.scenario.motivation import NORMAL
from geometry.shapes.operations import in_sight
from geometry.support.arrays import Floats, Indices
from geometry.support.errors import InputError

_SHIFTS = (0.5, 0.25, 0.75, 0.0)
_LARGEST_NOOK = 1.0
"""In m². The grid may miss so much of the start area, in corners where no centre falls."""

_NEAR_CELLS = 40


class Layout(NamedTuple):
    """The grid over a plan."""

    parameters: GridParameters
    problem: Problem
    raster: Raster
    network: Network
    crossings: Crossings
    slowness: Floats
    """The factor on the time of a move into each cell."""
    start_cells: list[Indices]
    """For each source: those of its area, or the one for each of its positions."""
    top_speed: float
    """That of a cell in each step."""
    notices: tuple[str, ...]


def require_walking_potential(parameters: GridParameters) -> None:
    """The other potentials know nothing of routes."""
    if parameters.potential != "walking":
        raise InputError(
            "Buildings, closures and the quickest route need --set potential=walking on the grid."
        )


def prepare(parameters: GridParameters, problem: Problem) -> Layout:
    """Lay the grid over the plan, and refuse people who do not fit."""
    size, sources, rules = parameters.cell_size, problem.sources, problem.rules
    levels = problem.plan.levels
    if rules.is_quickest or rules.timetable.spans or levels.joins:
        require_walking_potential(parameters)
    raster = rasterise(problem.plan, size=size, shift=_best_shift(problem, size), is_fitted=True)
    slowness = levels.stretch(raster.centres) / problem.speed_factor(raster.centres)
    network = as_network(raster, levels, size=size, slowness=slowness, gaps=problem.narrow_gaps)
    if (lost_at := _lost_place(problem, raster, size)) is not None:
        raise InputError(
            f"Cells of {size:g} m cannot follow the plan near {levels.place(lost_at)}. Use smaller "
            f"ones, as with --set cell_size={max(0.75 * size, 0.2):.2g}."
        )
    is_free, start_cells = np.ones(len(slowness), bool), []
    is_single = np.ones(len(slowness), bool)
    # A narrow passage can have two cells side by side, and must not get twice its share of people.
    is_single[KDTree(raster.centres).query_pairs(0.6 * size, output_type="ndarray")[:, 1]] = False
    reached = {x: _is_reached(network, rules.without_closures(x)) for x in rules.destinations}
    for source in sources:
        is_reached = reached[source.destination]
        if source.positions is not None:
            start_cells.append(_cells_at(source.positions, raster, is_free & is_reached, problem))
            is_free[start_cells[-1]] = False
        else:
            is_within = is_reached & shapely.intersects_xy(source.usable_area, raster.centres)
            # The edge of an area may be a door or a line, which people on it would not cross.
            is_inner = shapely.intersects_xy(source.area.buffer(-1e-4), raster.centres)
            is_inner &= is_within & is_single
            has_room = is_inner.sum() >= problem.start_density * source.area.area + 1
            start_cells.append(np.flatnonzero(is_inner if has_room else is_within))
    layout = Layout(
        parameters=parameters,
        problem=problem,
        raster=raster,
        network=network,
        crossings=find_crossings(raster, problem.gates, levels),
        slowness=slowness,
        start_cells=start_cells,
        top_speed=max(p.speed.bounds[1] if p.speed else parameters.free_speed for p in sources),
        notices=(
            "On the grid everyone fills one cell. A radius only bars gaps that are too narrow.",
        )
        * any(source.radius for source in sources)
        + ("The grid takes no account of motivation. Use another model for that.",)
        * any(source.motivation != NORMAL for source in sources),
    )
    draw_cells(layout, np.random.default_rng(0))
    return layout


def draw_cells(layout: Layout, random: np.random.Generator) -> Indices:
    """Everyone's first cell, source by source; NONE for those who arrive later."""
    sources, is_free = layout.problem.sources, np.ones(len(layout.slowness), bool)
    drawn = [np.full(round(source.people), NONE) for source in sources]
    # Those with the least choice go first.
    for index in np.argsort(
        [len(c) - p.people for c, p in zip(layout.start_cells, sources, strict=True)]
    ):
        source, cells = sources[index], layout.start_cells[index]
        free = cells if source.is_inflow else cells[is_free[cells]]
        if len(free) < (1 if source.is_inflow else len(drawn[index])):
            raise InputError(
                f'The {source.people:.0f} people of "{source.name}" do not fit: their area has '
                f"{len(free)} free cells of {layout.parameters.cell_size:g} m. Use fewer people, a "
                "larger area or a smaller cell_size."
            )
        if not source.is_inflow:
            is_given = source.positions is not None
            drawn[index] = (
                free if is_given else random.choice(free, len(drawn[index]), replace=False)
            )
            is_free[drawn[index]] = False
    return np.concatenate(drawn)


def _cells_at(positions: Floats, raster: Raster, is_free: np.ndarray, problem: Problem) -> Indices:
    """The nearest free cell in sight of each position. They are marked as taken."""
    count = min(_NEAR_CELLS, len(is_free))
    nearest = KDTree(raster.centres).query(positions, range(1, count + 1))[1]
    is_seen = in_sight(problem.plan.walkable, positions[:, None], raster.centres[nearest])
    cells = np.empty(len(positions), np.int64)
    for person, (options, seen) in enumerate(zip(nearest, is_seen, strict=True)):
        if not len(free := options[seen & is_free[options]]):
            raise InputError(
                f"People do not fit the grid near {problem.plan.levels.place(positions[person])}. "
                "Use a smaller cell_size, or move them apart."
            )
        cells[person], is_free[free[0]] = free[0], False
    return cells


def _is_reached(network: Network, constraints: RouteConstraints) -> np.ndarray:
    return np.isfinite(find_walk(network, constraints).metres)


def _best_shift(problem: Problem, size: float) -> tuple[float, float]:
    """That of the plain raster which misses the fewest doors. Checkpoints rely on this choice."""
    plan, best, most = problem.plan, (_SHIFTS[0], _SHIFTS[0]), -1
    for shift in product(_SHIFTS, _SHIFTS):
        raster = rasterise(plan, size=size, shift=shift)
        doors = len(np.unique(raster.doors[raster.doors != NONE]))
        if doors > most and _lost_place(problem, raster, size) is None:
            best, most = shift, doors
        if most == len(plan.doors):
            break
    return best


def _lost_place(problem: Problem, raster: Raster, size: float) -> Sequence[float] | None:
    """An exit with no cell, a stair with no link, or a start area that is cut off, if any."""
    if missed := set(range(len(problem.plan.exits))) - set(raster.exit):
        return problem.plan.exits[min(missed)].centre
    levels = problem.plan.levels
    on_stairs = stair_door_names(problem.plan)
    steps = [door for door in problem.plan.doors if door.name in on_stairs]
    cuts = shapely.get_coordinates([door.line for door in steps]).reshape(-1, 2, 2)
    crossed = crossings(raster.centres, raster.link_ends, cuts, levels)[1]
    if missed := set(range(len(steps))) - set(crossed):
        return steps[min(missed)].centre
    network = as_network(raster, levels, size=size, slowness=np.ones(len(raster.exit)))
    is_cut_off = ~_is_reached(network, RouteConstraints(np.zeros(len(problem.rules.flows), int)))
    occupied = shapely.union_all([source.area for source in problem.sources])
    lost = raster.centres[is_cut_off & shapely.intersects_xy(occupied, raster.centres)]
    if len(lost) * size**2 <= _LARGEST_NOOK:
        return None
    return lost[levels.of(lost) == levels.of(lost[0])].mean(axis=0).tolist()
