"""What the command writes and says about a take-off curve."""

from agents.contagion.take_off import TakeOff
from agents.contagion.wave import follow_wave
from analysis.plotting.plots import panels
from analysis.results.folder import ANIMATION
from analysis.results.study_folder import Results


def describe(curve: TakeOff) -> str:
    """The critical mass in words, or why there is none."""
    if curve.critical_mass is None:
        return (
            f"No critical mass: with up to {curve.seed_counts[-1]} seeds, at most "
            f"{curve.share.max():.1%} of trials took off, short of 50%. Try more --max-seeds, a "
            "smaller --radius or a lower threshold_mean."
        )
    low, high = curve.critical_mass_interval
    upper = f"beyond {curve.seed_counts[-1]}" if high is None else f"{high:.1f}"
    return f"Critical mass: {curve.critical_mass:.1f} seeds (95% interval {low:.1f} to {upper})."


def write_take_off(results: Results, curve: TakeOff, *, seed: int) -> None:
    """Write the table, the pictures and the summary of a curve that was measured with `seed`."""
    results.add_table("take_off", curve.columns())
    figure, (axes,) = panels(size=(6.4, 4))
    curve.draw(axes, label=f"{curve.trials} trials each, with 95% interval")
    if curve.critical_mass is not None:
        label = f"critical mass, {curve.critical_mass:.1f}"
        axes.axvline(curve.critical_mass, color="grey", linestyle=":", label=label)
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    results.add_figure("take_off", figure)

    parameters = curve.parameters.model_dump()
    likely = curve.seed_counts[curve.share >= 0.5]
    count = int(likely[0] if len(likely) else curve.seed_counts[-1])
    wave = follow_wave(seed_count=count, parameters=parameters, trials=curve.trials, seed=seed)
    figure, (axes,) = panels(size=(5.4, 4.4))
    wave.draw(axes)
    axes.set_title(f"{count} seeds (red) that {'take off' if wave.took_off else 'fail'}")
    results.add_figure("wave", figure)
    wave.write_animation(results.folder / ANIMATION)

    results.add_summary(
        {
            "model": "contagion",
            "critical_mass": curve.critical_mass,
            "critical_mass_interval": curve.critical_mass_interval,
            "explanation": describe(curve),
            "trials": curve.trials,
            "seed": seed,
            "seed_counts": curve.seed_counts,
            "take_off_share": curve.share,
            "parameters": parameters,
        }
    )
