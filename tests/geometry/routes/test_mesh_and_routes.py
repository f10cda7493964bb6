import math

import numpy as np
import pytest
import shapely
from hypothesis import given

from geometry import InputError, Room, Scenario, find_routes, mesh_plan
from geometry.meshing.interpolation import locate, spread
from geometry.routes.catchments import share_out
from geometry.routes.router import Router
from tests.support import corridor, plan_of, rooms, trap, two_rooms


def at(mesh, field, *point):
    nodes, weights = locate(mesh, np.array([point]))
    return weights[0] @ field[nodes[0]]


@given(rooms())
def test_any_room_is_covered_and_every_node_has_a_way_out(room):
    plan = room.plan()
    mesh = mesh_plan(plan)
    assert mesh.cell_areas.min() > 0
    assert mesh.node_areas.sum() == pytest.approx(plan.walkable.area, rel=0.02)
    for exit, edges in zip(plan.exits, mesh.exit_edges, strict=True):
        length = np.linalg.norm(np.diff(mesh.points[edges], axis=1), axis=2).sum()
        assert length == pytest.approx(exit.width, abs=0.011)

    routes = find_routes(plan, mesh)
    exits = shapely.MultiLineString([exit.line for exit in plan.exits])
    straight = shapely.distance(exits, shapely.points(mesh.points))
    assert np.isfinite(routes.distance).all()
    assert (routes.distance > straight - 0.011).all()
    assert np.linalg.norm(routes.heading, axis=1) == pytest.approx(1)


def test_the_route_out_of_a_trap_goes_round_it():
    plan = trap()
    mesh = mesh_plan(plan, size=0.1)
    routes = find_routes(plan, mesh)
    taut = shapely.LineString([(6.5, 4.5), (4, 5.8), (4, 6), (7.2, 6), (10, 4.75)]).length
    # Keeping clear of the walls lengthens the way a little.
    assert taut < at(mesh, routes.distance, 6.5, 4.5) < 1.12 * taut
    assert at(mesh, routes.heading, 6.5, 4.5)[0] < -0.8


def test_the_nearest_exit_is_the_nearest_on_foot():
    room = Room(10, 8).with_exit("east", at=1, width=1).with_exit("west", at=1, width=1)
    plan = room.with_block(8, 0, 8.2, 7).plan()
    mesh = mesh_plan(plan)
    routes = find_routes(plan, mesh)
    assert at(mesh, routes.exit, 7, 1) == pytest.approx(1)
    assert at(mesh, routes.distance, 7, 1) == pytest.approx(7, rel=0.01)


def test_no_route_leads_through_a_slit():
    plan = Room(8, 6).with_exit("east", at=1, width=1).with_block(4, 0.1, 4.2, 5).plan()
    mesh = mesh_plan(plan)
    assert at(mesh, find_routes(plan, mesh).distance, 3, 1) > 2 * math.hypot(1, 4)


@given(rooms())
def test_no_gap_is_left_that_nobody_fits_through(room):
    assert all(door.width > 0.349 for door in room.plan().doors)


@pytest.mark.parametrize("wall", [0.05, 0.4])
def test_a_door_is_found_once(wall):
    assert [door.width for door in two_rooms(0.9, wall).doors] == pytest.approx([0.9])


@pytest.mark.parametrize(
    ("walls", "expected"),
    [([(0.9, 6)], [0.9]), ([(0.6, 5.4)], [0.6, 0.6]), ([(0, 2), (2.7, 3.3), (4, 6)], [0.7, 0.7])],
)
def test_doors_are_found_in_corners_and_beside_piers(walls, expected):
    room = Room(10, 6).with_exit("east", at=3, width=3)
    for low, high in walls:
        room = room.with_block(5, low, 5.2, high)
    assert [door.width for door in room.plan().doors] == pytest.approx(expected)


def test_furniture_and_plain_corners_make_no_doors():
    room = Room(8, 6).with_exit("east", at=3, width=1).with_pillar(6, 1, radius=0.4)
    assert room.with_block(2.5, 2.5, 3, 3.5).plan().doors == ()
    bend = shapely.box(0, 0, 10, 2) | shapely.box(8, 0, 10, 10)
    assert plan_of(bend, (8, 10, 10, 10)).doors == ()


def test_a_spread_crowd_has_its_number_and_its_centre():
    plan = corridor(10, 4)
    mesh = mesh_plan(plan)
    scenario = Scenario(plan, people=12, start=(-5, 1.03, 3.1, 2.7))
    people = spread(mesh, area=scenario.start_area, amount=12) * mesh.node_areas
    assert people.sum() == pytest.approx(12, rel=1e-13)
    assert people @ mesh.points / 12 == pytest.approx([1.55, 1.865])


@pytest.mark.parametrize(("size", "message"), [(1e-4, "limit"), (9, "resolve"), (-1, "above zero")])
def test_absurd_mesh_sizes_are_refused(size, message):
    with pytest.raises(InputError, match=message):
        mesh_plan(corridor(10, 4), size=size)


def test_nobody_who_is_past_a_door_is_sent_back_through_it():
    """The door lies along the way, so that a step through it and back costs next to nothing."""
    room = Room(10, 6).with_exit("west", at=1, width=2)
    plan = room.with_block(0, 2, 5, 2.2).with_block(6.2, 2, 10, 2.2).plan()
    mesh = mesh_plan(plan)
    network, (door,) = Router(plan, mesh).network, range(1, 1 + len(plan.doors))
    nobody, before = np.zeros(len(mesh.points)), np.full(len(mesh.points), door)
    catchment = share_out(network, nobody, np.ones(2), 1.3, before)
    assert (catchment[mesh.points[:, 1] > 2.3] == door).all()
    assert (catchment[mesh.points[:, 1] < 1.9] == 0).all()
