"""Whole buildings in the three models, against sums that are done here by hand."""

import math

import numpy as np
import pedpy
import pytest
import pyvista
from shapely import box

from analysis import open_run
from geometry import Building, Closure, Group, InputError, Ramp, Scenario, SlowArea, Storey
from solvers import capacity, compare, compare_layouts, optimize, oscillate, run_evacuation, widths
from solvers.models.registry import MODELS
from solvers.parallel.ranks import alone
from solvers.validation import layouts
from tests.buildings import RISE, RUN, crowded, exit_at, flight, random_tower, tower, two_stairs
from tests.support import STUDIO_WITH_EXIT, python, summary_in

in_each_model = pytest.mark.parametrize("model", MODELS)

PER_METRE = 1.012
"""The SFPE's persons/s on steps of 180/280 mm, for each metre of effective width."""

TOWER = """
[[storeys]]
name = "ground"
elevation = 0
file = "studio.geo"

[[storeys]]
name = "first"
elevation = 3
file = "studio.geo"
close = ["exit"]

[[stairwells]]
name = "well"
top = "first"
bottom = "ground"
line = [0, 1, 0, {end}]
riser = 0.18
tread = 0.28

[[groups]]
storey = "first"
people = 30
"""


@pytest.fixture(autouse=True)
def in_this_process(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "studio.geo").write_text(STUDIO_WITH_EXIT)
    for name, end in (("narrow", 2.9), ("wide", 3.9)):
        (tmp_path / f"{name}.toml").write_text(TOWER.format(end=end))
    with alone():
        yield


@in_each_model
@pytest.mark.parametrize("seed", range(2))
def test_a_random_tower_empties_no_faster_than_its_stair_allows(model, seed):
    scenario, width, door = random_tower(seed)
    run = run_evacuation(scenario, model=model)
    people, storeys = run.result.people, scenario.plan.storeys
    out = sum(run.egress.exits.values())
    assert np.allclose(run.egress.remaining + out, people, rtol=0, atol=1e-9)
    is_climbing = bool(storeys[-1].exits)
    least = (people - 1) / min(PER_METRE * (width - 0.3), 1.3 * (door - 0.3))
    walk = (len(storeys) - 1) * (1.85 * storeys[1].elevation / 0.8 + 3 * width) + 10
    assert least < run.evacuation_time < 1.25 * least + walk
    # Each stair carries everyone from beyond it, and they clear in turn.
    stairs = list(run.result.stairs.values())[:: -1 if is_climbing else 1]
    each = people / len(stairs)
    assert [s.people for s in stairs] == pytest.approx(
        each * np.arange(1, len(stairs) + 1), abs=0.51
    )
    times = [stair.clear_time for stair in stairs] + [run.evacuation_time]
    assert times == sorted(times)


@in_each_model
def test_stacked_floors_do_not_feel_each_other(model):
    def counts(above):
        floor = box(0, 0, 6, 4)
        storeys = [
            Storey(
                name=name,
                elevation=3 * n,
                floor=floor,
                exits=(exit_at(6, 1, 6, 2, name=f"{name} exit"),),
            )
            for n, name in enumerate(("ground", "upper"))
        ]
        groups = [
            Group(storey="ground", positions=[(1, 3)], speed=1.0),
            Group(storey="upper", people=above, speed=1.0, delay=30),
        ]
        run = run_evacuation(
            Scenario(Building(storeys=storeys), groups=groups), model=model, max_time=10
        )
        return run.egress.exits["ground exit"]

    assert counts(60) == pytest.approx(counts(1), abs=0.01)
    assert counts(60)[-1] > 0.9


@in_each_model
def test_a_full_stair_holds_people_back_and_then_empties(model):
    scenario = crowded(tower(2, width=1.0, door=2), 75)
    shut = Closure(opening="well from floor 1 bottom", opens_at=80)
    run = run_evacuation(scenario.changed(closures=[shut]), model=model)
    assert run.egress.remaining[run.egress.time < 80].min() == pytest.approx(75, abs=1e-6)
    area = math.hypot(3, 3 * 0.28 / 0.18) + 2.1
    assert 2 * area < run.result.stairs["well from floor 1"].most_people < 7 * area
    assert run.result.storeys["floor 1"].clear_time > 80
    assert run.evacuation_time == pytest.approx(80 + 75 / (PER_METRE * 0.7) + 4, rel=0.06)


