"""Whole evacuations, through the public function."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely.affinity import rotate, translate

from geometry import InputError, Room, Scenario, example_path, read_plan
from solvers import run_evacuation
from tests.support import corridor, plan_of, rooms, trap, two_rooms

SMALL = Room(8, 5).with_exit("east", at=2.5, width=1.2).plan()


@pytest.fixture(scope="module")
def evacuate(tmp_path_factory):
    def evacuate(scenario, **options):
        options = {"frame_interval": 5} | options
        return run_evacuation(scenario, out=tmp_path_factory.mktemp("run"), **options)

    return evacuate


@pytest.mark.parametrize("width", [0.8, 2.0])
def test_one_exit_takes_people_over_capacity(evacuate, width):
    run = evacuate(Scenario(Room(8, 5).with_exit("east", at=2.5, width=width).plan(), people=90))
    capacity = 1.3 * (width - 0.3)
    assert 89.5 / capacity <= run.evacuation_time < 90 / capacity + 1
    assert (-np.diff(run.egress.remaining) / 0.25).max() <= capacity * (1 + 1e-9)


def test_an_inner_door_passes_what_an_exit_would(evacuate):
    run = evacuate(Scenario(two_rooms(0.9), people=50, start=(0, 0, 5, 5)))
    assert 20 / (run.summary["t90_s"] - run.summary["t50_s"]) == pytest.approx(0.78, rel=0.01)


def test_a_lone_walker_takes_distance_over_speed(evacuate):
    run = evacuate(Scenario(corridor(42, 2), people=1, start=(0, 0, 4, 2)))
    # Starting from rest costs 0.75 s, by the linear equations of v and p.
    assert run.evacuation_time == pytest.approx(40 / 1.34 + 0.75, rel=0.03)


def test_everyone_leaves_a_u_shaped_trap(evacuate):
    run = evacuate(Scenario(trap(), people=12, start=(5, 2.5, 7, 5.5)))
    assert run.summary["outcome"] == "empty"
    # No one can leave before walking out of the U and round it.
    assert np.interp(7 / 1.34, run.egress.time, run.egress.remaining) > 11.99
    assert run.evacuation_time < 25


@given(
    room=rooms(),
    preset=st.sampled_from(["design", "lab", "panic", "paper"]),
    density=st.sampled_from([0.2, 1.0, 5.4]),
)
def test_people_are_conserved_and_density_is_never_negative(evacuate, room, preset, density):
    scenario = Scenario(room.plan(), density=density)
    run = evacuate(scenario, preset=preset, mesh_size=0.35, max_time=15, frame_interval=1)
    assert run.summary["outcome"] in ("empty", "time limit")
    total = run.egress.remaining + sum(run.egress.exits.values())
    assert total == pytest.approx(scenario.people, rel=1e-10)
    assert all((np.diff(count) >= 0).all() for count in run.egress.exits.values())
    assert min(run.frame(time).fields["density"].min() for time in run.frame_times) >= 0


@given(room=rooms())
def test_any_room_empties(evacuate, room):
    assert evacuate(Scenario(room.plan(), density=0.6)).summary["outcome"] == "empty"


def test_halving_the_mesh_size_changes_the_time_by_under_3_percent(evacuate):
    scenario = Scenario(read_plan(example_path("classroom")), people=31)
    coarse = evacuate(scenario)
    fine = evacuate(scenario, mesh_size=coarse.summary["mesh_size_m"] / 2)
    assert fine.evacuation_time == pytest.approx(coarse.evacuation_time, rel=0.03)


def test_turning_a_plan_and_moving_it_onto_a_map_changes_only_the_places(evacuate):
    def moved(shape):
        return translate(rotate(shape, 33, origin=(0, 0)), 412_000, 5_300_000)

    plan = two_rooms(1.0)
    far = plan_of(moved(plan.floor), shapely.get_coordinates(moved(plan.exits[0].line)).ravel())
    here, there = (evacuate(Scenario(p, people=50)).summary for p in (plan, far))
    assert there["evacuation_time_s"] == pytest.approx(here["evacuation_time_s"], rel=0.01)
    assert shapely.dwithin(far.floor, shapely.Point(there["peak_density_at"]), 1e-6)


def test_a_stall_ends_the_run_and_is_located(evacuate):
    # The boundary layers of this door leave nothing of it.
    run = evacuate(
        Scenario(two_rooms(0.5), people=20, start=(0, 0, 4, 5)), parameters={"boundary_layer": 0.25}
    )
    assert run.summary["outcome"] == "stalled"
    assert run.evacuation_time is None
    assert run.summary["remaining"] == pytest.approx(20)
    assert run.summary["trouble_at"] == pytest.approx([5, 2.5], abs=0.5)


def test_a_run_that_breaks_down_says_so(evacuate):
    run = evacuate(Scenario(SMALL), parameters={"panic_strength": 1e300, "critical_density": 1.5})
    assert run.summary["outcome"] == "diverged"
    assert run.summary["trouble_at"][0] > 6
    assert run.summary["remaining"] + run.summary["evacuated"] == pytest.approx(40)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parameters": {"viscosity": -1}}, "viscosity .* cannot be -1"),
        ({"parameters": {"V0": "nan"}}, "free_speed .* finite"),
        ({"parameters": {"frction": 2}}, "Did you mean friction"),
        ({"parameters": {"friction": 0.1}}, "no bound"),
        ({"parameters": {"max_density": 0.5}}, "do not fit"),
        ({"parameters": {"boundary_layer": 0.6}}, "passes nobody"),
        ({"preset": "calm"}, "no preset"),
        ({"probes": [(9, 9)]}, "not on the walkable floor"),
        ({"max_time": 0}, "above zero"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        run_evacuation(Scenario(SMALL), out=tmp_path / "run", **options)
    assert not (tmp_path / "run").exists()
