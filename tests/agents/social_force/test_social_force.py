"""What people do in the social-force model, and what they never do."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from agents.social_force.crowd import SocialForceCrowd
from agents.social_force.physics.records import BLOCK
from benchmarks import social_force, time_step
from geometry import Room
from tests.agents.rig import emptied, layout_of, states
from tests.support import corridor, rooms, trap, two_rooms


def crowd_in(plan, preset="design", *, seed=0, threads=1, **options):
    layout = layout_of("social-force", plan, preset, **options)
    return SocialForceCrowd(layout, seed=seed, threads=threads)


def test_a_lone_walker_relaxes_to_the_desired_speed():
    crowd = crowd_in(corridor(30, 4), positions=[(1, 2)], speed_spread=0)
    crowd.advance(0.5)
    assert crowd.people().velocity[0, 0] == pytest.approx(1.34 * (1 - np.exp(-1)), rel=0.01)
    crowd.advance(10)
    assert crowd.people().position[0] == pytest.approx([1 + 1.34 * 9.5, 2], abs=0.03)


@given(rooms(), st.sampled_from([0, 30]), st.integers(0, 99))
def test_nobody_crosses_a_wall_at_ten_metres_a_second(room, noise, seed):
    plan = room.plan()
    options = {"free_speed": 10, "noise": noise, "casualties": "never", "seed": seed}
    crowd = crowd_in(plan, "panic", people=round(1.5 * plan.walkable.area), **options)
    before = {}
    for people in states(crowd, until=2, every=0.005):
        now = dict(zip(people.id.tolist(), people.position.tolist(), strict=True))
        moves = shapely.linestrings([[before.get(k, place), place] for k, place in now.items()])
        assert shapely.distance(moves, plan.walls).min() > 0
        assert shapely.contains_xy(plan.floor, people.position).all()
        before = now


@given(
    rooms(), st.sampled_from(["design", "lab"]), st.sampled_from([0.1, 1, 4]), st.integers(0, 99)
)
def test_everyone_leaves_any_room(room, preset, density, seed):
    plan = room.plan()
    people = max(round(density * plan.walkable.area), 1)
    crowd = emptied(crowd_in(plan, preset, people=people, seed=seed), until=900)
    assert crowd.evacuated.sum() == people


@pytest.mark.parametrize("preset", ["design", "paper", "panic"])
@pytest.mark.parametrize("door", [0.4, 0.55, 0.7])
def test_door_posts_never_stop_a_lone_walker(preset, door):
    crowd = crowd_in(two_rooms(door), preset, positions=[(4.4, 0.5)], free_speed=0.8)
    assert emptied(crowd, until=40).evacuated.sum() == 1


def test_people_find_their_way_out_of_a_trap():
    crowd = emptied(crowd_in(trap(), people=12, start=(5, 2.5, 7, 5.5)))
    assert crowd.evacuated.sum() == 12
    assert 7 / 1.61 < crowd.time < 25


def test_people_who_coincide_part_and_leave():
    crowd = crowd_in(corridor(10, 4), "paper", positions=[(2, 2)] * 4)
    crowd.advance(0.2)
    assert len(np.unique(crowd.people().position.round(1), axis=0)) == 4
    assert emptied(crowd).evacuated.sum() == 4


def test_noise_has_the_variance_of_theory_at_any_time_step():
    grid = np.mgrid[5:95:3, 5:95:3].reshape(2, -1).T
    for dt in (0.01, 0.002):
        crowd = crowd_in(
            corridor(100, 100), "paper", positions=grid, noise=10, time_step=dt, aim="route"
        )
        crowd.advance(2)
        # An Ornstein–Uhlenbeck process: (c V0/τ)² × 1 ms × τ/2.
        assert crowd.people().velocity[:, 1].var() == pytest.approx(400 * 0.001 * 0.25, rel=0.12)


def test_the_tendency_force_pulls_towards_the_exits_centre_line():
    crowd = crowd_in(corridor(30, 10), "paper", positions=[(1, 8)], tendency=1, aim="route")
    crowd.advance(0.01)
    stiffness = 2 * 80 * 1.0 / (10 * 0.5)
    assert crowd.people().velocity[0, 1] == pytest.approx(-stiffness * 3 / 80 * 0.01, rel=0.02)


def test_pressure_in_a_single_file_is_the_weight_of_those_behind():
    positions = [(7.6 - 0.61 * k, 0.31) for k in range(8)]
    options = {"repulsion": 0, "flow_rates": {"exit east": 0.01}, "patience": 1e6}
    crowd = crowd_in(corridor(8, 0.62), "paper", positions=positions, **options)
    crowd.advance(15)
    behind = np.arange(6, -1, -1)
    drive = 80 * 1.0 / 0.5
    expected = (2 * behind + 1) * drive / (2 * np.pi * 0.3)
    assert crowd.people().pressure[1:] == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("rule", ["vanish", "obstacle"])
def test_casualties_lie_still_and_only_obstacles_block_the_way(rule):
    plan = Room(8, 8).with_exit("east", at=4, width=1).plan()
    crowd = emptied(crowd_in(plan, "panic", people=100, free_speed=5, casualties=rule), until=150)
    people = crowd.people()
    assert people.is_casualty.sum() == crowd.casualties > 0
    assert not people.velocity[people.is_casualty].any()
    assert crowd.evacuated.sum() + len(people.id) == 100
    assert people.is_casualty.all() == (rule == "vanish")


def test_threads_do_not_change_a_single_digit():
    plan = Room(60, 60).with_exit("east", at=30, width=8).with_pillar(50, 30, radius=2).plan()
    layout = layout_of("social-force", plan, people=BLOCK + 1500, noise=1)
    crowds = [SocialForceCrowd(layout, seed=3, threads=threads) for threads in (1, 2)]
    for crowd in crowds:
        crowd.advance(3)
    assert crowds[0].evacuated.sum() > 0
    for one, two in zip(*(crowd.people() for crowd in crowds), strict=True):
        assert np.array_equal(one, two)


def test_the_chosen_step_gives_the_time_of_a_millisecond_step():
    own, _ = time_step.mean_time("lab", runs=24, people=50)
    fine, _ = time_step.mean_time("lab", runs=24, people=50, time_step=0.001)
    assert own == pytest.approx(fine, rel=0.03)


def test_a_single_file_keeps_its_time_gap():
    positions = [(2 + 0.9 * k, 0.4) for k in range(40)]
    changes = {"repulsion": 0, "radius": 0.2, "radius_spread": 0, "time_gap": 0.7}
    changes["personal_distance"] = 0.1
    crowd = crowd_in(corridor(60, 0.8), "lab", positions=positions, **changes)
    crowd.advance(3)
    assert crowd.people().velocity[5, 0] == pytest.approx((0.9 - 0.4 - 0.1) / 0.7, rel=0.02)


def test_the_speed_benchmark_runs():
    assert np.isfinite(social_force.our_cost(social_force.layout_for(200, "paper"), seconds=0.5))


def test_a_switch_contact_has_its_full_force_at_any_overlap():
    changes = {"contact_law": "switch", "k": 1200, "repulsion": 0, "free_speed": 1e-9}
    for gap in (0.59, 0.3):
        crowd = crowd_in(corridor(10, 4), "paper", positions=[(2, 2), (2, 2 + gap)], **changes)
        crowd.advance(0.001)
        assert crowd.people().velocity[1, 1] == pytest.approx(
            1200 / 80 * 0.5 * -np.expm1(-0.001 / 0.5), rel=1e-4
        )
        assert crowd.people().pressure == pytest.approx(1200 / (2 * np.pi * 0.3))


def test_the_paper_preset_empties_the_room_of_the_fast_tracks_in_the_reference_time():
    # 202 ± 3 s comes from an independent program, in which people go once their body is out.
    plan = Room(30, 30).with_exit("east", at=15, width=2).plan()
    # Ours scatter by 4 s from seed to seed.
    layout = layout_of("social-force", plan, "paper", people=1000)
    times = [emptied(SocialForceCrowd(layout, seed=seed)).time for seed in range(4)]
    assert np.mean(times) == pytest.approx(202, abs=9)
