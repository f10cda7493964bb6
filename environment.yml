---
# What scripts/setup takes from conda-forge. All else is in requirements.lock.
name: crowdfem
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - fenics-dolfinx=0.11.0
  - petsc=3.25.*=real*
  - petsc4py=3.25
  - mpich=5.0
  - mpi4py=4.1
  - numpy=2.5
  - h5py=*=mpi_mpich*  # for PedPy. A wheel's HDF5 would clash with PETSc's
  - libblas=*=*openblas
  - sqlite>=3.45  # with an older one, Python's own module for it fails to load
  - pip
  - uv
  - pip:
      - -r requirements.lock
