"""The cost of a continuum step on a full floor, beside two DG1 residuals on the same mesh."""

from mpi4py import MPI

from benchmarks.dg1_residual import dg1_residual
from benchmarks.timing import median_seconds
from geometry import Scenario, example_path, read_plan
from solvers.continuum.domain import distribute
from solvers.continuum.parameters import PRESETS
from solvers.continuum.simulation import ContinuumSimulation
from solvers.preparation import prepare_site

_STEPS = 10
_STEP_SECONDS = 0.001
"""Short enough that each call takes one step, and that no part of the floor empties."""


def measure(*, mesh_size: float, rounds: int = 15) -> dict[str, float]:
    """Nanoseconds per node for a step, and for the two residuals that a step would need."""
    scenario, parameters = Scenario(read_plan(example_path("room"))), PRESETS["panic"]
    site = prepare_site(scenario, parameters, mesh_size=mesh_size, probes=())
    simulation = ContinuumSimulation(MPI.COMM_SELF, parameters, site)
    residual = dg1_residual(distribute(MPI.COMM_SELF, site.mesh).space.mesh, parameters)
    times = (_STEP_SECONDS * tick for tick in range(1, 10**9))

    def take_steps() -> None:
        for _ in range(_STEPS):
            simulation.advance(next(times))

    stepping, assembling = median_seconds(take_steps, residual, rounds=rounds)
    figures, fields = simulation.figures(), simulation.fields()
    if figures["steps"] != _STEPS * (rounds + 1) or not fields or fields["density"].min() < 0.1:
        raise RuntimeError("The steps were not those of a full floor.")
    nodes = figures["nodes"]
    return {
        "nodes": nodes,
        "step": stepping / _STEPS / nodes * 1e9,
        "peer": 2e9 * assembling / nodes,
    }


if __name__ == "__main__":
    print(
        "| Nodes | Step, ns per node | Two DG1 residuals, ns per node | Ratio |\n|---|---|---|---|"
    )
    for size in (0.25, 0.1, 0.05):
        nodes, step, peer = measure(mesh_size=size).values()
        print(f"| {nodes:,} | {step:.0f} | {peer:.0f} | 1/{peer / step:.1f} |")
