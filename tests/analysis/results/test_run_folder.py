import csv
import json

import numpy as np
import pytest
import pyvista

from analysis import Egress, open_run
from analysis.results.folder import clear, make_folder
from geometry import InputError
from tests.support import REPOSITORY


def test_times_are_interpolated_at_the_first_crossing():
    egress = Egress(time=np.arange(4.0), remaining=np.array([10, 6, 2, 2.0]), exits={})
    assert egress.time_until(remaining=5) == 1.25
    assert egress.time_until(remaining=2) is None


def test_vtk_reads_every_frame_and_finds_the_head_count(finished_run):
    reader = pyvista.get_reader(finished_run.folder / "fields.pvd")
    assert reader.time_values == finished_run.frame_times
    assert reader.time_values[-1] == finished_run.summary["simulated_time_s"]
    for time in reader.time_values:
        reader.set_active_time_value(time)
        grid = reader.read()[0]
        counted = np.interp(time, finished_run.egress.time, finished_run.egress.remaining)
        assert grid.integrate_data()["density"][0] == pytest.approx(counted, rel=1e-10)
    assert {"velocity", "propulsion", "pressure", "travel_time"} < set(grid.point_data)


def test_a_probe_reads_what_the_field_holds(finished_run):
    reader = pyvista.get_reader(finished_run.folder / "fields.pvd")
    reader.set_active_time_value(4.0)
    grid = reader.read()[0]
    grid["flux"] = grid["density"] * grid["velocity"][:, 0]
    sample = pyvista.PolyData([[5.0, 2, 0]]).sample(grid)
    density, v_x, _ = finished_run.probes[0][:, finished_run.egress.time == 4].ravel()
    assert density == pytest.approx(sample["density"][0])
    assert density * v_x == pytest.approx(sample["flux"][0])


def test_the_egress_table_is_dense_and_holds_no_formula(finished_run):
    with (finished_run.folder / "egress.csv").open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    assert header[:3] == ["time_s", "remaining", "'=1+1"]
    assert np.diff([float(row[0]) for row in rows]).max() <= 0.25
    assert "=1+1" in finished_run.egress.exits


def test_overwriting_needs_asking_and_spares_other_files(tmp_path):
    for name in ("summary.json", "notes.txt"):
        (tmp_path / name).write_text("old")
    with pytest.raises(InputError, match="--overwrite"):
        clear(tmp_path, overwrite=False)
    clear(tmp_path, overwrite=True)
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


def test_runs_that_start_together_get_their_own_folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert len({make_folder(None, name="a.geo") for _ in range(3)}) == 3


def test_folders_that_cannot_be_opened_say_why(tmp_path):
    with pytest.raises(InputError, match="no finished run"):
        open_run(tmp_path)
    (tmp_path / "summary.json").write_text(json.dumps({"format_version": 99}))
    with pytest.raises(InputError, match="later crowdfem"):
        open_run(tmp_path)


def test_a_stored_run_of_version_1_opens_whole():
    run = open_run(REPOSITORY / "tests/analysis/stored/version-1")
    assert run.plan.area == pytest.approx(6)
    assert run.egress.remaining[0] == pytest.approx(3)
    assert run.egress.time_until(remaining=0.5) == run.evacuation_time
    assert run.frame(0).fields["density"] == pytest.approx(0.5)
    assert run.frame(99).time == run.egress.time[-1]
    assert run.probes[0, 0, 0] == pytest.approx(0.5)


def test_a_stored_agent_run_of_version_1_opens_whole():
    run = open_run(REPOSITORY / "tests/analysis/stored/version-1-agents")
    assert run.people(0).id.tolist() == [1, 2, 3]
    assert len(run.people(99).id) == 0
    assert run.frame(0).fields["density"].mean() == pytest.approx(0.5, rel=0.2)
    assert len(run.summary["runs"]) == 2
