"""Find whether a dense, confined crowd starts to circle as one body, and how fast."""

import argparse
import sys
from collections.abc import Sequence

import agents
from geometry.support.command import Parser, add_out_flags, assignments, is_spare_rank

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = Parser("agents.oscillate", __doc__)
    add = parser.add_argument
    add("--beta", type=float, metavar="B", help="how strongly motion feeds itself (default: 1.5)")
    add("--inertial", action="store_true", help="give the crowd mass")
    add(
        "--set",
        **assignments("sigma_p=1"),
        help="k, gamma_p, eta, sigma, sigma_p or dt; repeatable",
    )
    add("--runs", type=int, default=100, metavar="K", help="(default: 100)")
    add("--seed", type=int, default=0, metavar="S", help="(default: 0)")
    add("--duration", type=float, default=1500, metavar="T", help="seconds kept (default: 1500)")
    add("--warm-up", type=float, default=150, metavar="T", help="seconds dropped (default: 150)")
    add_out_flags(parser)
    return 0 if is_spare_rank() else parser.run(_oscillate, arguments)


def _oscillate(flags: argparse.Namespace) -> None:
    from analysis.results.study_folder import Results

    changes = {"inertial": flags.inertial} | ({} if flags.beta is None else {"beta": flags.beta})
    model = agents.MeanField().changed(changes | dict(flags.set))
    results = Results(flags.out, name="oscillate", overwrite=flags.overwrite)
    oscillation = agents.simulate_oscillation(
        model=model,
        runs=flags.runs,
        seed=flags.seed,
        duration=flags.duration,
        warm_up=flags.warm_up,
    )
    print(_describe(oscillation))

    from agents.mean_field.figures import write_figures

    write_figures(oscillation, results)
    settings = {"seed": flags.seed, "duration_s": flags.duration, "warm_up_s": flags.warm_up}
    results.add_summary(oscillation.summary() | settings)
    print(f"Results      {results.folder}")


def _describe(oscillation: "agents.Oscillation") -> str:
    model, peak, dwell = oscillation.model, oscillation.peak_frequency, oscillation.mean_dwell_time
    lines = {
        "Threshold": f"β_c = {model.threshold:.6g}, against β = {model.windsock:g}",
        "Limit cycle": "none: without noise the crowd comes to rest",
        "Peak": f"{peak} rad/s" if peak else "none: no frequency stands out in the velocity",
        "Radius": f"{oscillation.radius.mean:.4g} on average",
        "Spin": "none",
        "Dwell time": f"{dwell} s for each reversal" if dwell else "no run reversed",
    }
    if cycle := model.limit_cycle:
        lines["Limit cycle"] = (
            f"{cycle.frequency:.4g} rad/s at radius {cycle.radius:.4g}, without noise"
        )
    if oscillation.spin.any():
        lines["Spin"] = f"anticlockwise for {oscillation.anticlockwise_share} of the time"
    return "\n".join(f"{label:<13}{text}" for label, text in lines.items())


if __name__ == "__main__":
    sys.exit(main())
