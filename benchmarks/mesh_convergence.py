"""The evacuation time of each example at the default mesh size and at half of it.

Takes the preset as an optional argument, and runs under mpirun too.
"""

import sys
import tempfile

from mpi4py import MPI

from geometry import Scenario, example_path, read_plan
from geometry.meshing.mesh_size import MeshSizes, choose_mesh_sizes
from solvers import run_evacuation
from solvers.validation.checks import EXAMPLES


def _row(name: str, preset: str, out: str) -> str:
    scenario = Scenario(read_plan(example_path(name)))

    def run(size: MeshSizes) -> tuple[float, float]:
        summary = run_evacuation(
            scenario, preset=preset, mesh_size=size, frame_interval=1000, out=out, overwrite=True
        ).summary
        lost = abs((summary["evacuated"] + summary["remaining"]) / summary["people"] - 1)
        return summary["evacuation_time_s"], lost

    size = choose_mesh_sizes(scenario.plan, None, may_grade=True)
    (coarse, coarse_lost), (fine, fine_lost) = run(size), run(size.refined(2))
    return (
        f"| {name} | {scenario.people:.0f} | {size} | {coarse:.1f} | {fine:.1f} | "
        f"{fine / coarse - 1:+.1%} | {max(coarse_lost, fine_lost):.0e} |"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        rows = [_row(name, (*sys.argv[1:], "design")[0], scratch) for name in EXAMPLES]
    if MPI.COMM_WORLD.rank == 0:
        print("| Example | People | h | Time at h, s | At h/2, s | Change | People balance |")
        print("|---" * 7 + "|", *rows, sep="\n")
