from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scipy import stats

from agents import TakeOff, count_cascade, follow_wave, measure_take_off
from agents.contagion.__main__ import main
from agents.contagion.draws import draw_seeds, draw_thresholds
from agents.contagion.parameters import ContagionParameters
from agents.contagion.spread import spread, turning_steps
from agents.contagion.trials import draw_trials
from benchmarks.contagion import spread_by_convolution
from geometry import InputError
from tests.support import summary_in


def trials(count, *, seed_count, **changes):
    drawn = draw_trials(ContagionParameters(**changes), seed_count=seed_count, seed=0)
    return list(islice(drawn, count))


def curve_with(counts, share, trials=100):
    return TakeOff(ContagionParameters(), trials, np.array(counts), *np.array([share, share]))


def assert_same_as_convolution(thresholds, seeds):
    ours, plain = spread(thresholds, seeds), spread_by_convolution(thresholds, seeds)
    assert np.array_equal(ours.is_stressed, plain.is_stressed)
    assert ours.steps == plain.steps == turning_steps(thresholds, seeds).max()
    return ours.took_off


@given(st.lists(st.integers(0, 8), max_size=12))
def test_a_cascade_ends_where_joining_in_rounds_does(thresholds):
    joined = 0
    for _ in thresholds:
        joined = sum(threshold <= joined for threshold in thresholds)
    assert count_cascade(thresholds=thresholds) == joined


def test_the_reports_trials_end_as_by_convolution():
    assert {assert_same_as_convolution(*trial) for trial in trials(8, seed_count=9)} == {0, 1}


@given(st.integers(5, 40), st.integers(1, 24), st.integers(1, 25), st.integers(0, 99))
def test_any_grid_ends_as_by_convolution(size, highest, seed_count, seed):
    random = np.random.default_rng(seed)
    thresholds = random.integers(1, highest + 1, (size, size), np.uint8)
    assert_same_as_convolution(thresholds, random.choice(size**2, seed_count, replace=False))


def test_with_thresholds_of_one_the_front_moves_two_cells_a_step():
    distance = np.maximum(*abs(np.mgrid[-3:12, -10:5]))
    turned_at = turning_steps(np.ones((15, 15), np.uint8), np.array([3 * 15 + 10]))
    assert np.array_equal(turned_at, np.ceil(distance / 2))


@pytest.mark.parametrize(("mean", "deviation"), [(7, 0.5), (2.3, 3), (22, 4), (6.6, 0)])
def test_thresholds_are_normal_rounded_and_kept_in_range(mean, deviation):
    below = stats.norm.cdf(np.arange(1.5, 24), mean, deviation or 1e-9)
    expected = np.diff([0, 0, *below, 1])
    plain = draw_thresholds(np.random.default_rng(0), 90_000, mean=mean, deviation=deviation)
    (fast,) = trials(1, seed_count=1, size=301, threshold_mean=mean, threshold_deviation=deviation)
    for values in (plain, fast.thresholds.ravel()):
        assert np.bincount(values, minlength=25) / values.size == pytest.approx(expected, abs=0.006)


def test_seeds_are_drawn_by_weight_without_replacement():
    random, distance = np.random.default_rng(0), np.array([0.0, 1.5, 2.5])
    chance = np.exp(-((distance / 2) ** 2)) / np.exp(-((distance / 2) ** 2)).sum()
    pairs = np.zeros((3, 3))
    for _ in range(4000):
        pairs[*draw_seeds(random, distance, count=2, radius=2)] += 1 / 4000
    assert pairs == pytest.approx(
        np.outer(chance / (1 - chance), chance) * (1 - np.eye(3)), abs=0.02
    )


@pytest.mark.parametrize("radius", [0.01, 1e-12, 1e-200])
def test_where_weights_underflow_the_nearest_are_drawn_and_ties_are_fair(radius):
    random, distance = np.random.default_rng(0), np.array([90.0, 60, 50, 60])
    drawn = {tuple(draw_seeds(random, distance, count=2, radius=radius)) for _ in range(30)}
    assert drawn == {(2, 1), (2, 3)}


