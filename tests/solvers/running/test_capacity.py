"""Under `design`, no cut of any floor passes more than 1.3 × (width − 0.3 m) persons/s."""

from itertools import product

import numpy as np
import pytest
import shapely
from shapely import LineString, box
from shapely.affinity import rotate

from geometry import (
    Closure,
    Distribution,
    Exit,
    FloorPlan,
    Group,
    InputError,
    Room,
    Scenario,
    SlowArea,
)
from solvers import run_evacuation
from solvers.models.registry import MODELS
from solvers.validation import halls
from tests.support import corridor, plan_of, two_rooms

HALL = box(0, 0, 10, 6)
RECESS = box(10, 2.4, 10.3, 3.6)
WIDE_EXIT = (10, 1.8, 10, 4.2)


def rule(*widths, speed=1.34):
    return sum(1.3 * (width - 0.3) for width in widths) * min(speed / 1.19, 1)


@pytest.fixture(params=MODELS)
def evacuate(request, tmp_path_factory):
    def evacuate(scenario, **options):
        options = {"model": request.param, "mesh_size": 0.3, "frame_interval": 1000} | options
        return run_evacuation(scenario, out=tmp_path_factory.mktemp("run"), **options)

    evacuate.model = request.param
    return evacuate


def test_random_halls_never_beat_their_narrowest_cut():
    ratios = [halls.measure(case)["ratio"] for case in product(range(3), MODELS)]
    assert min(ratios) >= 0.98
    assert np.median(ratios) <= 1.25
    assert max(ratios) < np.inf


