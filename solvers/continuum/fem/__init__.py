"""What DOLFINx and PETSc do: share out the mesh, assemble operators, and solve."""
