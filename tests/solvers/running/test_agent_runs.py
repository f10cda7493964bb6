"""The agent models, through the public function and the command."""

import sqlite3
from contextlib import closing

import numpy as np
import pedpy
import pytest
import pyvista
import scipy.stats
from PIL import Image

from analysis import open_run, write_report
from geometry import InputError, Room, Scenario
from solvers import run_evacuation
from tests.support import STUDIO_WITH_EXIT, python, summary_in, two_rooms

PLAN = Room(8, 6).with_exit("east", at=3, width=1.2).with_pillar(4, 3, radius=0.4).plan()
each_model = pytest.mark.parametrize("model", ["social-force", "grid"])


@pytest.fixture(scope="module", params=["social-force", "grid"])
def run(request, tmp_path_factory):
    out = tmp_path_factory.mktemp("agents")
    return run_evacuation(
        Scenario(PLAN, people=60), model=request.param, probes=[(7, 3)], frame_interval=5, out=out
    )


def test_the_design_preset_meters_the_exit(run):
    assert run.summary["evacuated"] == 60
    assert run.evacuation_time == pytest.approx(60 / 1.17, rel=0.04)
    assert (60 - run.egress.remaining <= 1.17 * run.egress.time).all()


@each_model
def test_the_design_preset_meters_an_inner_door(model, tmp_path):
    scenario = Scenario(two_rooms(0.9), people=60, start=(0, 0, 4.8, 5))
    summary = run_evacuation(scenario, model=model, out=tmp_path).summary
    assert 24 / (summary["t90_s"] - summary["t50_s"]) == pytest.approx(0.78, rel=0.1)


def test_pedpy_loads_valid_trajectories_and_the_floor(run):
    path = run.folder / "trajectories.sqlite"
    trajectories = pedpy.load_trajectory_from_jupedsim_sqlite(trajectory_file=path)
    floor = pedpy.load_walkable_area_from_jupedsim_sqlite(trajectory_file=path)
    assert pedpy.is_trajectory_valid(traj_data=trajectories, walkable_area=floor)
    assert floor.area == pytest.approx(PLAN.area)
    assert trajectories.frame_rate == 4
    assert trajectories.data.groupby("frame").size().tolist() == run.egress.remaining[:-1].tolist()
    with closing(sqlite3.connect(path)) as database:
        keys = database.execute("SELECT frame, id FROM trajectory_data").fetchall()
    assert keys == sorted(set(keys))


def test_vtk_reads_the_people_and_the_fields_hold_them_all(run):
    reader = pyvista.get_reader(run.folder / "people.pvd")
    assert reader.time_values == run.frame_times
    fields = pyvista.get_reader(run.folder / "fields.pvd")
    for time in run.frame_times:
        reader.set_active_time_value(time)
        fields.set_active_time_value(time)
        inside = np.interp(time, run.egress.time, run.egress.remaining)
        assert reader.read()[0].n_points == len(run.people(time).id) == inside
        assert fields.read()[0].integrate_data()["density"][0] == pytest.approx(inside)
    assert run.frame(0).fields["density"].mean() == pytest.approx(60 / PLAN.area, rel=0.1)
    assert run.probes[0, 0].max() > 2


def test_the_pictures_show_people(run):
    page = write_report(run).read_text(encoding="utf-8")
    assert "crowd at the start" in page
    assert ("Not computed. In the grid model" in page) == (run.summary["model"] == "grid")
    assert len(Image.open(run.folder / "people.png").getcolors(10**6)) > 200
    assert Image.open(run.folder / "animation.gif").n_frames == len(run.frame_times)


@each_model
def test_an_ensemble_is_the_same_on_threads_and_on_ranks(model, tmp_path):
    (tmp_path / "plan.geo").write_text(STUDIO_WITH_EXIT)

    def ensemble(out, *flags, ranks=None):
        flags += ("--model", model, "--people", "4", "--no-pictures", "--out", out)
        result = python("-m", "solvers.evacuate", "plan.geo", *flags, ranks=ranks, cwd=tmp_path)
        assert result.returncode == 0, result.stderr
        return summary_in(tmp_path / out)

    def outcomes(runs):
        return [(run["t90_s"], run["person_steps"], run["peak_density"]) for run in runs]

    threads = ensemble("threads", "--runs", "5", "--seed", "7")
    ranks = ensemble("ranks", "--runs", "5", "--seed", "7", "--all-ranks", ranks=3)
    alone = ensemble("alone", "--seed", "9", "--threads", "1")
    assert ranks["ranks"] == 3
    assert outcomes(threads["runs"]) == outcomes(ranks["runs"])
    assert outcomes([alone]) == outcomes(threads["runs"][2:3])

    times = [run["evacuation_time_s"] for run in ranks["runs"]]
    assert len(set(outcomes(ranks["runs"]))) == 5
    assert ranks["evacuation_time_s"] == pytest.approx(np.mean(times))
    interval = scipy.stats.t.interval(0.95, 4, np.mean(times), scipy.stats.sem(times))
    assert ranks["ensemble"]["confidence_interval_s"] == pytest.approx(interval)
    assert sorted(times)[3] <= ranks["ensemble"]["percentile_95_s"] <= max(times)


def test_a_clog_ends_as_a_stall_and_an_ensemble_with_one_has_no_mean(tmp_path):
    summary = run_evacuation(
        Scenario(PLAN, people=80),
        model="social-force",
        preset="panic",
        parameters={"casualties": "obstacle", "free_speed": 4},
        runs=2,
        out=tmp_path,
    ).summary
    assert (summary["outcome"], summary["evacuation_time_s"]) == ("stalled", None)
    last = open_run(tmp_path).people(1e9)
    assert list(summary["trouble_at"]) in last.position[~last.is_casualty].tolist()
    assert summary["evacuated"] + summary["remaining"] + summary["casualties"] == 80
    fields = pyvista.get_reader(tmp_path / "fields.pvd")
    fields.set_active_time_value(fields.time_values[-1])
    walking = fields.read()[0].integrate_data()["density"][0]
    assert walking == pytest.approx(summary["runs"][0]["remaining"])


def test_the_agent_models_import_without_dolfinx_or_mpi():
    script = """if True:
        import sys
        sys.modules.update(dolfinx=None, mpi4py=None, petsc4py=None)
        import agents.grid.crowd, agents.social_force.crowd
    """
    assert python("-c", script).returncode == 0


def test_too_many_cells_or_runs_are_refused_at_once(tmp_path):
    huge = Scenario(Room(1500, 1500).with_exit("east", at=9, width=2).plan(), people=10)
    with pytest.raises(InputError, match="limit is 5,000,000 cells"):
        run_evacuation(huge, model="grid", out=tmp_path)
    with pytest.raises(InputError, match="runs are over the limit"):
        run_evacuation(huge, model="social-force", runs=10**9, out=tmp_path)