@in_each_model
def test_two_equal_stairs_share_the_load_and_a_lost_one_doubles_the_queue(model):
    scenario = crowded(two_stairs(), 60).changed(route_choice="quickest")
    both = run_evacuation(scenario, model=model).result
    assert [stair.people for stair in both.stairs.values()] == pytest.approx([30, 30], abs=4)
    one = run_evacuation(scenario.changed(closures=[Closure(opening="west")]), model=model).result
    assert [stair.people for stair in one.stairs.values()] == pytest.approx([0, 60], abs=0.51)
    assert one.stairs["east"].flow == pytest.approx(PER_METRE * 0.7, rel=0.03)
    assert one.hand_calculation.time == pytest.approx(one.evacuation_time, rel=0.08)


@pytest.mark.parametrize("model", ["social-force", "grid"])
@pytest.mark.parametrize(
    ("more", "is_climbing", "speed"),
    [({}, False, 0.922), ({}, True, 0.9 * 0.922), ({"kind": Ramp}, False, 1.34)],
)
def test_a_walker_keeps_the_speed_of_the_flight_in_mid_room(model, more, is_climbing, speed):
    names = ["ground", "upper"]
    goal, start = names[:: -1 if is_climbing else 1]
    exits = {goal: (exit_at(0, 0, 0, 6) if is_climbing else exit_at(20, 0, 20, 6),)}
    storeys = [
        Storey(name=name, elevation=3 * RISE * n, floor=box(0, 0, 20, 6), exits=exits.get(name, ()))
        for n, name in enumerate(names)
    ]
    foot = 3 + 3 * RUN
    building = Building(
        storeys=storeys, stairs=[flight("s", (3, 2, 3, 4), (foot, 2, foot, 4), **more)]
    )
    walker = Group(storey=start, positions=[(19 if is_climbing else 1, 3)], speed=1.34)
    path = run_evacuation(Scenario(building, groups=[walker]), model=model).trajectories_on("s")
    in_plan = abs(np.polyfit(path.time, path.position[:, 0], 1)[0])
    assert in_plan * math.hypot(RISE, RUN) / RUN == pytest.approx(speed, rel=0.03)


def test_the_grid_keeps_its_pace_on_a_flight_that_ends_on_a_threshold():
    scenario = layouts.one_flight(40, width=5, length=30)
    by_hand = 30 / 0.922 + 39 / (PER_METRE * 4.7)
    assert run_evacuation(scenario, model="grid").evacuation_time == pytest.approx(
        by_hand, rel=0.15
    )


@in_each_model
def test_slow_areas_lines_and_areas_lie_on_their_own_storey(model):
    def on(storey, **shape):
        return {"storey": storey, **shape}

    scenario = crowded(tower(3), 8).changed(
        lines={n: on(n, line=(2.5, 0, 2.5, 4)) for n in ("floor 0", "floor 2")},
        areas={"west": on("floor 0", area=(0, 0, 2, 4))},
    )
    run = run_evacuation(scenario, model=model)
    assert run.result.lines["floor 0"].people == pytest.approx(16, abs=0.51)
    assert run.result.lines["floor 2"].people < 8
    assert run.measures["density west"][:8].max() < 1e-3 < run.result.areas["west"].peak_density
    slow = SlowArea(storey="floor 0", area=(0, 0, 5, 4), speed_factor=0.3)
    slowed = run_evacuation(scenario.changed(slow_areas=[slow]), model=model).result
    assert slowed.evacuation_time > run.evacuation_time + 8
    for_the_top = [result.storeys["floor 2"].clear_time for result in (slowed, run.result)]
    assert for_the_top[0] == pytest.approx(for_the_top[1], abs=2)


