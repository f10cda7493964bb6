"""What a run prints."""

import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from numba.core import event

from analysis.results import findings
from analysis.results.egress import NOBODY
from analysis.results.folder import SAMPLE_INTERVAL
from analysis.results.result import EvacuationResult
from geometry.building.building import Building
from geometry.building.doors import listed_doors
from geometry.problem.problem import Problem
from geometry.support.wording import place, printable
from solvers.models.protocol import Model
from solvers.parallel.ranks import MpiRanks
from solvers.running.jobs import Job
from solvers.running.loop import Callback

_BAR_LENGTH = 30
_MOST_DOORS = 5


def announce(problem: Problem, model: str, job: Job, mpi_ranks: MpiRanks) -> None:
    """Say what is about to run."""
    plan = problem.plan
    exits = _counted(len(plan.exits), "exit")
    count = len(listed_doors(plan))
    doors = f", {_counted(count, 'inner door')}" if count else ""
    if isinstance(plan, Building):
        parts = _counted(len(plan.storeys), "storey"), _counted(len(plan.stairs), "stair")
        exits = ", ".join([*parts, exits])
    print(f"{plan.name}: {plan.area:.1f} m², {exits}{doors}, {findings.head_count(problem.people)}")
    print(f"{model}, {job.description}")
    if job.ranks < mpi_ranks.size:
        reason = "each needs a core" if job.ranks == mpi_ranks.with_own_core else job.why_few_ranks
        print(f"Using {job.ranks} of {mpi_ranks.size} ranks, as {reason}.")


def closing_summary(result: EvacuationResult) -> str:
    """The results, for a person to read."""
    rows, count = findings.key_figures(result), findings.head_count
    for name, people in findings.exit_counts(result).items():
        rows.append((name, f"{count(people)} through {result.exits[name].width:.2f} m"))
    rows += findings.storey_figures(result) + findings.stair_figures(result)
    for name, door in list(findings.busiest_doors(result).items())[:_MOST_DOORS]:
        where = f"{door.width:.2f} m at {place(*door.centre or ())}"
        rows.append(
            (name, f"{count(door.people)} through {where}; up to {door.longest_queue:.0f} queue")
        )
    rows += [(name, f"{count(line.people)} cross") for name, line in result.lines.items()]
    rows += [(name, f"up to {x.peak_density:.1f} persons/m²") for name, x in result.areas.items()]
    width = max(len(label) for label, _ in rows)
    table = [f"  {printable(label):<{width}}  {printable(text)}" for label, text in rows]
    remarks = findings.remarks(result.notices, result.warnings)
    return "\n".join([findings.headline(result), *table, *remarks])


@contextmanager
def showing_progress(people: float, *, is_shown: bool) -> Iterator[list[Callback]]:
    """The callbacks that show a run's progress on standard error."""
    if not is_shown:
        yield []
        return
    bar = _ProgressBar(people)
    yield [bar]
    print(file=sys.stderr, end="\n\n" if bar.is_live else "\n")


def telling_of_compilation() -> AbstractContextManager[object]:
    """Within this, the first kernel that is not in the cache is announced."""
    return event.install_listener("numba:compile", _CompileNotice())


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


class _ProgressBar:
    """Redraws one line on a terminal. Into a pipe, as under mpirun, it prints a line per tenth."""

    interval = SAMPLE_INTERVAL

    def __init__(self, people: float) -> None:
        self.is_live = sys.stderr.isatty()
        self._people = people
        self._drawn_at, self._drawn_tenth = 0.0, -1

    def __call__(self, model: Model) -> None:
        sample = model.sample()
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
