"""What a scenario can ask for, in every model, against hand calculations."""

import numpy as np
import pytest

from geometry import Closure, Distribution, Group, Inflow, Room, Scenario, SlowArea
from solvers import run_evacuation
from tests.support import corridor, two_rooms

TWO_EXITS = Room(12, 5).with_exit("west", at=2.5, width=1.3).with_exit("east", at=2.5, width=1.3)


@pytest.fixture(params=["continuum", "social-force", "grid"])
def evacuate(request, tmp_path_factory):
    def evacuate(scenario, **options):
        out, options = (
            tmp_path_factory.mktemp("run"),
            {"mesh_size": 0.3, "frame_interval": 10} | options,
        )
        run = run_evacuation(scenario, model=request.param, out=out, **options)
        total = run.egress.remaining + sum(run.egress.exits.values())
        assert total == pytest.approx(run.summary["people"], rel=1e-10)
        assert min(run.frame(time).fields["density"].min() for time in run.frame_times) >= 0
        return run

    evacuate.model = request.param
    return evacuate


def out_by(run, time, exit=None):
    count = run.egress.exits[exit] if exit else run.summary["people"] - run.egress.remaining
    return np.interp(time, run.egress.time, count)


def test_each_group_walks_at_its_own_speed_after_its_own_delay(evacuate):
    groups = [
        Group(positions=[(1, 1)], speed=1.6),
        Group(positions=[(1, 3)], speed=0.8, delay=70),  # longer than a stall takes
    ]
    run = evacuate(Scenario(corridor(25, 4), groups=groups), mesh_size=0.4)
    assert run.egress.time_until(remaining=1.5) == pytest.approx(24 / 1.6, abs=1.3)
    assert run.evacuation_time == pytest.approx(70 + 24 / 0.8, abs=1.6)


def test_delays_set_the_pace_where_no_exit_does(evacuate):
    delay = Distribution(kind="uniform", low=10, high=50)
    group = Group(area=(0, 0, 3, 30), people=80, delay=delay)
    run = evacuate(Scenario(corridor(4, 30), groups=[group]), mesh_size=0.5)
    assert out_by(run, 10) == 0
    assert out_by(run, 32.5) == pytest.approx(40, abs=1 if evacuate.model == "continuum" else 9)
    assert 49 < run.evacuation_time < 56


def test_assigned_groups_pass_each_other_and_share_no_exit(evacuate):
    groups = [
        Group(area=(0, 0, 4, 5), people=20, exits="exit east"),
        Group(area=(8, 0, 12, 5), people=12, exits=["EXIT WEST"]),
    ]
    run = evacuate(Scenario(TWO_EXITS.plan(), groups=groups, lines={"middle": (6, 0, 6, 5)}))
    exits = run.summary["exits"]
    assert [exits[name]["people"] for name in exits] == pytest.approx([12, 20], abs=0.5)
    assert run.summary["lines"]["middle"]["people"] == pytest.approx(32, abs=0.1)
    assert 20 / 1.3 + 8 / 1.34 - 2 < run.evacuation_time < 35


def test_an_inflow_passes_at_its_rate_and_waits_outside_when_there_is_no_room(evacuate):
    plan = Room(5, 2).with_exit("east", at=1, width=1.1).plan()

    def run(rate):
        inflow = Inflow(entrance=(0, 0, 0, 2), rate=rate, people=50, starts_at=5)
        return evacuate(Scenario(plan, inflows=[inflow]))

    slow, fast = run(0.6), run(20)
    assert out_by(slow, 6) < 0.01
    assert slow.summary["exits"]["exit east"]["flow_per_s"] == pytest.approx(0.6, rel=0.04)
    assert fast.evacuation_time == pytest.approx(5 + 3 + 50 / 1.04, rel=0.06)
    assert fast.summary["peak_density"] < 7


def test_a_closed_exit_sends_people_on_and_one_that_opens_late_lets_them_out(evacuate):
    closures = [
        Closure(opening="exit west", closes_at=10),
        Closure(opening="exit east", opens_at=80),
    ]
    run = evacuate(Scenario(TWO_EXITS.plan(), people=40, start=(0, 0, 5, 5), closures=closures))
    assert out_by(run, 10.5, "exit west") == run.summary["exits"]["exit west"]["people"]
    assert out_by(run, 10.5) == pytest.approx(12.5, abs=1.5)
    assert out_by(run, 79.5, "exit east") == 0
    assert run.evacuation_time == pytest.approx(80 + 27.5 / 1.3, abs=4)


def test_people_turn_back_from_a_door_that_shuts(evacuate):
    room = Room(12, 8).with_exit("east", at=1.5, width=3).with_block(6, 0, 6.2, 1)
    plan = room.with_block(6, 2, 6.2, 6).with_block(6, 7, 6.2, 8).plan()
    near, far = sorted(plan.doors, key=lambda door: door.centre[1])
    closure = Closure(opening=near.name, closes_at=12)
    run = evacuate(Scenario(plan, people=30, start=(0, 0, 5, 3), closures=[closure]))
    doors = run.summary["doors"]
    assert doors[near.name]["people"] == pytest.approx(0.91 * 11, abs=2)
    assert doors[near.name]["people"] + doors[far.name]["people"] == pytest.approx(30, abs=0.5)
    assert run.summary["outcome"] == "empty"


