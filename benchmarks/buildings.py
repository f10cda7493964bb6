"""A tower of 30 storeys beside the nine-storey office: does the cost grow faster than the task?"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness.figure import Figure
from benchmarks.harness.timing import python, run_process


def figures(scratch: Path) -> Iterator[Figure]:
    """The task is the floor area times the simulated time. Each is run once, without pictures."""
    costs = []
    for storeys, people in ((9, 2400), (30, 9000)):
        out = scratch / str(storeys)
        usage = run_process(python("-m", "benchmarks.buildings", storeys, people, out))
        summary = json.loads((out / "summary.json").read_text())
        area, time = summary["floor_area_m2"], summary["evacuation_time_s"]
        measured = (
            f"{area:,.0f} m², {summary['nodes']:,} nodes, {time:.0f} s, {usage.megabytes:.0f} MB"
        )
        yield Figure(f"{storeys} storeys, processor seconds", measured, usage.processor_seconds)
        costs.append((usage.processor_seconds, usage.megabytes, area * time))
    seconds, memory, task = (tower / office for office, tower in zip(*costs, strict=True))
    for name, growth in (("time", seconds), ("memory", memory)):
        measured = f"{growth:.1f} times; {task:.1f} times"
        yield Figure(f"Growth of {name}, over that of the task", measured, growth / task, at_most=1)


def _evacuate(storeys: int, people: int, out: str) -> None:
    from solvers import run_evacuation
    from solvers.validation.layouts import office_tower

    run_evacuation(office_tower(storeys).changed(people=people), out=out)


if __name__ == "__main__":
    _evacuate(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
