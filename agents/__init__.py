"""Models that follow single people. They need neither DOLFINx nor MPI.

Run them through `solvers.run_evacuation`.
"""

__all__: list[str] = []
