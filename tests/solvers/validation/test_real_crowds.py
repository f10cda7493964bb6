"""What real crowds do at doors, bends and in counterflow, and what motivation changes."""

import numpy as np
import pytest
import shapely

from examples.papers.escape_panic import escape
from geometry import Group, InputError, Room, Scenario, read_scenario
from geometry.problem.openness import openness
from solvers import build_model, simulate
from solvers.running.evacuation import scratch_run
from solvers.validation import set_ups
from solvers.validation.experiments import DRAWN_DOORS, FITTED, ONE_OF_EACH_KIND
from solvers.validation.trials import Trial, measure_trial
from tests.support import plan_of

BOTH = pytest.mark.parametrize("model", ["continuum", "social-force"])
BY_NAME = {each.name: each for each in FITTED}


def flow(model, experiment, **options):
    return measure_trial((Trial(model, experiment, {}, **options), 0))[0]


@BOTH
@pytest.mark.parametrize("door", DRAWN_DOORS[1:], ids=lambda door: door.name)
def test_a_door_in_a_wall_passes_what_real_ones_do(model, door):
    assert 2.0 <= flow(model, door) <= 2.7


def test_halving_the_mesh_at_a_thin_wall_hardly_moves_the_flow():
    scenario = set_ups.room_with_door(0.06).changed(people=70, start=(6, 0, 12, 7))
    door = DRAWN_DOORS[1]._replace(scenario=lambda: scenario)
    assert flow("continuum", door, refinement=2) == pytest.approx(flow("continuum", door), rel=0.03)


@pytest.mark.parametrize("kind", ["thin doors", "gaps", "corner", "counterflow"])
def test_design_passes_fewer_than_the_real_crowd_did(kind):
    (real,) = (each for each in ONE_OF_EACH_KIND if each.kind == kind)
    assert flow("continuum", real, preset="design", refinement=0.6) < real.flow


@BOTH
def test_opposing_streams_keep_right_in_two_lanes(model):
    scenario = BY_NAME["counterflow, either side"].scenario()
    running = build_model(scenario, model=model, preset="lab")
    shares_in_the_east = []
    for time in range(15, 45, 5):
        simulate(running, until=time)
        if people := running.people():
            places, weights = people.position, [people.group == stream for stream in (0, 1)]
        else:
            places, weights = running.piece().points[:, :2], running.fields().class_densities
        is_inside, is_east = np.abs(places[:, 1]) < 3, places[:, 0] > 1.8
        shares_in_the_east.append([np.average(is_east, weights=x * is_inside) for x in weights])
    north, south = np.mean(shares_in_the_east, axis=0)
    assert north > 0.8 > 0.2 > south


@BOTH
@pytest.mark.parametrize("preset", ["design", "lab"])
def test_a_queue_is_denser_the_more_eager_it_is(model, preset):
    plan, densities = Room(12, 1.6).with_exit("east", at=0.8, width=0.7).plan(), []
    for motivation in ("calm", "normal", "eager"):
        groups = [Group(people=45, motivation=motivation)]
        scenario = Scenario(plan, groups=groups, areas={"queue": (9, 0, 11.5, 1.6)})
        running = build_model(scenario, model=model, preset=preset, mesh_size=0.3)
        simulate(running, until=10)
        densities.append(running.sample().areas[0, 0])
    assert densities[0] < densities[1] < densities[2]


def test_motivation_is_read_from_a_file_and_recorded_and_the_grid_says_it_has_none(tmp_path):
    Room(4, 3).with_exit("east", at=1, width=1).write(tmp_path / "room.geo")
    text = 'plan = "room.geo"\n[[groups]]\npeople = 2\nmotivation = " Eager"\n'
    (tmp_path / "fans.toml").write_text(text + "[[groups]]\npeople = 2\nmotivation = 0.25\n")
    with scratch_run(read_scenario(tmp_path / "fans.toml").scenario, model="grid") as run:
        assert [x["motivation"] for x in run.summary["scenario"]["groups"]] == ["eager", "0.25"]
        assert any("no account of motivation" in notice for notice in run.summary["notices"])


@pytest.mark.parametrize("bad", ["keen", 1.5, -0.1, True, float("nan"), [1], None])
def test_a_motivation_that_is_none_is_refused(bad):
    with pytest.raises(InputError, match=r'motivation: it should be "calm"'):
        Group(motivation=bad)


@pytest.mark.parametrize("model", ["continuum", "social-force", "grid"])
def test_crowding_never_leads_to_a_further_exit(model):
    random = np.random.default_rng(list(map(ord, model)))
    for _ in range(2):
        near, far = random.uniform(1, 2), random.uniform(7, 9)
        room = (
            Room(10, 6).with_exit("south", at=near, width=0.8).with_exit("south", at=far, width=2)
        )
        start = (0, 0, (near + far) / 2 - 1.2, 6)
        scenario = Scenario(room.plan(), density=3, start=start)
        options = {"model": model, "preset": "lab", "mesh_size": 0.4}
        avoiding, shortest = (
            simulate(build_model(scenario, parameters={"avoidance": weight}, **options))
            for weight in (1, 0)
        )
        for name, exit in shortest.exits.items():  # some are shoved over the divide in both
            assert avoiding.exits[name].people == pytest.approx(exit.people, abs=2.1)


def test_the_floor_is_open_only_where_it_is_wide_and_clear_of_walls():
    floor = shapely.box(0, 0, 10, 10) | shapely.box(10, 4, 20, 6)
    points = [(5, 5), (9, 5), (5, 0.3), (15, 5)]
    for degrees in (0, 37):
        shapes = floor, shapely.LineString([(20, 4), (20, 6)]), shapely.MultiPoint(points)
        turned, exit, places = (shapely.affinity.rotate(x, degrees, (0, 0)) for x in shapes)
        plan = plan_of(turned, shapely.get_coordinates(exit).ravel())
        assert openness(plan, shapely.get_coordinates(places)) == pytest.approx([1, 1, 0, 0])


def test_the_panic_preset_passes_as_many_as_a_plain_program_of_helbings_equations():
    times = escape(1.5, seed=0, people=80).times
    scenario = Scenario(Room(15, 15).with_exit("east", at=7.5, width=1).plan(), people=80)
    changes = {"exit_law": "free", "casualties": "never"}
    with scratch_run(scenario, model="social-force", preset="panic", parameters=changes) as run:
        ours = np.interp([8, 72], 80 - run.egress.remaining, run.egress.time)
    assert np.ptp(ours) == pytest.approx(times[71] - times[7], rel=0.15)
