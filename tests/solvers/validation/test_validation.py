"""Small versions of the validation, and the tools that it rests on."""

import numpy as np
import pandas as pd
import pedpy
import pytest

from analysis import measure_bottleneck, read_tracks
from geometry import InputError, Room, Scenario
from solvers import calibrate, run_evacuation, validate
from solvers.parallel.ranks import alone
from solvers.validation.calibration import Survey
from solvers.validation.experiments import FITTED
from tests.support import summary_in


def test_the_quick_validation_meets_every_target(tmp_path):
    with alone():  # the other core has tests of its own
        assert validate.main(["--quick", "--out", str(tmp_path)]) == 0
    summary = summary_in(tmp_path)
    assert summary["misses"] == []
    assert len(summary["guidelines"]) == 13
    assert [row["continuum passes"] for row in summary["stairs"]] == [None, None, True]
    assert "| RiMEA 12 |" in (tmp_path / "validation.md").read_text(encoding="utf-8")


def test_the_bottleneck_measure_agrees_with_pedpy_and_reads_a_laboratory_file(tmp_path):
    neck = FITTED[2]
    paths = run_evacuation(
        neck.scenario(), model="social-force", preset="lab", out=tmp_path
    ).trajectories
    table = pd.DataFrame({"id": paths.id, "frame": (4 * paths.time).astype(int)})
    table[["x", "y"]] = paths.position
    data = pedpy.TrajectoryData(data=table, frame_rate=4)
    line = pedpy.MeasurementLine([neck.line[:2], neck.line[2:]])
    frames = np.sort(pedpy.compute_n_t(traj_data=data, measurement_line=line)[1].frame)
    first, last = frames[round(0.1 * 178) - 1], frames[round(0.9 * 178)]
    box = pedpy.MeasurementArea([(-1, -1.5), (1, -1.5), (1, -0.5), (-1, -0.5)])
    density = pedpy.compute_classic_density(traj_data=data, measurement_area=box).density

    ours = measure_bottleneck(paths, line=neck.line, box=neck.box)
    assert ours.flow == pytest.approx(0.8 * 178 / (last - first) * 4, rel=0.01)
    assert ours.density == pytest.approx(density[first:last].mean(), rel=0.005)

    table[["x", "y"]] *= 100
    text = table.sort_values(["id", "frame"]).to_csv(sep="\t", index=False)
    (tmp_path / "run.txt").write_text(f"# framerate: 4\n#{text}")
    tracks = read_tracks(tmp_path / "run.txt", frame_rate=4, units="cm")
    assert measure_bottleneck(tracks, line=neck.line, box=neck.box) == pytest.approx(ours)


def test_the_fit_finds_the_root_of_a_linear_model_and_can_leave_a_run_out():
    slopes = np.zeros((18, 2))
    slopes[[0, 2], [0, 1]] = 5
    found = Survey("grid", np.array([0.5, 0.5]), slopes @ [1, -1], slopes)
    assert found.best()["time_gap"] == pytest.approx(0.2 * 7.5**0.42, rel=0.005)
    assert found.best(without=FITTED[0])["time_gap"] == pytest.approx(0.2 * 7.5**0.5, rel=0.005)


def test_calibration_leads_back_from_a_wrong_start(tmp_path):
    flags = ["--model", "grid", "--set", "time_gap=0.6", "--rounds", "1", "--runs", "1"]
    assert calibrate.main([*flags, "--out", str(tmp_path)]) == 0
    assert summary_in(tmp_path)["parameters"]["time_gap"] == pytest.approx(0.82, abs=0.1)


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
