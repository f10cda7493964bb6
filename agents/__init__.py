"""The home of models that follow single people. It may not import DOLFINx or MPI."""

__all__: list[str] = []
