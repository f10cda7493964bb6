import pickle
from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import LineString

from analysis.results.stored_plan import load_plan, store_plan
from geometry import InputError, mesh_plan
from geometry.building.doors import Door
from tests.support import plan_of, two_rooms

ROOM = shapely.box(0, 0, 6, 4)


def with_door(name, *ends):
    return replace(two_rooms(1), named_doors=(Door(name, LineString(ends)),))


@pytest.mark.parametrize(
    "ends", [[(5.1, 2.05), (5.1, 2.9)], [(5.1, 1), (5.1, 4)], [(5, 0), (5, 5)], [(5, 2), (5.2, 3)]]
)
def test_a_named_door_runs_from_wall_to_wall_and_is_not_found_again(ends):
    (door,) = with_door("kitchen", *ends).doors
    assert (door.name, door.width) == ("kitchen", pytest.approx(1, abs=0.02))


@pytest.mark.parametrize(
    ("name", "ends", "message"),
    [("a", [(2, 1), (2, 3)], "wall to wall"), (None, [(5, 2), (5, 3)], "its own name")],
)
def test_a_bad_door_is_refused(name, ends, message):
    with pytest.raises(InputError, match=message):
        with_door(name or two_rooms(1).exits[0].name, *ends)


def test_names_are_distinct_and_survive_copying(tmp_path):
    plan = replace(with_door("door 1", (2, 0), (2, 5)), areas={"stage": ROOM})
    assert [door.name for door in plan.doors] == ["door 1", "door 2"]
    store_plan(tmp_path / "plan.json", plan)
    assert load_plan(tmp_path / "plan.json") == pickle.loads(pickle.dumps(plan)) == plan


@pytest.mark.parametrize(
    "detail",
    [
        shapely.Point(3, 2).buffer(0.001),
        shapely.Point(3, 2).buffer(0.09),
        shapely.box(3, 0, 3.01, 0.01),
        shapely.box(3, 0, 3.003, 3),
        shapely.box(2, 0.01, 4, 1),
        shapely.Polygon([(2, -1), *((2 + k / 50, k % 2 / 50) for k in range(100)), (4, -1)]),
    ],
)
def test_fine_detail_does_not_collapse_the_time_step(detail):
    def step(floor):
        mesh = mesh_plan(plan_of(floor, (6, 1.4, 6, 2.6)), size=0.3)
        assert mesh.node_areas.sum() == pytest.approx(floor.area, abs=0.03)
        corners = mesh.points[mesh.triangles]
        middles = (corners + np.roll(corners, 1, axis=1)) / 2
        faces = np.linalg.norm(middles - corners.mean(axis=1, keepdims=True), axis=2)
        around = np.bincount(mesh.triangles.ravel(), (faces + np.roll(faces, -1, axis=1)).ravel())
        return (mesh.node_areas / around).min()

    assert step(ROOM - detail) > 0.4 * step(ROOM)
