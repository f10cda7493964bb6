"""Makes a paper's study into a function and a command, with a quick size and a full one."""

import argparse
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from analysis.results.study_folder import Claim, Results
from geometry.support.command import Parser, add_out_flags
from geometry.support.errors import require_positive
from solvers.parallel.ranks import lead, lead_command

type Body = Callable[..., list[Claim]]


@dataclass(frozen=True)
class Study:
    """What the `study` decorator returns."""

    body: Body
    quick_runs: int
    full_runs: int

    def __call__(
        self,
        *,
        full: bool = False,
        runs: int | None = None,
        out: str | Path | None = None,
        overwrite: bool = False,
    ) -> list[Claim]:
        """Run the study, and write its folder. Under MPI, every rank calls this.

        Args:
            full: the paper's size, in place of the quick one.
            runs: replaces that size's number of runs.
            out: by default a new folder under `runs`.
            overwrite: whether earlier results in `out` may be replaced.
        """
        return lead(lambda _: self._run(full, runs, out, overwrite)[0])

    def main(self, arguments: Sequence[str] | None = None) -> int:
        """Run it as a command, and return the exit status. A claim that fails is no error."""
        parser = Parser(self.body.__name__, inspect.getdoc(self.body))
        parser.prog = f"python {Path(inspect.getfile(self.body)).name}"
        parser.add_argument("--full", action="store_true", help="the paper's size, not a quick one")
        parser.add_argument(
            "--runs",
            type=int,
            metavar="K",
            help=f"(default: {self.quick_runs}, or {self.full_runs} with --full)",
        )
        add_out_flags(parser)
        return lead_command(parser, self._command, arguments)

    def _run(
        self, full: bool, runs: int | None, out: str | Path | None, overwrite: bool
    ) -> tuple[list[Claim], Path]:
        if runs is None:
            runs = self.full_runs if full else self.quick_runs
        require_positive("The number of runs", runs)
        name = self.body.__name__
        results = Results(out, name=name, overwrite=overwrite)
        claims = [c._replace(holds=bool(c.holds)) for c in self.body(results, full=full, runs=runs)]
        results.add_table(
            "claims", dict(zip(Claim._fields, zip(*claims, strict=True), strict=True))
        )
        results.add_summary(
            {"study": name, "full": full, "runs": runs, "claims": [c._asdict() for c in claims]}
        )
        return claims, results.folder

    def _command(self, flags: argparse.Namespace) -> None:
        claims, folder = self._run(flags.full, flags.runs, flags.out, flags.overwrite)
        for claim, published, ours, holds in claims:
            print(f"{'holds' if holds else 'FAILS'}  {claim}")
            print(f"       expected: {published}\n       found:    {ours}")
        if not flags.full:
            print("\nThis was the quick size, whose verdicts can be wrong. Add --full.")
        print(f"\nResults: {folder}")


def study(*, quick_runs: int, full_runs: int) -> Callable[[Body], Study]:
    """Decorate `body(results, *, full, runs)`, which fills a `Results` and returns its claims."""
    return lambda body: Study(body, quick_runs, full_runs)
