"""Comparing, sizing and searching, against answers that are known."""

import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import scipy.stats
import shapely
from hypothesis import given, settings

from analysis import open_run
from benchmarks.design import brute_force
from geometry import Closure, InputError, Room, Scenario, read_plan
from geometry.building.geo_writer import plan_script
from geometry.building.wall_runs import allowed_runs, widened
from solvers import (
    compare,
    compare_layouts,
    find_capacity,
    find_exit_widths,
    optimize,
    optimize_exits,
)
from solvers.parallel.ranks import alone
from tests.support import STUDIO, plan_of, python, rooms, summary_in, two_rooms

ADJUSTABLE = "DefineConstant[top = 3];\n" + STUDIO.replace("{8, 3, 0}", "{8, top, 0}")
ADJUSTABLE += 'Physical Curve("exit") = {3};\n'


@pytest.fixture(autouse=True)
def in_this_process(tmp_path, monkeypatch):
    """Starting workers would take longer than these cases."""
    monkeypatch.chdir(tmp_path)
    with alone():
        yield


def room(width, people=30):
    return Scenario(Room(6, 4).with_exit("east", at=2, width=width).plan(), people=people)


def test_agents_are_compared_seed_by_seed_and_a_tie_is_called_one():
    mirrored = Scenario(Room(6, 4).with_exit("west", at=2, width=4).plan(), people=4)
    layouts = {"narrow": room(0.6, 4), "=east": room(4, 4), "west": mirrored}
    folder, summary = compare_layouts(layouts, model="grid", runs=7, mesh_size=1)
    assert summary["ranking"][-1] == summary["worst"] == "narrow"
    cases = {case["name"]: case for case in summary["cases"]}
    assert [cases[name]["is_significant"] for name in summary["ranking"]] == [None, False, True]

    def times(name):
        runs = [open_run(path).summary for path in (folder / "cases").iterdir()]
        like = open_run(folder / cases[name]["folder"]).summary["scenario"]
        seeds = [each for run in runs if run["scenario"] == like for each in run["runs"]]
        return [each["evacuation_time_s"] for each in sorted(seeds, key=lambda each: each["seed"])]

    low, high = scipy.stats.ttest_rel(
        times("narrow"), times(summary["ranking"][0])
    ).confidence_interval()
    assert cases["narrow"]["slower_margin_s"] == pytest.approx((high - low) / 2)
    assert "'=east" in (folder / "ranking.csv").read_text()
    assert (folder / "maps.png").exists()


def test_a_sweep_takes_constants_and_survives_a_case_that_fails(tmp_path, capsys):
    (tmp_path / "a.geo").write_text(ADJUSTABLE)
    flags = ["a.geo", "--mesh-size", "0.5", "--vary", "top=3,4", "--vary", "people=26,900"]
    assert compare.main([*flags, "--out", "sweep"]) == 1
    assert "900 people do not fit" in capsys.readouterr().out
    summary = summary_in(tmp_path / "sweep")
    assert summary["ranking"] == ["top=4, people=26", "top=3, people=26"]
    assert summary["cases"][0]["evacuation_time_s"] == pytest.approx(26 / 0.91, rel=0.03)
    assert (tmp_path / "sweep/sweep.png").exists()
    for bad in (
        ["--vary", "tpo=1,2"],
        ["--vary", "V0=1,abc"],
        ["--vary", "people=900,901"],
        ["--block-each"],
        [],
    ):
        assert compare.main(["a.geo", *bad, "--out", "none"]) == 2
        assert not (tmp_path / "none").exists()


def test_losing_the_wide_exit_is_the_worst_case():
    plan = Room(6, 4).with_exit("east", at=2, width=2).with_exit("west", at=2, width=1).plan()
    summary = compare_layouts(
        {"a": Scenario(plan, people=40)}, block_each=True, mesh_size=0.5, pictures=False
    ).summary
    assert summary["worst"] == "exit east blocked"
    assert summary["cases"][1]["evacuation_time_s"] == pytest.approx(40 / 0.91, rel=0.02)


