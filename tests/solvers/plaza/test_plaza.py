import math

import pytest
import shapely

from agents import MeanField
from analysis.results.vtk_files import read_frame
from analysis.results.vtk_series import read_index
from geometry import InputError
from solvers import simulate_plaza
from tests.support import corridor, python, summary_in


def test_the_frequency_is_the_mean_fields_and_doubles_when_the_plaza_is_halved(tmp_path):
    peaks = []
    for side in (24, 12):
        options = {"mesh_size": side / 12, "duration": 8 * side, "warm_up": 6 * side}
        plan, out = corridor(side, side), tmp_path / str(side)
        _, found = simulate_plaza(
            plan, parameters={"beta": 1.1}, out=out, pictures=False, **options
        )
        eigenvalue = 2 * (math.pi / side) ** 2
        assert found["lowest_eigenvalue"] == pytest.approx(eigenvalue, rel=0.01)
        cycle = MeanField(windsock=1.1, stiffness=0.73 * eigenvalue).limit_cycle
        assert found["peak_frequency"] == pytest.approx(cycle.frequency, rel=0.1)
        peaks.append(found["peak_frequency"])
    assert peaks[1] / peaks[0] == pytest.approx(2, rel=0.1)


def test_below_the_threshold_a_crowd_without_noise_comes_to_rest(tmp_path):
    options = {"mesh_size": 1, "duration": 20, "warm_up": 40, "pictures": False, "out": tmp_path}
    _, found = simulate_plaza(corridor(8, 8), parameters={"beta": 0.9, "sigma_p": 0}, **options)
    assert found["peak_frequency"] is None and found["mean_speed"] < 1e-6


def test_the_command_takes_a_disc_with_no_exit_on_any_number_of_ranks(tmp_path):
    (tmp_path / "disc.wkt").write_text(shapely.Point(0, 0).buffer(10, 32).wkt)
    command = ["-m", "solvers.oscillate", "disc.wkt", "--beta", 1.1, "--set", "E=1", "--quiet"]
    command += ["--mesh-size", 0.75, "--duration", 10, "--warm-up", 0]
    for ranks, more in ((1, ["--no-pictures"]), (2, [])):
        done = python(*command, *more, "--out", ranks, ranks=ranks, cwd=tmp_path)
        assert done.returncode == 0 and done.stdout.count("our own extension") == 1, done.stderr
    one, two = summary_in(tmp_path / "1"), summary_in(tmp_path / "2")
    assert two["ranks"] == 2 and two["mean_speed"] == pytest.approx(one["mean_speed"], rel=1e-6)
    assert two["lowest_eigenvalue"] == pytest.approx((2.404826 / 10) ** 2, rel=0.005)  # of J0
    assert {"spectra.png", "spin.png", "animation.gif"} <= {p.name for p in tmp_path.glob("2/*")}
    points, _, fields = read_frame(read_index(tmp_path / "2/fields.pvd")[-1][1])
    is_rim = (points[:, :2] ** 2).sum(axis=1) > 99
    assert not fields["displacement"][is_rim].any() and fields["displacement"][~is_rim].any()


@pytest.mark.parametrize("options", [{"parameters": {"k": 1}}, {"duration": 1}, {"mesh_size": 4}])
def test_bad_input_leaves_no_folder(options, tmp_path):
    with pytest.raises(InputError):
        simulate_plaza(corridor(8, 8), out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()