@in_each_model
def test_a_run_resumes_to_the_very_same_end_and_opens_again(model):
    scenario = crowded(tower(), 10)
    whole = run_evacuation(scenario, model=model, out="whole")
    run_evacuation(scenario, model=model, out="cut", max_time=9)
    run_evacuation(scenario, model=model, out="cut", resume=True)
    resumed = open_run("cut")
    assert resumed.egress.remaining.tolist() == whole.egress.remaining.tolist()
    assert (resumed.result.stairs, resumed.result.storeys) == (
        whole.result.stairs,
        whole.result.storeys,
    )
    assert resumed.plan.parts == scenario.plan.parts
    fields = pyvista.get_reader(resumed.folder / "fields.pvd").read()[0]
    assert fields.bounds[4:] == pytest.approx((0, 6))


def test_two_ranks_give_the_result_of_one(tmp_path):
    script = """if True:
        import sys, solvers.evacuate, solvers.running.jobs
        solvers.running.jobs._NODES_PER_RANK = 1  # or one rank would take so small a mesh
        sys.exit(solvers.evacuate.main(sys.argv[1:]))
    """
    for ranks in (None, 2):
        flags = ["--no-pictures", "--out", f"on-{ranks}"]
        done = python("-c", script, "narrow.toml", *flags, ranks=ranks)
        assert done.returncode == 0, done.stderr
    one, two = open_run("on-None"), open_run("on-2")
    assert two.summary["ranks"] == 2
    assert two.egress.remaining == pytest.approx(one.egress.remaining, abs=1e-6)
    stair = "well from first"
    assert two.result.stairs[stair].clear_time == pytest.approx(one.result.stairs[stair].clear_time)


def test_the_two_back_ends_agree_on_a_stair():
    scenario = crowded(tower(2), 15)
    ours, theirs = (
        run_evacuation(scenario, backend=backend, mesh_size=0.6, max_time=6).result.stairs
        for backend in ("kernels", "ufl")
    )
    for name, stair in ours.items():
        assert theirs[name].most_people == pytest.approx(stair.most_people, rel=0.01)


def test_pedpy_loads_a_storey_of_an_ensemble():
    run = run_evacuation(crowded(tower(), 10), model="social-force", runs=2)
    assert run.result.stairs["well from floor 1"].people == 20
    for part, people in (("floor 2", 10), ("floor 0", 20), ("well from floor 1", 20)):
        file = run.trajectory_file(part)
        paths = pedpy.load_trajectory_from_jupedsim_sqlite(trajectory_file=file)
        floor = pedpy.load_walkable_area_from_jupedsim_sqlite(trajectory_file=file)
        assert paths.data.id.nunique() == people
        assert pedpy.is_trajectory_valid(traj_data=paths, walkable_area=floor)
    with pytest.raises(InputError, match="trajectories_on"):
        _ = run.trajectories


def test_compare_and_capacity_work_on_buildings(tmp_path):
    assert compare.main(["narrow.toml", "wide.toml", "--out", "compared"]) == 0
    assert summary_in(tmp_path / "compared")["ranking"] == ["wide.toml", "narrow.toml"]
    assert capacity.main(["narrow.toml", "--time-limit", "60", "--out", "most"]) == 0
    walk = 5.55 / 0.922 + (2 + 8) / 1.34  # two flights, their landing, and the ground floor
    by_hand = (60 - walk) * PER_METRE * 0.6
    assert 0.85 * by_hand < summary_in(tmp_path / "most")["people"] < by_hand + 1


def test_blocking_each_way_out_loses_each_stair_too():
    found = compare_layouts({"hall": crowded(two_stairs(), 20)}, block_each=True, pictures=False)
    assert found.summary["ranking"][0] == "all open"
    assert {"west blocked", "east blocked", "east exit blocked"} < set(found.summary["ranking"])


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        (optimize, ["--exits", "1", "--exit-width", "1"]),
        (widths, ["--time-limit", "60"]),
        (oscillate, []),
    ],
)
def test_the_commands_for_one_floor_refuse_a_building(command, flags, capsys):
    assert command.main(["narrow.toml", *flags]) == 2
    assert "one floor" in capsys.readouterr().err