def test_a_group_that_is_cut_off_from_its_exit_takes_another(evacuate):
    plan = TWO_EXITS.with_block(6, 0, 6.2, 2).with_block(6, 3, 6.2, 5).plan()
    group = Group(area=(1, 0, 5, 5), people=10, exits="exit east")
    run = evacuate(Scenario(plan, groups=[group], closures=[Closure(opening="door 1")]))
    assert run.summary["exits"]["exit west"]["people"] > 9.5


def test_people_shut_in_for_good_stall_at_the_door(evacuate):
    plan = two_rooms(1.0)
    closure = Closure(opening=plan.doors[0].name)
    run = evacuate(Scenario(plan, people=10, start=(0, 0, 4, 5), closures=[closure]))
    assert (run.summary["outcome"], run.summary["evacuated"]) == ("stalled", 0)
    assert run.summary["trouble_at"] == pytest.approx([5, 2.5], abs=1.1)


@pytest.mark.parametrize("width", [0.8, 1.6])
def test_an_inner_door_passes_what_an_exit_would_and_reports_its_queue(evacuate, width):
    scenario = Scenario(
        two_rooms(width), people=60, start=(0, 0, 4.8, 5), areas={"a": (0, 0, 5, 5)}
    )
    run = evacuate(scenario, mesh_size=0.2)
    (door,) = run.summary["doors"].values()
    assert door["people"] == pytest.approx(60, abs=0.5)
    assert door["flow_per_s"] == pytest.approx(1.3 * (width - 0.3), rel=0.1)
    assert 30 < door["longest_queue"] < 60
    assert run.summary["exits"]["exit east"]["longest_queue"] < 3
    assert run.measures["density a"][0] == pytest.approx(60 / 25, rel=0.02)


def test_a_slow_area_takes_its_length_over_its_speed(evacuate):
    stairs = SlowArea(area=(5, 0, 15, 2), speed_factor=0.5)
    walker = Group(positions=[(1, 1)], speed=1.2)
    level, slowed = (
        evacuate(Scenario(corridor(20, 2), groups=[walker], slow_areas=areas)).evacuation_time
        for areas in ([], [stairs])
    )
    assert slowed - level == pytest.approx(10 / 0.6 - 10 / 1.2, rel=0.08)


def test_the_quickest_route_evens_out_two_queues_without_dithering(evacuate):
    plan = Room(18, 8).with_exit("north", at=7, width=1).with_exit("north", at=17, width=1).plan()
    options = {"people": 100, "start": (0, 0, 7, 8)}
    nearest = evacuate(Scenario(plan, **options))
    assert nearest.evacuation_time > 0.85 * 100 / 0.91
    run = evacuate(
        Scenario(plan, route_choice="quickest", lines={"between": (11.5, 0, 11.5, 8)}, **options)
    )
    assert run.evacuation_time == pytest.approx(6 + 100 / 1.82, rel=0.12)
    gone_over = run.measures["people between"]
    # A few may think better of it once, but then nobody goes over again.
    after_the_peak = gone_over[gone_over.argmax() :]
    assert (after_the_peak - np.minimum.accumulate(after_the_peak)).max() <= 1
    assert gone_over[-1] > 0.9 * gone_over.max()


def test_the_quickest_route_chooses_between_inner_doors_too(evacuate):
    room = Room(12, 8).with_exit("east", at=2, width=4).with_block(6, 0, 6.2, 1)
    plan = room.with_block(6, 2, 6.2, 6).with_block(6, 7, 6.2, 8).plan()
    run = evacuate(Scenario(plan, people=70, start=(0, 0, 5, 4), route_choice="quickest"))
    assert run.evacuation_time == pytest.approx(8 + 70 / 1.82, rel=0.15)


def test_two_fluids_that_barely_differ_behave_as_one(tmp_path):
    plan, one = two_rooms(1.2), Group(area=(0, 0, 4, 5), people=60)
    halves = [one.changed(people=30), one.changed(people=30, speed=1.4001)]
    runs = [
        run_evacuation(Scenario(plan, groups=groups), preset="lab", out=tmp_path / str(len(groups)))
        for groups in ([one], halves)
    ]
    assert len(runs[1].summary["fluids"]) == 2
    for key in ("evacuation_time_s", "peak_density"):
        assert runs[1].summary[key] == pytest.approx(runs[0].summary[key], rel=0.03)


def test_larger_bodies_pack_less_densely(tmp_path):
    def peak(model, radius):
        scenario = Scenario(
            two_rooms(1.0), groups=[Group(area=(0, 0, 5, 5), people=40, radius=radius)]
        )
        return run_evacuation(scenario, model=model, out=tmp_path, overwrite=True).summary[
            "peak_density"
        ]

    for model in ("continuum", "social-force"):
        assert peak(model, 0.27) < 0.85 * peak(model, 0.18)
