import numpy as np
import pytest
import scipy.sparse
import shapely

from geometry import InputError, Room, Scenario, SlowArea, mesh_plan
from geometry.meshing.diffusion import Diffusion
from geometry.meshing.mesh import graded_mesh
from geometry.meshing.mesh_size import choose_mesh_sizes
from geometry.scenario.details import details_of
from solvers import run_evacuation
from solvers.running.evacuation import scratch_run
from tests.support import corridor


def random_hall(seed):
    """With a pillar, a partition, and the partition's corners and the exit's posts."""
    random = np.random.default_rng(seed)
    length, width = random.uniform([20, 14], [28, 18])
    x, y, at = random.uniform([8, 4, 2], [14, 9, 12])
    room = Room(length, width).with_exit("east", at=at, width=1.2)
    room = room.with_block(x, 0, x + 0.2, y).with_pillar(length - 3, at, radius=0.4)
    return room.plan(), [(x, y), (x + 0.2, y), (length, at - 0.6), (length, at + 0.6)]


def default_mesh(plan, details=()):
    return graded_mesh(plan, choose_mesh_sizes(plan, None, may_grade=True), details)


def longest_edge_at(mesh, *point):
    corners = mesh.points[mesh.triangles]
    near = corners[shapely.dwithin(shapely.polygons(corners), shapely.Point(point), 0.01)]
    return np.linalg.norm(near - np.roll(near, 1, axis=1), axis=2).max()


@pytest.mark.parametrize("seed", range(3))
def test_a_graded_mesh_covers_the_floor_and_is_fine_at_corners_and_posts(seed):
    plan, corners = random_hall(seed)
    mesh = default_mesh(plan)
    assert mesh.node_areas.min() > 0
    assert mesh.node_areas.sum() == pytest.approx(plan.walkable.area, rel=1e-3)
    assert len(mesh.points) < len(mesh_plan(plan).points) / 2
    assert max(longest_edge_at(mesh, *corner) for corner in corners) < 1.6 * mesh.size


def test_a_long_narrow_passage_stays_fine_although_it_has_no_corner():
    plan = Room(60, 20).with_exit("east", at=0.5, width=1).with_block(30, 1, 60, 20).plan()
    mesh = default_mesh(plan)
    assert longest_edge_at(mesh, 45, 0.5) < 1.6 * mesh.size < longest_edge_at(mesh, 10, 10)


def test_what_a_scenario_slows_or_measures_is_resolved():
    plan = Room(30, 20).with_exit("east", at=10, width=1).plan()
    slow = SlowArea(area=(5, 0, 5.4, 20), speed_factor=0.5)
    scenario = Scenario(plan, slow_areas=[slow], lines={"a": (10, 0, 10, 20)})
    mesh = default_mesh(plan, details_of(scenario, [(20, 4)]))
    for point in (5.2, 10), (10, 10), (20, 4):
        assert longest_edge_at(mesh, *point) < 1.6 * mesh.size


@pytest.mark.parametrize(("seed", "preset", "people"), [(0, "design", 12), (1, "lab", 80)])
def test_grading_changes_the_time_and_the_peak_little(seed, preset, people):
    scenario = Scenario(random_hall(seed)[0], people=people)
    with (
        scratch_run(scenario, preset=preset) as graded,
        scratch_run(scenario, preset=preset, mesh_size=graded.summary["mesh_size_m"]) as even,
    ):
        assert graded.summary["nodes"] < even.summary["nodes"] / 2
        assert graded.evacuation_time == pytest.approx(even.evacuation_time, rel=0.03)
        assert graded.summary["peak_density"] == pytest.approx(
            even.summary["peak_density"], abs=0.3
        )
        assert graded.result.evacuated + graded.result.remaining == pytest.approx(people, rel=1e-10)


def test_a_graded_run_resumes_exactly_and_refuses_an_even_mesh(tmp_path):
    scenario = Scenario(random_hall(2)[0], people=30)
    whole = run_evacuation(scenario, out=tmp_path / "whole")
    size = run_evacuation(scenario, max_time=7, out=tmp_path / "cut").summary["mesh_size_m"]
    with pytest.raises(InputError, match="open_mesh_size_m"):
        run_evacuation(scenario, mesh_size=size, out=tmp_path / "cut", resume=True)
    resumed = run_evacuation(scenario, out=tmp_path / "cut", resume=True)
    assert resumed.egress.remaining.tolist() == whole.egress.remaining.tolist()


@pytest.mark.parametrize(
    ("sizes", "model", "message"),
    [((0.5, 0.2), "continuum", "smaller one first"), ((0.2, 0.5), "grid", "Only the continuum")],
)
def test_unfit_pairs_of_sizes_are_refused(sizes, model, message, tmp_path):
    with pytest.raises(InputError, match=message):
        run_evacuation(Scenario(corridor(10, 4)), mesh_size=sizes, model=model, out=tmp_path)


@pytest.mark.parametrize("shape", [(200,), (200, 3)])
def test_skipping_empty_floor_leaves_a_diffusion_as_it_is(shape):
    random = np.random.default_rng(0)
    offsets = (-7, -1, 0, 1, 7)
    sweep = scipy.sparse.diags_array(
        [random.random(200 - abs(k)) for k in offsets], offsets=offsets
    )
    amounts = random.normal(size=shape) * (random.random(shape) < 0.02)
    expected = np.linalg.matrix_power(sweep.toarray(), 5) @ amounts
    assert 0 < np.count_nonzero(expected) < expected.size
    assert Diffusion(sweep, 5)(amounts) == pytest.approx(expected, abs=1e-12)
