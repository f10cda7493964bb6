"""Runs a model on a scenario, on one core or under MPI.

The public names are listed in `__init__.pyi`, and each loads on first use.
"""

import lazy_loader

from solvers.parallel.launcher import start_mpi as _start_mpi

_start_mpi()

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