def test_a_killed_study_keeps_its_cases_and_goes_on_under_mpi(tmp_path):
    (tmp_path / "a.geo").write_text(ADJUSTABLE)
    arguments = [
        "-m",
        "solvers.compare",
        "a.geo",
        "--vary",
        "people=20,21,22,23,24,25",
        "--no-pictures",
        "--out",
        "s",
    ]
    with subprocess.Popen([sys.executable, *arguments], stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not list(tmp_path.glob("s/cases/*/summary.json")):
            time.sleep(0.01)
        process.send_signal(signal.SIGKILL)
    kept = {path: path.stat().st_mtime_ns for path in tmp_path.glob("s/cases/*/summary.json")}
    assert 0 < len(kept) < 6
    result = python(*arguments, ranks=2)
    assert result.returncode == 0, result.stderr
    assert {path: path.stat().st_mtime_ns for path in kept} == kept
    assert summary_in(tmp_path / "s")["ranking"] == [f"people={n}" for n in range(20, 26)]


def test_capacity_and_width_are_those_of_the_hand_formula():
    found = find_capacity(room(1.3), time_limit=30, mesh_size=0.5).summary
    assert found["people"] in (38, 39)  # 1.3 persons/s, less the start
    assert len(found["trials"]) <= 6
    assert find_capacity(room(3), time_limit=300, mesh_size=0.5).summary["people"] == int(5.4 * 24)
    folder, summary = find_exit_widths(room(1, 52), time_limit=30, mesh_size=0.5)
    assert summary["widths_m"]["exit east"] == pytest.approx(0.3 + 52 / 39, abs=0.03)
    assert read_plan(folder / "sized.geo").exits[0].width == pytest.approx(
        summary["widths_m"]["exit east"]
    )


def test_no_exit_width_helps_where_an_inner_door_governs(tmp_path):
    scenario = Scenario(two_rooms(0.8), people=30, start=(0, 0, 4, 5))
    (earlier := tmp_path / "sized.geo").write_text("// of an earlier study")
    options = {"mesh_size": 0.5, "out": tmp_path, "overwrite": True}
    summary = find_exit_widths(scenario, time_limit=20, **options).summary
    assert not earlier.exists()
    assert (summary["widths_m"], summary["hand_calculation"]["opening"]) == (None, "door 1")


def test_the_best_exit_for_a_few_is_mid_wall_and_as_good_as_brute_force_finds(tmp_path):
    # The longest walk is shortest from the middle of a long wall.
    (tmp_path / "bare.wkt").write_text("POLYGON ((0 0, 16 0, 16 3, 0 3, 0 0))")
    flags = ["bare.wkt", "--exits", "1", "--exit-width", "1", "--people", "3", "--mesh-size", "0.5"]
    assert optimize.main([*flags, "--model", "grid", "--no-pictures", "--out", "found"]) == 0
    plan = read_plan(tmp_path / "found/best.geo")
    assert plan.exits[0].centre[0] == pytest.approx(8, abs=1.2)
    best, _ = brute_force(Scenario(plan, people=3), exits=1, spacing=16 / 7, mesh_size=0.5)
    assert summary_in(tmp_path / "found")["evacuation_time_s"] < 1.03 * best


def test_the_search_keeps_to_the_allowed_walls_and_the_total_width():
    options = {
        "walls": ["north", (0, 0, 0, 2)],
        "pillar": 0.2,
        "objective": "exposure",
        "budget": 8,
    }
    folder, summary = optimize_exits(
        room(1, 10),
        exits=2,
        total_width=2.2,
        keep_exits=True,
        mesh_size=0.5,
        model="grid",
        **options,
    )
    old, *new = sorted(
        (plan := read_plan(folder / "best.geo")).exits, key=lambda e: e.name != "exit east"
    )
    allowed = shapely.MultiLineString([[(0, 4), (6, 4)], [(0, 0), (0, 2)]]).buffer(1e-6)
    assert all(allowed.covers(exit.line) for exit in new)
    assert (old.width, sum(exit.width for exit in new)) == pytest.approx((1, 2.2))
    assert plan.area == pytest.approx(24 - np.pi * 0.04, abs=0.01)
    assert summary["agents"]["outcome"] == "empty"
    with pytest.raises(InputError, match="hold 1 exits of 3 m, not 2"):
        optimize_exits(room(1), exits=2, exit_width=3, walls=["east"])


def test_exits_widen_about_their_centres_and_one_that_fills_its_wall_stops_no_other():
    floor = shapely.Point(0, 0).buffer(4)
    (exit,) = widened(plan_of(floor, (3.97, -0.5, 3.97, 0.5)), 3).exits
    assert (*exit.centre, exit.width) == pytest.approx((4, 0, 3), abs=0.02)
    plan = plan_of(shapely.box(0, 0, 6, 5) | shapely.box(6, 2, 10, 3), (10, 2, 10, 3), (0, 2, 0, 3))
    assert [exit.width for exit in widened(plan, 2).exits] == pytest.approx([1, 2])


def test_the_search_does_not_hand_a_closure_to_a_new_exit():
    plan = plan_of(shapely.box(0, 0, 6, 5), (6, 2, 6, 3), (0, 2, 0, 3))
    with pytest.raises(InputError, match="--keep-exits"):
        optimize_exits(Scenario(plan, closures=[Closure(opening="exit 1")]), exits=2, exit_width=1)


def test_partitions_and_furniture_get_no_exit():
    plan = (
        Room(10, 6)
        .with_exit("east", at=3, width=1)
        .with_block(5, 0, 5.2, 4)
        .with_block(0, 0, 0.5, 2)
        .plan()
    )
    runs = shapely.union_all(allowed_runs(plan, []))
    assert runs.length == pytest.approx(32 - 0.2 - 2.5, abs=0.3)
    assert shapely.box(0, 0, 10, 6).exterior.buffer(1e-6).covers(runs)


@settings(max_examples=3)
@given(drawn=rooms())
def test_any_plan_is_written_as_a_script_that_reads_back(tmp_path_factory, drawn):
    path, plan = tmp_path_factory.mktemp("geo") / "a.geo", drawn.plan()
    path.write_text(plan_script(plan, start_area=shapely.box(0, 0, 3, 3) & plan.floor))
    again = read_plan(path)
    assert (again.floor ^ plan.floor).area < 1e-4
    assert again.start_area.area == pytest.approx(
        (shapely.box(0, 0, 3, 3) & plan.floor).area, abs=1e-4
    )
    assert {e.name: round(e.width, 6) for e in again.exits} == {
        e.name: round(e.width, 6) for e in plan.exits
    }
