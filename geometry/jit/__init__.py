"""What the numba kernels of all packages are built with."""