SHAPES = {
    "desk": (plan_of(HALL - box(8.5, 1.7, 9.3, 4.3), WIDE_EXIT), rule(0.7, 0.7)),
    "column": (
        plan_of(HALL - shapely.Point(8.9, 3).buffer(0.7), WIDE_EXIT),
        rule(*[np.hypot(1.1, 1.2) - 0.7] * 2),
    ),
    "taper": (
        plan_of(HALL - shapely.Polygon([(4, 0), (7, 4.8), (10, 0)]), (10, 1, 10, 6)),
        rule(1.2),
    ),
    "bent exit": (
        FloorPlan(floor=HALL, exits=(Exit("bent", LineString([(9, 0), (10, 0), (10, 1)])),)),
        rule(2**0.5),
    ),
    "exit round a recess": (
        FloorPlan(
            floor=HALL | RECESS, exits=(Exit("bay", shapely.line_merge(RECESS.boundary - HALL)),)
        ),
        rule(1.2),
    ),
    "exits in the sides of a recess": (
        plan_of(HALL | box(10, 2.4, 11.2, 3.6), (10, 2.4, 11.2, 2.4), (10, 3.6, 11.2, 3.6)),
        rule(1.2),
    ),
    "exit that zigzags": (
        FloorPlan(
            floor=HALL | box(10, 3, 10.5, 6),
            exits=(Exit("z", LineString([(10, 2.5), (10, 3), (10.5, 3), (10.5, 3.5)])),),
        ),
        rule(0.5 + 0.5**0.5),
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_what_is_no_door_limits_the_flow_too(evacuate, shape):
    plan, capacity = SHAPES[shape]
    run = evacuate(Scenario(plan, people=70, start=(0, 0, 4, 6)))
    assert 70 / capacity <= run.evacuation_time < 70 / capacity + 16
    assert run.summary["hand_calculation"]["capacity_per_s"] == pytest.approx(capacity, rel=0.005)
    assert run.summary["warnings"] == []
    if "recess" in shape:
        (mouth,) = run.result.doors.values()
        assert run.result.evacuated <= mouth.people <= 70


def test_a_corridor_passes_no_more_than_its_width_allows_anywhere(evacuate):
    lines = {"middle": (13.3, 0, 13.3, 2)}
    run = evacuate(Scenario(corridor(22, 2), people=80, start=(0, 0, 11, 2), lines=lines))
    assert run.summary["lines"]["middle"]["flow_per_s"] <= 1.02 * rule(2)


@pytest.mark.parametrize(
    ("speed", "slow_areas"),
    [
        (0.6, []),
        (1.2, [SlowArea(area=(7, 0, 10, 6), speed_factor=0.5)]),
    ],
)
def test_capacity_falls_with_speed(evacuate, speed, slow_areas):
    plan, group = plan_of(HALL, (10, 2.3, 10, 3.7)), Group(people=110, speed=speed)
    run = evacuate(Scenario(plan, groups=[group], slow_areas=slow_areas))
    assert 0.999 <= run.evacuation_time / (110 / rule(1.4, speed=0.6)) < 1.02


def test_a_slow_strip_across_a_corridor_governs(evacuate):
    strip = SlowArea(area=[(9, 0), (9.6, 0), (9.6, 2), (9, 2)], speed_factor=0.4)
    group = Group(area=(0, 0, 8, 2), people=50, speed=1.3)
    run = evacuate(Scenario(corridor(13, 2), groups=[group], slow_areas=[strip]))
    assert 1 <= run.evacuation_time / (50 / rule(2, speed=0.52)) < 1.15


def test_nobody_is_pushed_past_their_own_speed(evacuate):
    groups = [
        Group(area=(3, 0, 5, 2), people=16, speed=0.6),
        Group(area=(0, 0, 3, 2), people=24, speed=1.6),
    ]
    run = evacuate(Scenario(corridor(14, 2), groups=groups[:1]), frame_interval=0.5)
    fields = [run.frame(time).fields["velocity"] for time in run.frame_times]
    if evacuate.model == "continuum":
        assert np.linalg.norm(fields, axis=2).max() <= 0.6 * (1 + 1e-6)
        return
    paths = evacuate(Scenario(corridor(14, 2), groups=groups)).trajectories
    for person in range(1, 17):
        places = paths.position[paths.id == person]
        hop = 0.4 * 2**0.5 * (evacuate.model == "grid")  # a move there takes no time
        assert np.linalg.norm(places[8:] - places[:-8], axis=1).max() <= 2 * 0.6 + hop + 1e-3


def test_the_continuum_keeps_the_slow_tail(tmp_path):
    speed = Distribution(kind="normal", mean=1.2, deviation=0.3, low=0.4)
    group = Group(area=(0, 0, 2, 12), people=60, speed=speed)
    run = run_evacuation(Scenario(corridor(41, 12), groups=[group]), mesh_size=1, out=tmp_path)
    slowest = speed.quantile(np.random.default_rng(0).random((2000, 60))).min(axis=1)
    assert run.evacuation_time == pytest.approx(np.mean(40 / slowest), rel=0.1)


def test_a_wide_body_takes_another_way(evacuate):
    plan = plan_of(HALL - box(5, 1.2, 5.2, 4) - box(5, 4.55, 5.2, 6), (10, 4, 10, 6))
    groups = [Group(area=(0, 3, 5, 6), people=n, radius=r) for n, r in ((6, 0.38), (3, 0.2))]
    for preset in ("design", "lab"):
        summary = evacuate(Scenario(plan, groups=groups), preset=preset).summary
        counts = {round(door["width_m"], 2): door["people"] for door in summary["doors"].values()}
        assert counts == pytest.approx({0.55: 3, 1.2: 6}, abs=0.5)
        assert "gap of 0.55 m at (5" in " ".join(summary["notices"])


@pytest.mark.parametrize(
    ("plan", "gap"),
    [
        (two_rooms(0.55), r"0.55 m at \(5(.2)?, 2.5\)"),
        (plan_of(HALL, (10, 2, 10, 2.6)), r"0.60 m at \(10, 2.3\)"),
        (SHAPES["desk"][0], r"0.70 m at \(9.65, "),
    ],
)
def test_a_wide_body_with_no_other_way_is_told_the_gap(evacuate, plan, gap):
    with pytest.raises(InputError, match=f"0.76 m wide.* gap of {gap}"):
        evacuate(Scenario(plan, groups=[Group(area=(0, 0, 4, 5), people=3, radius=0.38)]))


def test_a_radius_that_is_set_for_the_model_counts_too(tmp_path):
    scenario, wide = Scenario(two_rooms(0.55), people=3), {"radius": 0.38}
    with pytest.raises(InputError, match=r"gap of 0\.55 m"):
        run_evacuation(scenario, model="social-force", parameters=wide, out=tmp_path)


def test_wide_bodies_do_not_start_where_they_could_not_stand(evacuate):
    plan = plan_of(HALL - box(2, 1, 3, 5) - box(3.5, 1, 4.5, 5), WIDE_EXIT)
    run = evacuate(Scenario(plan, groups=[Group(area=(1, 0, 6, 6), people=8, radius=0.33)]))
    assert run.summary["outcome"] == "empty"


def test_an_opening_is_the_same_however_it_is_drawn(evacuate):
    whole = evacuate(Scenario(plan_of(HALL, (10, 4, 10, 6)), people=100))
    halves = plan_of(HALL, (10, 5, 10, 6), (10, 4, 10, 5))
    assert evacuate(Scenario(halves, people=100)).evacuation_time == pytest.approx(
        whole.evacuation_time, rel=0.03
    )
    one_shut = evacuate(Scenario(halves, people=30, closures=[Closure(opening="exit 0")]))
    assert one_shut.evacuation_time >= 29.5 / rule(1)


@pytest.mark.parametrize("preset", ["design", "lab"])
def test_a_turnstile_has_its_own_rate_above_or_below_the_rule(evacuate, preset):
    turnstile = Scenario(
        two_rooms(0.55, 1), people=25, start=(0, 0, 5, 5), flow_rates={"door 1": 0.5}
    )
    gate = Scenario(plan_of(HALL, WIDE_EXIT), people=25, flow_rates={"Exit 0": 0.5})
    for scenario in (turnstile, gate):
        run = evacuate(scenario, preset=preset)
        assert 49 <= run.evacuation_time < 57
        assert run.summary["hand_calculation"]["capacity_per_s"] == pytest.approx(0.5)


def test_a_very_slow_gate_is_no_stall(tmp_path):
    scenario = Scenario(plan_of(HALL, WIDE_EXIT), people=2, flow_rates={"exit 0": 0.01})
    run = run_evacuation(scenario, model="grid", out=tmp_path)
    assert run.evacuation_time == pytest.approx(200, abs=1)


@pytest.mark.parametrize(("pitch", "angle"), list(product([0.85, 0.9], [0, 20])))
@pytest.mark.parametrize("model", ["grid", "social-force"])
def test_people_start_in_seat_rows_and_leave_them(tmp_path, model, pitch, angle):
    def turned(shape):
        return rotate(shape, angle, origin=(0, 0))

    rows = shapely.union_all(
        [box(1.2, 2 + k * pitch, 8.8, 1.6 + (k + 1) * pitch) for k in range(9)]
    )
    exit = Exit("exit", turned(LineString([(4, 0), (6, 0)])))
    plan = FloorPlan(floor=turned(box(0, 0, 10, 12) - rows), exits=(exit,))
    scenario = Scenario(plan, people=60, start=turned(rows.envelope))
    run = run_evacuation(scenario, model=model, out=tmp_path, frame_interval=1000)
    assert 60 / rule(*[0.4] * 16) <= run.evacuation_time < 100
    row = (run.people(0).position @ [1, 1j] * np.exp(-1j * np.radians(angle))).imag
    assert len(np.unique((row - 2) // pitch)) == 8
    assert len(run.summary["doors"]) <= 5


@pytest.mark.parametrize("wall", [0.02, 0.3])
def test_every_door_and_line_counts_everyone(evacuate, wall):
    lines = {
        "on the face": (5, 1.9, 5, 3.1),
        "within": (5 + wall / 2, 1.9, 5 + wall / 2, 3.1),
        "short of the walls": (7, 0.1, 7, 4.9),
    }
    at_the_door = Group(positions=[(4.8, 2.2), (4.8, 2.8), (4.4, 2.5)])
    groups = [Group(area=(0, 0, 5, 5), people=57), at_the_door]
    summary = evacuate(
        Scenario(two_rooms(1.2, wall), groups=groups, lines=lines), preset="lab"
    ).summary
    counts = [each["people"] for each in (summary["doors"] | summary["lines"]).values()]
    assert counts[:3] == pytest.approx([60] * 3, abs=0.02)
    assert summary["evacuated"] <= counts[3] <= 60 + 1e-6


def test_exposure_has_no_step_and_means_the_same_in_every_model(tmp_path):
    def exposure(model, radius, **options):
        group = Group(people=90, radius=radius)
        scenario = Scenario(plan_of(HALL, (10, 2.5, 10, 3.5)), groups=[group])
        options["parameters"] = {"avoidance": 0} | options.get("parameters", {})  # the same queue
        run = run_evacuation(scenario, model=model, out=tmp_path, overwrite=True, **options)
        return run.summary["exposure_person_s"]

    usual, larger = ([exposure(model, radius) for model in MODELS] for radius in (0.18, 0.2))
    assert larger == pytest.approx(usual, rel=0.2)
    assert max(usual) < 1.5 * min(usual)
    assert exposure("grid", 0.18, frame_interval=1000) == usual[2]


def test_an_exit_beside_a_closed_gap_is_no_wall(evacuate):
    # Closing the slit behind the second pillar tilts the south wall by a millimetre.
    room = Room(7.49, 4.65).with_exit("south", at=1.88, width=1.5)
    room = room.with_pillar(6.33, 0.2, radius=0.13).with_pillar(3.17, 0.2, radius=0.52)
    plan = room.with_pillar(0.58, 1.58, radius=0.6).plan()
    assert not plan.walls.intersects(LineString([(1.9, -1), (1.9, 1)]))
    run = evacuate(Scenario(plan, people=30))
    assert run.evacuation_time == pytest.approx(30 / rule(1.5), abs=3)