@pytest.mark.parametrize(("radius", "count"), [(1.0, 4), (3.0, 9), (0.01, 30)])
def test_fast_clusters_are_like_plain_ones(radius, count):
    random, cells = np.random.default_rng(1), np.argwhere(np.ones((16, 16)))
    plain = [
        draw_seeds(random, np.hypot(*(cells - trigger).T), count=count, radius=radius)
        for trigger in random.choice(cells, 1500)
    ]
    fast = [trial.seeds for trial in trials(1500, seed_count=count, size=16, radius=radius)]
    assert all(len(set(seeds)) == count for seeds in fast)
    for measure in (np.mean, np.var):
        ours, theirs = (measure(cells[np.array(seeds)], axis=1) for seeds in (fast, plain))
        assert (stats.ks_2samp(ours.round(6), theirs.round(6)).pvalue > 0.001).all()


def test_one_scattered_seed_in_the_middle_is_as_likely_as_chance_says():
    middle = [
        12 in trial.seeds for trial in trials(1000, seed_count=5, size=5, seeding="scattered")
    ]
    assert np.mean(middle) == pytest.approx(5 / 25, abs=0.04)


def test_fewer_seeds_than_the_threshold_never_spread():
    curve = measure_take_off(parameters={"sigma": 0, "R": 0.1}, seed_counts=[6, 20], trials=20)
    assert list(curve.share) == [0, 1]
    assert curve.stressed_share[0] == 6 / 100**2


def test_a_result_depends_on_the_seed_but_not_on_how_the_counts_are_split():
    def ends(counts, seed):
        return list(measure_take_off(seed_counts=counts, trials=30, seed=seed).stressed_share)

    assert ends([8, 9, 10], 1) == ends([8], 1) + ends([9, 10], 1) != ends([8, 9, 10], 2)


def test_the_interval_is_wilsons():
    low, high = curve_with([1, 2, 3], [0, 0.3, 1]).interval
    for index, hits in enumerate([0, 30, 100]):
        expected = stats.binomtest(hits, 100).proportion_ci(method="wilson")
        assert (low[index], high[index]) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("share", "mass"), [([0.1, 0.4, 0.8], 4.5), ([1, 1, 1], 1), ([0, 0.2, 0.49], None)]
)
def test_the_critical_mass_is_interpolated(share, mass):
    assert curve_with([2, 4, 6], share).critical_mass == pytest.approx(mass)


def test_the_animation_has_a_frame_for_each_step(tmp_path):
    wave = follow_wave(seed_count=9, parameters={"size": 20}, trials=50)
    wave.write_animation(tmp_path / "wave.gif")
    assert wave.took_off
    with Image.open(tmp_path / "wave.gif") as film:
        assert film.n_frames == wave.turned_at.max() + 1


def test_the_command_explains_a_missing_critical_mass(tmp_path, capsys):
    assert main(["--radius", "50", "--trials", "3", "--out", str(tmp_path)]) == 0
    summary = summary_in(tmp_path)
    assert summary["critical_mass"] is None
    assert summary["parameters"]["radius"] == 50
    assert "short of 50%" in summary["explanation"] in capsys.readouterr().out
    assert {path.suffix for path in tmp_path.iterdir()} == {".json", ".csv", ".png", ".gif"}


@pytest.mark.parametrize(
    ("flag", "cause"),
    [
        ("--radius=0", "radius"),
        ("--radius=nan", "radius"),
        ("--trials=0", "trials"),
        ("--seed=-1", "random seed"),
        ("--max-seeds=0", "max-seeds"),
        ("--max-seeds=10001", "1 to 10000 seeds"),
        ("--set=sigma=-1", "threshold_deviation"),
        ("--set=seeding=x", "scattered"),
    ],
)
def test_bad_flags_leave_no_folder(flag, cause, tmp_path, capsys):
    assert main([flag, "--out", str(tmp_path / "out")]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_bad_lists_are_refused():
    for counts in ([], [3, 3], [0, 1], [1, 2.5]):
        with pytest.raises(InputError):
            measure_take_off(seed_counts=counts)
    for thresholds in ([-1], [np.nan], [[1]], "many"):
        with pytest.raises(InputError):
            count_cascade(thresholds=thresholds)
