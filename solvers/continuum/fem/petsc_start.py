"""Import this before DOLFINx, where other ranks may be asleep.

Left to itself, PETSc would start on all ranks together, and wait for them.
"""

import sys

from mpi4py import MPI

import petsc4py

if "petsc4py.PETSc" not in sys.modules:
    petsc4py.init(["crowdfem", "-no_signal_handler"], comm=MPI.COMM_SELF)
