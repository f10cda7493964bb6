"""The tables and pictures of an ensemble."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from agents.mean_field.oscillation import Oscillation
from analysis.measures.spectra import Spectrum
from analysis.measures.statistics import Estimate
from analysis.plotting.plots import panels
from analysis.results.study_folder import Results

_TURNS_DRAWN = 5


def write_figures(oscillation: Oscillation, results: Results) -> None:
    """Write the mean spectra, the dwell times and the first run, as tables and as pictures."""
    velocity, squared_speed = oscillation.velocity_spectrum, oscillation.squared_speed_spectrum
    path = oscillation.displacement[0]
    results.add_table(
        "spectra",
        {
            "frequency_rad_s": velocity.frequency,
            "velocity": velocity.power.mean(axis=0),
            "squared_speed": squared_speed.power.mean(axis=0),
        },
    )
    results.add_table("dwell-times", {"dwell_time_s": oscillation.dwell_times})
    time = (oscillation.interval * np.arange(len(path))).round(9)
    results.add_table("orbit", {"time_s": time, "x": path.real, "y": path.imag})
    results.add_figure("spectra", _spectra(oscillation))
    results.add_figure("spin", _spin(oscillation))
    results.add_figure("orbit", _orbit(oscillation))


def _spectra(oscillation: Oscillation) -> Figure:
    figure, (left, right) = panels(1, 2)
    left.set(title="Velocity", ylabel="$S_v$")
    right.set(title="Squared speed", ylabel="$S_{v^2}$")
    _draw_spectrum(left, oscillation.velocity_spectrum, oscillation.peak_frequency)
    _draw_spectrum(right, oscillation.squared_speed_spectrum, oscillation.squared_speed_peak)
    if cycle := oscillation.model.limit_cycle:
        left.axvline(cycle.frequency, color="black", linestyle=":", label="Ω* without noise")
    for axes in (left, right):
        axes.legend(frameon=False)
    return figure


def _draw_spectrum(axes: Axes, spectrum: Spectrum, peak: Estimate | None) -> None:
    power = spectrum.power.mean(axis=0)[1:]
    axes.plot(spectrum.frequency[1:], power, label=f"peak at {peak}" if peak else "no peak")
    axes.set(xlabel="ω (rad/s)", xscale="log", yscale="log" if power.any() else "linear")


def _spin(oscillation: Oscillation) -> Figure:
    figure, (shares, stays) = panels(1, 2)
    spin, dwell_times = oscillation.spin, oscillation.dwell_times
    shares.bar(["−1, clockwise", "+1, anticlockwise"], [(spin < 0).mean(), (spin > 0).mean()])
    shares.set(xlabel="Spin ε", ylabel="P(ε)", ylim=(0, 1))
    stays.set(xlabel="Time between reversals (s)", ylabel="Stays")
    if len(dwell_times):
        stays.hist(dwell_times, bins=30, log=True)
    else:
        stays.text(0.5, 0.5, "No run reversed twice", ha="center")
    return figure


def _orbit(oscillation: Oscillation) -> Figure:
    figure, (plane, series) = panels(1, 2)
    path, cycle = oscillation.displacement[0], oscillation.model.limit_cycle
    if cycle:
        path = path[: round(_TURNS_DRAWN * 2 * np.pi / cycle.frequency / oscillation.interval)]
        circle = cycle.radius * np.exp(1j * np.linspace(0, 2 * np.pi, 200))
        plane.plot(circle.real, circle.imag, "k:", zorder=3)
        plane.set_title("First run, and the cycle without noise")
    plane.plot(path.real, path.imag, linewidth=0.8)
    plane.set(xlabel="$u_x$", ylabel="$u_y$", aspect="equal")
    time = oscillation.interval * np.arange(len(path))
    series.plot(time, np.column_stack([path.real, path.imag]), label=["$u_x$", "$u_y$"])
    series.set(xlabel="Time (s)", ylabel="Displacement")
    figure.legend(loc="outside right upper", frameon=False)
    return figure
