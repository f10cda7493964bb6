"""Small versions of the validation, and the tools that it rests on."""

import numpy as np
import pandas as pd
import pedpy
import pytest

from analysis import measure_bottleneck, read_tracks
from geometry import InputError, Room, Scenario
from solvers import calibrate, run_evacuation, validate
from solvers.parallel.ranks import alone
from solvers.validation.calibration import Survey, survey
from solvers.validation.experiments import FITTED, KINDS
from tests.support import summary_in


def test_the_quick_validation_meets_every_target(tmp_path):
    with alone():  # the other core has tests of its own
        assert validate.main(["--quick", "--out", str(tmp_path)]) == 0
    summary = summary_in(tmp_path)
    assert summary["misses"] == []
    for model, found in summary["experiments"].items():
        assert {each.kind for each in FITTED if each.name in found} == set(KINDS), model
    assert len(summary["guidelines"]) == 13
    assert [row["continuum passes"] for row in summary["stairs"]] == [None, None, True]
    assert "| RiMEA 12 |" in (tmp_path / "validation.md").read_text(encoding="utf-8")


def test_the_bottleneck_measure_agrees_with_pedpy_and_reads_a_laboratory_file(tmp_path):
    neck = FITTED[2]
    scenario, where = neck.scenario(), {"line": (-1, 0.01, 1, 0.01), "box": (-1, -1.5, 1, -0.5)}
    paths = run_evacuation(scenario, model="social-force", preset="lab", out=tmp_path).trajectories
    table = pd.DataFrame({"id": paths.id, "frame": (4 * paths.time).astype(int)})
    table[["x", "y"]] = paths.position
    data = pedpy.TrajectoryData(data=table, frame_rate=4)
    line = pedpy.MeasurementLine([(-1, 0.01), (1, 0.01)])
    frames = np.sort(pedpy.compute_n_t(traj_data=data, measurement_line=line)[1].frame)
    first, last = frames[round(0.1 * 178) - 1], frames[round(0.9 * 178)]
    box = pedpy.MeasurementArea([(-1, -1.5), (1, -1.5), (1, -0.5), (-1, -0.5)])
    density = pedpy.compute_classic_density(traj_data=data, measurement_area=box).density

    ours = measure_bottleneck(paths, **where)
    assert ours.flow == pytest.approx(0.8 * 178 / (last - first) * 4, rel=0.01)
    assert ours.density == pytest.approx(density[first:last].mean(), rel=0.005)

    table[["x", "y"]] *= 100
    text = table.sort_values(["id", "frame"]).to_csv(sep="\t", index=False)
    (tmp_path / "run.txt").write_text(f"# framerate: 4\n#{text}")
    tracks = read_tracks(tmp_path / "run.txt", frame_rate=4, units="cm")
    assert measure_bottleneck(tracks, **where) == pytest.approx(ours)


def test_the_fit_finds_the_root_of_a_linear_model_and_can_leave_a_kind_out():
    slopes, kinds = np.array([[20.0], [0.0]]), np.array(["necks", "gaps"])
    found = Survey("grid", np.array([0.5]), kinds, slopes @ [1], np.zeros(2), slopes)
    assert found.best()["time_gap"] == pytest.approx(0.2 * 7.5**0.42, rel=0.005)
    assert found.best(without="necks")["time_gap"] == pytest.approx(0.2 * 7.5**0.5, rel=0.005)


def test_calibration_leads_back_from_a_wrong_start(tmp_path, monkeypatch):
    monkeypatch.setitem(survey.__kwdefaults__, "experiments", FITTED[2:3])
    flags = ["--model", "grid", "--set", "time_gap=0.6", "--rounds", "1", "--runs", "1"]
    with alone():
        assert calibrate.main([*flags, "--out", str(tmp_path)]) == 0
    # Five lanes of 0.4 m pass 3.59 persons/s if each takes 1.39 s, of which 0.29 s are the step.
    assert 0.75 < summary_in(tmp_path)["parameters"]["time_gap"] < 1.1


def test_the_error_estimate_covers_the_error_against_a_much_finer_mesh(tmp_path):
    scenario = Scenario(Room(4, 4).with_exit("east", at=2, width=1).plan(), people=20)

    def run(size, **options):
        return run_evacuation(
            scenario, preset="lab", mesh_size=size, out=tmp_path / str(size), **options
        )

    coarse = run(0.4, error_estimate=True)
    error = abs(coarse.evacuation_time - run(0.1).evacuation_time)
    assert error < coarse.summary["discretisation_error_s"] < 5 * error
    with pytest.raises(InputError, match="for the continuum"):
        run(0.5, model="grid", error_estimate=True)
