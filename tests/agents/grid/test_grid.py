import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter

from agents.common.meters import new_meters
from agents.grid.crossings import find_crossings
from agents.grid.crowd import GridCrowd
from agents.grid.lattice import NONE
from agents.grid.moves import Rules, Ways, new_board, step
from agents.grid.potential import smoothed
from agents.grid.raster import rasterise
from geometry import InputError, Room
from tests.agents.rig import emptied, layout_of
from tests.support import corridor, rooms, trap

HALL = Room(10, 10).with_exit("east", at=5, width=0.4).plan()
NO_CAP = layout_of("grid", HALL, "paper").problem
METERS = new_meters(NO_CAP, top_speed=1.0)


def board_with(raster, cells):
    return new_board(np.array(cells), len(raster.centres))


def ways_of(potential, raster):
    crossings = find_crossings(raster, NO_CAP.gates)
    catchment, is_open = np.full((1, 625), NONE), np.ones((1, 1), bool)
    return Ways(potential[None], catchment, is_open, np.ones((1, 625)), crossings)


def cell_at(raster, *point):
    return np.linalg.norm(raster.centres - point, axis=1).argmin()


@pytest.mark.parametrize("sidestep", [False, True])
def test_a_step_equals_the_rule_applied_cell_by_cell(sidestep):
    raster, random = rasterise(HALL, size=0.4), np.random.default_rng(0)
    raster.exit[:] = NONE
    potential = random.random(625)
    cells, order = random.choice(625, 250, replace=False), random.permutation(250)

    where = [divmod(cell, 25) for cell in cells]

    def block(x, y):
        return [
            (i, j)
            for i in (x - 1, x, x + 1)
            for j in (y - 1, y, y + 1)
            if 0 <= min(i, j) <= max(i, j) < 25
        ]

    for person in order:
        taken = set(where)
        options = [
            c for c in block(*where[person]) if not (sidestep and c in taken - {where[person]})
        ]
        scores = [potential[25 * x + y] + 0.7 * len(taken & {*block(x, y)}) / 9 for x, y in options]
        if (best := options[np.argmin(scores)]) not in taken:
            where[person] = best

    board, rules = board_with(raster, cells), Rules(0.7, 0.0, 1.0, 0.3, 1.0, sidestep, False)
    step(board, raster, ways_of(potential, raster), rules, METERS, 0, order, random.random(250))
    assert [divmod(cell, 25) for cell in board.cell] == where


def test_ties_favour_no_direction():
    raster = rasterise(HALL, size=0.4)
    centre = cell_at(raster, 5, 5)
    potential = (np.arange(625) == centre).astype(float)
    rules, chosen = Rules(0.0, 0.0, 1.0, 0.3, 1.0, True, False), []
    ways = ways_of(potential, raster)
    for draw in (np.arange(3360) + 0.5) / 3360:
        board = board_with(raster, [centre])
        step(board, raster, ways, rules, METERS, 0, np.array([0]), np.array([draw]))
        chosen.append(board.cell[0])
    assert np.unique(chosen, return_counts=True)[1] == pytest.approx([420] * 8, rel=0.05)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("euclidean", 5), ("manhattan", 7), ("chebyshev", 4), ("walking", 1 + 3 * np.sqrt(2))],
)
def test_each_potential_measures_its_distance(name, expected):
    layout = layout_of("grid", HALL, potential=name)
    assert GridCrowd(layout, seed=0)._ways.potential[0][
        cell_at(layout.raster, 9.8 - 1.6, 5 + 1.2)
    ] == pytest.approx(expected)


def test_smoothing_is_gaussian_and_stops_at_a_thin_wall():
    spike = np.zeros((25, 25))
    spike[12, 12] = 1
    blurred = smoothed(spike.ravel(), rasterise(HALL, size=0.4).links, sigma=2).reshape(25, 25)
    assert blurred == pytest.approx(gaussian_filter(spike, 2), abs=0.002)

    plan = Room(10, 10).with_exit("east", at=5, width=1).with_block(5.19, 0, 5.2, 9).plan()
    raster = rasterise(plan, size=0.4)
    x, y = raster.centres.T
    blurred = smoothed(1.0 * ((x < 5.2) & (y < 3)), raster.links, sigma=1)
    assert blurred[x > 5.2].max() < 1e-9


@given(rooms(), st.sampled_from([0.0, 1.5]), st.sampled_from([0, 0.5, 1]))
def test_no_link_crosses_a_wall_and_everyone_leaves(room, smoothing, stress):
    plan = room.plan()
    people = round(2 * plan.walkable.area)
    layout = layout_of("grid", plan, people=people, smoothing=smoothing, stress=stress)
    centres, links = layout.raster[:2]
    cell, move = np.nonzero(links != NONE)
    lines = shapely.linestrings(np.stack([centres[cell], centres[links[cell, move]]], axis=1))
    assert shapely.contains(plan.floor, lines).all()
    assert emptied(GridCrowd(layout, seed=0), until=600).evacuated.sum() == people


@pytest.mark.parametrize("width", [0.5, 0.7, 0.8, 0.9, 1.1])
def test_flow_follows_the_drawn_width_and_not_the_cells(width):
    plan = Room(10, 10).with_exit("east", at=5, width=width).plan()
    crowd = emptied(GridCrowd(layout_of("grid", plan, "lab", people=200), seed=0))
    assert 200 / crowd.time / width == pytest.approx(1 / 0.4 / (0.4 / 1.4 + 0.82), rel=0.08)


def test_steps_become_seconds_at_the_free_speed():
    layout = layout_of("grid", corridor(40, 2), start=(0, 0, 0.4, 2))
    assert emptied(GridCrowd(layout, seed=0)).time == pytest.approx(39.8 / 1.34, abs=0.5)


def test_only_the_walking_potential_leads_out_of_a_trap():
    def evacuated(potential):
        layout = layout_of("grid", trap(), people=5, start=(5, 3, 7, 5), potential=potential)
        return emptied(GridCrowd(layout, seed=0), until=30).evacuated.sum()

    assert (evacuated("walking"), evacuated("euclidean")) == (5, 0)


def test_more_people_than_cells_are_refused():
    with pytest.raises(InputError, match="do not fit"):
        layout_of("grid", HALL, people=8, start=(1.01, 1.01, 2.19, 2.19))
