"""Measures on run folders, against theory and against PedPy."""

import numpy as np
import pedpy
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

import analysis
from geometry import InputError, Room, Scenario
from solvers import run_evacuation
from tests.support import corridor

ROOM = Room(8, 6).with_exit("east", at=3, width=1.3).plan()


@pytest.fixture(scope="module", params=["continuum", "social-force", "grid"])
def run(request, tmp_path_factory):
    options = {"probes": [(7, 3)], "frame_interval": 2, "mesh_size": 0.3}
    out = tmp_path_factory.mktemp("measures")
    return run_evacuation(Scenario(ROOM, people=48), model=request.param, out=out, **options)


@pytest.fixture(scope="module")
def walkers(tmp_path_factory):
    """Few and far apart, so that each walks straight to the exit's centre at 1 m/s."""
    plan = Room(30, 30).with_exit("north", at=15, width=3).plan()
    scenario, out = Scenario(plan, people=8, start=(2, 2, 28, 24)), tmp_path_factory.mktemp("few")
    options = {"model": "social-force", "preset": "paper", "parameters": {"repulsion": 0}}
    return run_evacuation(scenario, mesh_size=1, frame_interval=99, out=out, **options)


def test_flow_is_the_capacity_of_the_exit(run):
    assert analysis.steady_flow(run) == pytest.approx(1.3, rel=0.03)
    time, flow = analysis.exit_flow(run, exit="EXIT EAST", window=20)
    assert np.interp(18, time, flow) == pytest.approx(1.3, rel=0.05)
    assert analysis.pseudo_reynolds(run, outflow=1) == pytest.approx(48 * 1.34 / 6)
    assert analysis.pseudo_reynolds(run) == pytest.approx(48 * 1.34 / 6 / 1.3, rel=0.05)


def test_a_probe_read_from_the_frames_equals_the_recorded_one(run):
    recorded = analysis.probe_series(run, at=(7, 3))
    read = analysis.probe_series(run, at=(7, 3.0001))
    assert (recorded.time[1], read.time[1]) == (0.25, 2)
    for ours, theirs in zip(read[1:], recorded[1:], strict=True):
        assert ours == pytest.approx(np.interp(read.time, recorded.time, theirs), abs=0.002)
    assert analysis.probe_spectrum(run, at=(7, 3)).frequency[-1] == pytest.approx(4 * np.pi, 0.01)


def test_a_crowd_packs_and_then_stands(run):
    density, order = analysis.local_density(run), analysis.alignment(run)
    assert np.interp(10, *density) > 1.5 * density.value[0]
    assert order.value[0] == 0
    assert order.value[1] > 2 * np.interp(14, *order)


def test_even_flow_has_its_density_and_weidmanns_speed_as_alignment(tmp_path):
    scenario = Scenario(corridor(120, 30), density=1.5)
    run = run_evacuation(scenario, mesh_size=1, max_time=12, frame_interval=12, out=tmp_path)
    assert analysis.local_density(run, radius=2).value[0] == pytest.approx(
        1.5 * 0.965, rel=0.03
    )  # less the rim
    expected = 1 - np.exp(-1.913 * (1 / 1.5 - 1 / 5.4))
    assert analysis.alignment(run).value[-1] == pytest.approx(expected, rel=0.03)
    with pytest.raises(InputError, match="no single people"):
        analysis.crystal_at(run, time=0)


def test_free_walkers_need_their_distance_and_make_no_detour(walkers):
    escapes = analysis.escapes_from(walkers, time=3)
    x, y = (walkers.trajectories.at(3)[1] - (15, 30)).T
    assert escapes.angle == pytest.approx(np.degrees(np.arctan2(-y, -x)))
    assert escapes.time == pytest.approx(np.hypot(x, y), abs=0.6)
    assert escapes.path_ratio == pytest.approx(1, abs=0.01)
    assert escapes.by_angle(escapes.time, sectors=1) == pytest.approx(escapes.time.mean())
    inner = analysis.escapes_from(walkers, time=3, annulus=(0, np.median(escapes.distance)))
    assert len(inner.id) == 4


def test_someone_who_never_leaves_has_no_escape_time(tmp_path):
    run = run_evacuation(Scenario(ROOM, people=20), model="grid", max_time=5.1, out=tmp_path)
    assert np.isnan(analysis.escapes_from(run).time).sum() >= run.summary["remaining"] > 10


def test_the_trajectories_are_those_that_pedpy_reads(walkers):
    path = walkers.folder / "trajectories.sqlite"
    theirs = pedpy.load_trajectory_from_jupedsim_sqlite(trajectory_file=path).data
    assert np.array_equal(theirs[["x", "y"]], walkers.trajectories.position)
    assert np.array_equal(theirs.frame / 4, walkers.trajectories.time)


@given(st.floats(0.5, 10), st.floats(0.1, 5))
def test_a_sine_peaks_at_its_frequency_and_holds_its_variance(frequency, amplitude):
    series = 7 + amplitude * np.sin(frequency * 0.1 * np.arange(4000))
    spectrum = analysis.power_spectrum(series, interval=0.1)
    assert spectrum.peak_frequency == pytest.approx(frequency, abs=np.pi / 400)
    assert np.trapezoid(spectrum.power, spectrum.frequency) == pytest.approx(amplitude**2 / 2, 0.01)


def test_an_estimate_is_students_interval_and_skips_missing_samples():
    samples = [10.2, 11.9, 9.4, 10.8]
    low, high = scipy.stats.t.interval(0.95, 3, np.mean(samples), scipy.stats.sem(samples))
    found = analysis.estimate([*samples, np.nan])
    assert found == pytest.approx(((low + high) / 2, (high - low) / 2))
    assert str(found) == "10.6 ± 1.7"
