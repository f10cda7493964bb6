"""The second opinion, against pencil and paper and against shortest paths between obstacles."""

import pytest
from shapely import LineString, box

from analysis.reporting.page import report_page
from geometry import Closure, Distribution, FloorPlan, Group, Inflow, Room, Scenario
from solvers import compare_layouts, find_capacity, find_exit_widths, run_evacuation
from solvers.design.wording import capacity_text, comparison_text
from solvers.hand_calculation.calculation import calculate_by_hand
from solvers.running.console import closing_summary
from solvers.validation.halls import random_hall
from tests.support import corridor, plan_of, two_rooms

UNEVEN = Room(12, 6).with_exit("west", at=3, width=0.8).with_exit("east", at=3, width=2.8).plan()


def by_hand(plan, **crowd):
    return calculate_by_hand(Scenario(plan, **crowd), speed=1.34).stored()


def test_it_finds_the_narrowest_cut_of_random_halls():
    for seed in range(100, 220):
        scenario, bound, walk = random_hall(seed)
        hand = calculate_by_hand(scenario, speed=1.34).stored()
        assert hand["least_s"] == pytest.approx(bound, rel=0.003), seed
        assert bound <= hand["time_s"] <= bound + walk, seed


def test_it_is_that_of_pencil_and_paper():
    queue = by_hand(two_rooms(0.9), groups=[Group(area=(0, 0, 4.6, 5), people=78, delay=30)])
    assert (queue["people"], queue["capacity_per_s"]) == pytest.approx((78, 0.78))
    assert queue["time_s"] == pytest.approx(30 + 4.4 / 1.34 + 100, abs=0.3)
    late = [Group(people=10), Group(people=39, delay=60)]
    assert by_hand(corridor(8, 3.3), groups=late)["time_s"] == pytest.approx(60 + 10, abs=0.05)
    walk = by_hand(corridor(68, 4), people=5, start=(1, 1, 5, 3))
    assert walk["time_s"] == pytest.approx(50, abs=0.3)
    inflow = Inflow(entrance=(0, 0, 0, 3.3), rate=10, people=390, starts_at=20)
    assert by_hand(corridor(8, 3.3), inflows=[inflow])["time_s"] == pytest.approx(125.4, abs=0.3)


def test_it_sums_parallel_lanes():
    floor = box(0, 0, 16, 6) - box(9, 0.9, 11, 2.55) - box(9, 3.45, 11, 5.1)
    hand = by_hand(plan_of(floor, (16, 0, 16, 6)), people=150, start=(0, 0, 8, 6))
    assert [piece["width_m"] for piece in hand["cut"]] == pytest.approx([0.9] * 3)
    assert hand["least_s"] == pytest.approx(150 / (1.3 * 1.8))


def test_it_heeds_who_may_use_which_exit():
    assert by_hand(UNEVEN, people=117)["least_s"] == pytest.approx(117 / 3.9)
    groups = [Group(people=91), Group(people=26, exits="exit west")]
    assert by_hand(UNEVEN, groups=groups)["least_s"] == pytest.approx(26 / 0.65)
    shut = [Closure(opening="exit east")]
    assert by_hand(UNEVEN, people=65, closures=shut)["least_s"] == pytest.approx(100)


def test_each_start_area_has_its_own_cut():
    def governing(inner, outer):
        groups = [Group(area=(0, 0, 5, 5), people=inner), Group(area=(5.2, 0, 9, 5), people=outer)]
        hand = by_hand(two_rooms(1.3), groups=groups)
        return hand["people"], hand["capacity_per_s"]

    assert governing(60, 40) == pytest.approx((60, 1.3), abs=1e-4)
    assert governing(20, 80) == pytest.approx((100, 3.51), abs=1e-4)


def test_a_run_that_beats_it_says_so_everywhere(tmp_path):
    scenario, fast = Scenario(two_rooms(1), people=40), {"parameters": {"specific_flow": 3}}
    run = run_evacuation(scenario, out=tmp_path / "run", **fast)
    (warning,) = run.summary["warnings"]
    assert "beats the hand calculation" in warning
    assert closing_summary(run.result).endswith(f"WARNING: {warning}")
    page = report_page(run)
    assert f"<strong>Warning.</strong> {warning}" in page
    assert '<path class="cut" d="M' in page

    options = {"pictures": False, **fast}
    ranking = compare_layouts({"a": scenario, "b": scenario}, out=tmp_path / "both", **options)
    assert f"WARNING: b: {warning}" in comparison_text(ranking.summary)
    most = find_capacity(scenario, time_limit=20, out=tmp_path / "most", **options)
    assert "WARNING: This run beats" in capacity_text(most.summary)
    assert not list(most.folder.glob("*.png"))


def test_an_overloaded_exit_is_named_with_the_remedy(tmp_path):
    nearest = run_evacuation(Scenario(UNEVEN, people=120), out=tmp_path).summary
    assert "far slower" in nearest["warnings"][0]
    assert any('"exit west"' in note and "quickest" in note for note in nearest["notices"])
    scenario = Scenario(UNEVEN, people=120, route_choice="quickest")
    assert run_evacuation(scenario, out=tmp_path, overwrite=True).summary["notices"] == []


def test_one_named_exit_can_be_sized(tmp_path):
    scenario = Scenario(UNEVEN, people=65, start=(0, 0, 5, 6))
    found = find_exit_widths(
        scenario, time_limit=50, only="exit west", pictures=False, out=tmp_path
    )
    assert found.summary["widths_m"] == pytest.approx(
        {"exit west": 1.3, "exit east": 2.8}, abs=0.03
    )


def test_the_last_walk_is_that_of_the_latest_of_so_many_people():
    group = Group(area=(0, 0, 1, 3), people=9, delay=Distribution(kind="uniform", low=0, high=100))
    assert by_hand(corridor(13.4, 3), groups=[group])["last_walk_s"] == pytest.approx(100, abs=0.2)


def test_a_slow_run_gets_only_advice_that_can_help(tmp_path):
    closures = [Closure(opening="exit east", opens_at=60)]
    scenario = Scenario(corridor(6, 2), people=12, closures=closures)
    (warning,) = run_evacuation(scenario, model="grid", out=tmp_path).result.warnings
    assert "closures" in warning and "quickest" not in warning


def test_an_entrance_that_beats_the_rule_or_holds_a_line_gets_a_note(tmp_path):
    inflow = Inflow(entrance=(0, 1, 0, 1.8), rate=3, people=9)
    lines = {"near": (0.3, 0, 0.3, 3), "far": (2, 0, 2, 3)}
    scenario = Scenario(corridor(6, 3), inflows=[inflow], lines=lines)
    too_fast, missed = run_evacuation(scenario, model="grid", out=tmp_path).result.notices
    assert "0.80 m only 0.65" in too_fast and 'line "near" misses' in missed


def test_a_cut_is_named_after_the_doors_that_it_is_drawn_on():
    room = Room(16, 6).with_exit("east", at=3, width=6).plan()
    floor = room.floor - box(9, 0.9, 11, 2.55) - box(9, 3.45, 11, 5.1)
    plan = FloorPlan(floor=floor, exits=room.exits)
    hand = calculate_by_hand(Scenario(plan, people=150, start=(0, 0, 8, 6)), speed=1.34)
    doors = {door.name: door.line for door in plan.doors}
    assert len(hand.cut) == 3
    assert all(doors[piece.name].distance(LineString(piece.line)) < 0.01 for piece in hand.cut)
