"""The mean-field model against its closed form, linear theory and plain NumPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from agents import MeanField, Oscillation, oscillate, simulate_oscillation
from agents.mean_field.integration import run_generator, starts
from agents.mean_field.noise import normal_pair, streams_of
from agents.mean_field.stepping import LANES, advance
from benchmarks.mean_field import plain_step
from examples.papers.mean_field import BETAS, judge, measure
from geometry import InputError
from tests.support import summary_in

variants = pytest.mark.parametrize("inertial", [False, True])


def simulate(runs=LANES, duration=500, warm_up=50, seed=0, **changes):
    model = MeanField(time_step=0.01).changed(changes)
    return simulate_oscillation(
        model=model, runs=runs, duration=duration, warm_up=warm_up, seed=seed
    )


def box_muller(words):
    uniform = ((words >> 33).astype(np.float32) + 0.5).astype(float) / 2**31
    return np.sqrt(-2 * np.log(uniform)) * np.exp(2j * np.pi * (words % 2**32) / 2**32)


@pytest.mark.parametrize(
    ("beta", "radius", "frequency"),
    [(1.1, 3.022657, 0.624367), (1.5, 9.969658, 0.363228), (2.0, 39.402564, 0.106412)],
)
def test_the_cycle_is_that_of_gu_et_al(beta, radius, frequency):
    assert MeanField(windsock=beta).limit_cycle == pytest.approx((radius, frequency), abs=1e-6)


@given(
    k=st.floats(0.01, 5),
    gamma_p=st.floats(0.5, 30),
    eta=st.floats(0, 2),
    excess=st.floats(1.001, 3),
    inertial=st.booleans(),
)
def test_rest_turns_unstable_at_the_threshold_and_the_cycle_solves_the_equations(
    k, gamma_p, eta, excess, inertial
):
    model = MeanField(stiffness=k, relaxation_rate=gamma_p, saturation=eta, inertial=inertial)
    # The characteristic polynomial of the equations, linearised about rest.
    characteristic = np.polymul([inertial, 1, k], [1, gamma_p])
    rates = np.roots(np.polysub(characteristic, [model.threshold * gamma_p, 0]))
    assert rates.real.max() == pytest.approx(0, abs=1e-9)
    assert model.changed({"beta": model.threshold / excess}).limit_cycle is None

    model = model.changed({"beta": model.threshold * excess, "dt": 1e-5})
    state = starts(model, [run_generator(0, 0)])[:, 0]
    turn = np.exp(1e-5 * state.view(complex)[2] / state.view(complex)[0])
    state = state[: 6 if inertial else 4]
    after = plain_step(state, np.zeros(4), model)
    assert after.view(complex) == pytest.approx(turn * state.view(complex), rel=1e-11)


@variants
@pytest.mark.parametrize("beta", [1.1, 1.5, 2.0])
def test_without_noise_a_disturbed_run_settles_on_the_cycle(beta, inertial):
    model = MeanField(windsock=beta, inertial=inertial)
    generators = [run_generator(0, run) for run in range(LANES)]
    start, path = 0.95 * starts(model, generators), np.empty((LANES, 2), complex)
    streams = streams_of(generators)
    advance(start, streams, model.coefficients, inertial, (0.0, 0.0), 0.01, 100, 400, path)
    radius, frequency = model.limit_cycle
    turning = np.angle(path[:, 1] / path[:, 0])
    assert np.abs(path) == pytest.approx(radius, rel=1e-4)
    assert np.abs(turning) == pytest.approx(frequency, rel=1e-4)
    assert set(np.sign(turning)) == {-1, 1}


@variants
def test_the_kernel_follows_plain_numpy_with_both_noises(inertial):
    ours = simulate(35, 10, 0, seed=7, beta=0.9, sigma=0.3, eta=0.45, inertial=inertial)
    words = run_generator(7, 34).bit_generator.random_raw(2000)
    state, path = np.zeros(6 if inertial else 4), [0]
    for noise in box_muller(words).view(float).reshape(-1, 4):
        state = plain_step(state, noise, ours.model)
        path.append(complex(*state[:2]))
    assert ours.displacement[34] == pytest.approx(path[::10], abs=1e-4)


def test_the_noise_is_normal_out_to_its_tails():
    extremes = np.array([0, 2**31, 2**33, 2**64 - 1], np.uint64)
    words = np.append(extremes, np.random.SFC64(0).random_raw(50_000))
    draws = np.array([normal_pair(word) for word in words])
    assert np.abs(draws - box_muller(words)).max() < 5e-5
    assert stats.kstest(draws.view(float), "norm").pvalue > 0.01


def test_a_random_force_alone_gives_an_ornstein_uhlenbeck_process():
    u = simulate(64, beta=0, k=2, gamma_p=1, sigma=3, sigma_p=0).displacement
    variance = 3**2 / (2 * 2)
    assert [u.real.var(), u.imag.var()] == pytest.approx([variance] * 2, rel=0.02)
    assert np.mean(u[:, 5:].real * u[:, :-5].real) == pytest.approx(variance / np.e, rel=0.04)
    assert abs(stats.kurtosis(u.real, axis=None)) < 0.05
    between_series = np.corrcoef(np.vstack([u.real, u.imag])) - np.eye(128)
    assert np.abs(between_series).max() < 0.15


@variants
def test_weak_noise_below_the_threshold_gives_the_linear_spectrum(inertial):
    ensemble = simulate(64, beta=0.8, k=1, gamma_p=2, sigma_p=0.01, inertial=inertial)
    frequency, power = ensemble.velocity_spectrum
    s = 1j * frequency
    response = s / ((inertial * s**2 + s + 1) * (s + 2) - 0.8 * 2 * s)
    theory = 2 * 0.01**2 * np.abs(response) ** 2 / np.pi
    for low, high in (0.2, 0.6), (0.6, 1.5), (1.5, 4):
        band = (low < frequency) & (frequency < high)
        assert np.mean(power[:, band] / theory[band]) == pytest.approx(1, abs=0.07)
    assert ensemble.peak_frequency.mean == pytest.approx(frequency[theory.argmax()], rel=0.08)


def test_a_run_depends_on_its_seed_and_not_on_the_size_of_the_ensemble():
    few, many, other = (
        simulate(runs, 10, seed=seed, beta=0.5).displacement
        for runs, seed in [(3, 1), (40, 1), (3, 2)]
    )
    assert np.array_equal(few, many[:3])
    assert len({*many[:, -1], *other[:, -1]}) == 43


def test_the_measures_find_the_frequency_and_the_reversals_of_a_made_up_path():
    time = 0.1 * np.arange(12_000)
    hand = np.where(time // 300 % 2, -1, 1)
    path = np.cos(0.5 * time) + 1j * hand * np.sin(0.5 * time)
    made_up = Oscillation(model=MeanField(), interval=0.1, displacement=path[None])
    assert made_up.peak_frequency.mean == pytest.approx(0.5, rel=0.01)
    assert made_up.dwell_times == pytest.approx([300, 300], rel=0.05)
    assert made_up.mean_dwell_time.mean == pytest.approx(400, rel=0.01)
    assert np.mean(made_up.spin[0] == hand[2:]) > 0.97


def test_the_squared_speed_of_an_ellipse_beats_at_twice_its_frequency():
    phase = 0.05 * np.arange(5000)
    path = 2 * np.cos(phase) + 1j * np.sin(phase)
    ellipse = Oscillation(model=MeanField(), interval=0.1, displacement=path[None])
    assert ellipse.squared_speed_peak.mean == pytest.approx(1, rel=1e-3)


def test_a_short_run_is_warned_of_and_a_runaway_is_an_error():
    with pytest.warns(UserWarning, match="short for a spectrum"):
        simulate(duration=50, beta=2)
    with pytest.raises(InputError, match="without bound"):
        simulate(beta=1.1, eta=0, duration=600)


def test_the_study_finds_that_the_peak_moves_with_beta():
    claims = judge({beta: measure(beta, runs=16, duration=500) for beta in BETAS})
    assert [bool(claim.holds) for claim in claims] == [True, False, False, True, True, False, True]


def test_the_command_finds_the_frequency_of_the_cycle(tmp_path):
    flags = "--beta 1.5 --runs 2 --duration 300 --set sigma_p=0.1 --out"
    assert oscillate.main([*flags.split(), str(tmp_path)]) == 0
    assert summary_in(tmp_path)["peak_frequency"] == pytest.approx(0.363228, rel=0.01)
    assert len([*tmp_path.glob("*.png"), *tmp_path.glob("*.csv")]) == 6


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("noise", [0, 2])
def test_a_calm_crowd_has_no_cycle_and_no_peak(noise):
    summary = simulate(8, beta=0.5, sigma_p=noise).summary()
    assert summary["limit_cycle"] is summary["peak_frequency"] is None


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--beta=-1", "windsock"),
        ("--beta nan", "finite"),
        ("--runs 0", "runs"),
        ("--runs 1000000", "memory"),
        ("--seed=-1", "seed"),
        ("--duration nan", "duration"),
        ("--duration inf", "memory"),
        ("--warm-up=-1", "warm-up"),
        ("--set gama_p=1", "gamma_p"),
        ("--set dt=0.1", "time_step"),
        ("--runs 1 --set eta=0 --set dt=0.01", "without bound"),
    ],
)
def test_bad_input_is_named_and_leaves_no_folder(flags, cause, tmp_path, capsys):
    assert oscillate.main([*flags.split(), "--out", str(tmp_path / "out")]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
