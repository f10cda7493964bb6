"""Storeys and stairs: what is built from them, and what is refused."""

import math

import numpy as np
import pytest
import shapely
from shapely import box

from geometry import (
    Building,
    Group,
    InputError,
    Ramp,
    Scenario,
    Storey,
    example_path,
    mesh_plan,
    read_scenario,
)
from tests.buildings import RISE, RUN, crowded, exit_at, flight, random_tower, tower, two_stairs

GROUND = Storey(name="ground", elevation=0, floor=box(0, 0, 12, 6), exits=(exit_at(12, 2, 12, 4),))
UPPER = Storey(name="upper", elevation=RISE, floor=box(0, 0, 12, 6))
IN_MID_ROOM = flight("steps", (3, 2, 3, 3), (3 + RUN, 2, 3 + RUN, 3))


@pytest.mark.parametrize(
    ("riser", "tread", "speed"),
    [(191, 254, 0.86), (178, 279, 0.92), (165, 305, 0.99), (165, 330, 1.05)],
)
def test_the_speed_on_a_stair_is_that_of_the_sfpe_table(riser, tread, speed):
    stair = IN_MID_ROOM.changed(riser=riser / 1000, tread=tread / 1000)
    assert 1.34 * stair.speed_factors[0] == pytest.approx(speed, rel=0.02)


def test_a_stair_in_mid_room_is_cut_out_of_both_floors():
    building = Building(storeys=[GROUND, UPPER], stairs=[IN_MID_ROOM])
    for name in ("ground", "upper"):
        assert building.floor_of(name).area == pytest.approx(72 - RUN)
    assert any("cut out of" in notice for notice in building.notices)


@pytest.mark.parametrize("seed", range(6))
def test_a_building_is_one_mesh_at_its_true_heights(seed):
    scenario, width, _ = random_tower(seed)
    storeys, mesh = scenario.plan.storeys, mesh_plan(scenario.plan)
    height = storeys[1].elevation
    slope = math.hypot(height, height * 0.28 / 0.18)
    area = 20 * len(storeys) + (len(storeys) - 1) * width * (slope + 2 * width + 0.1)
    a, b, c = mesh.true_points[mesh.triangles].swapaxes(0, 1)
    assert np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2 == pytest.approx(area)
    assert mesh.node_areas.sum() == pytest.approx(area)
    edges = {
        frozenset(edge)
        for corners in mesh.triangles
        for edge in zip(corners, np.roll(corners, 1), strict=True)
    }
    assert len(mesh.points) - len(edges) + len(mesh.triangles) == 1  # one piece, with no hole


@pytest.mark.parametrize(
    ("stair", "message"),
    [
        (flight("s", (14, 2, 14, 3), (9, 2, 9, 3)), r'"s" misses its storey "upper".*\(14'),
        (flight("s", (3, 2, 3, 3), (7, 2, 7, 3), storeys=("attic", "ground")), "attic"),
        (flight("s", (3, 2, 3, 3), (7, 2, 7, 3), storeys=("ground", "upper")), "Swap its top"),
        (flight("s", (3, 2, 3, 3), (3.5, 2, 3.5, 3)), "ladder"),
        (flight("s", (3, 2, 3, 2.2), (7, 2, 7, 2.2)), "0.20 m wide"),
        (flight("upper", (3, 2, 3, 3), (7, 2, 7, 3)), "name of its own"),
    ],
)
def test_a_stair_that_does_not_fit_is_refused(stair, message):
    with pytest.raises(InputError, match=message):
        Building(storeys=[GROUND, UPPER], stairs=[stair])


def test_people_on_a_storey_with_no_way_out_are_refused():
    with pytest.raises(InputError, match="upper"):
        crowded(Building(storeys=[GROUND, UPPER]), 10)
    with pytest.raises(InputError, match="floor 2"):
        crowded(tower().closing("well from floor 2"), 10)


def test_a_place_must_name_its_storey():
    with pytest.raises(InputError, match="which storey"):
        Scenario(two_stairs(), groups=[Group(area=(0, 0, 2, 2), people=3)])


def test_odd_steps_and_steep_ramps_get_a_note():
    for stair, words in (
        (IN_MID_ROOM.changed(riser=0.22, tread=0.22), "outside the SFPE's table"),
        (IN_MID_ROOM.changed(riser=0.165, tread=0.33), "its steps make 27°"),
        (flight("ramp", (3, 2, 3, 3), (9, 2, 9, 3), kind=Ramp), "Give it a speed_factor"),
    ):
        assert words in " ".join(Building(storeys=[GROUND, UPPER], stairs=[stair]).notices)


def test_a_scenario_file_gives_storeys_and_stairwells():
    plan = read_scenario(example_path("three-storeys")).scenario.plan
    assert [storey.elevation for storey in plan.storeys] == [0, 3.4, 6.8]
    assert len(plan.stairs) == 4
    heights = plan.levels.true(shapely.get_coordinates(plan.floor))[:, 2]
    assert np.unique(heights.round(6)).tolist() == [0, 1.7, 3.4, 5.1, 6.8]


def test_a_stair_in_no_stairwell_does_not_answer_to_the_name_none():
    building = Building(storeys=[GROUND, UPPER], stairs=[IN_MID_ROOM])
    assert (len(building.stairs_named("Steps")), building.stairs_named("none")) == (1, [])
