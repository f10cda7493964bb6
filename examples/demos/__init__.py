"""Short demos of the toolkit. Each runs by itself, also under MPI."""
