"""What a run prints."""

import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from numba.core import event

from analysis.results.egress import NOBODY
from analysis.results.findings import (
    Summary,
    busiest_doors,
    exit_counts,
    head_count,
    headline,
    key_figures,
    remarks,
)
from geometry.building.doors import listed_doors
from geometry.support.wording import place, printable
from solvers.models.protocol import Problem, Sample
from solvers.parallel.ranks import MpiRanks
from solvers.running.jobs import Job
from solvers.running.loop import Observer

_BAR_LENGTH = 30
_MOST_DOORS = 5


def announce(problem: Problem, summary: Summary, *, job: Job, mpi_ranks: MpiRanks) -> None:
    """Say what is about to run."""
    plan = problem.scenario.plan
    exits = f"{len(plan.exits)} exit" + "s" * (len(plan.exits) > 1)
    count = len(listed_doors(plan.doors, plan.named_doors, plan.walkable))
    doors = f", {count} inner door" + "s" * (count > 1) if count else ""
    print(f"{plan.name}: {plan.area:.1f} m², {exits}{doors}, {head_count(summary['people'])}")
    print(f"{summary['model']} model, {summary['preset']} preset, {job.description}")
    if job.ranks < mpi_ranks.size:
        reason = "each needs a core" if job.ranks == mpi_ranks.with_own_core else job.why_few_ranks
        print(f"Using {job.ranks} of {mpi_ranks.size} ranks, as {reason}.")


def closing_summary(summary: Summary) -> str:
    """The results, for a person to read."""
    rows = key_figures(summary) + [
        (name, f"{head_count(people)} through {width:.2f} m")
        for name, width, people in exit_counts(summary)
    ]
    rows += [
        (
            name,
            f"{head_count(door['people'])} through {door['width_m']:.2f} m "
            f"at {place(*door['at'])}; up to {door['longest_queue']:.0f} queue",
        )
        for name, door in busiest_doors(summary)[:_MOST_DOORS]
    ]
    rows += [
        (name, f"{head_count(line['people'])} cross") for name, line in summary["lines"].items()
    ]
    rows += [
        (name, f"up to {area['peak_density']:.1f} persons/m²")
        for name, area in summary["areas"].items()
    ]
    width = max(len(label) for label, _ in rows)
    table = [f"  {printable(label):<{width}}  {printable(text)}" for label, text in rows]
    return "\n".join([headline(summary), *table, *remarks(summary)])


@contextmanager
def showing_progress(people: float, *, is_shown: bool) -> Iterator[list[Observer]]:
    """The observers that show a run's progress on standard error."""
    if not is_shown:
        yield []
        return
    bar = _ProgressBar(people)
    yield [bar.show]
    print(file=sys.stderr, end="\n\n" if bar.is_live else "\n")


def telling_of_compilation() -> AbstractContextManager[object]:
    """Within this, the first kernel that is not in the cache is announced."""
    return event.install_listener("numba:compile", _CompileNotice())


class _ProgressBar:
    """Redraws one line on a terminal. Into a pipe, as under mpirun, it prints a line per tenth."""

    def __init__(self, people: float) -> None:
        self.is_live = sys.stderr.isatty()
        self._people = people
        self._drawn_at, self._drawn_tenth = 0.0, -1

    def show(self, sample: Sample) -> None:
        done = 1.0 if sample.remaining < NOBODY else max(1 - sample.remaining / self._people, 0)
        tenth, now = int(10 * done), time.monotonic()
        if tenth > self._drawn_tenth or now - self._drawn_at > (0.1 if self.is_live else 20):
            self._drawn_at, self._drawn_tenth = now, tenth
            bar = ("#" * int(_BAR_LENGTH * done)).ljust(_BAR_LENGTH, ".")
            line = f"[{bar}] {done:4.0%} out after {sample.time:6.1f} s"
            print(line, file=sys.stderr, end="\r" if self.is_live else "\n", flush=True)


class _CompileNotice(event.Listener):
    has_spoken = False

    def on_start(self, _: object) -> None:
        if not self.has_spoken:
            print("Compiling the solver. Later runs skip this.", file=sys.stderr, flush=True)
            self.has_spoken = True

    def on_end(self, _: object) -> None:
        pass
