"""The crowd as a compressible, self-propelled fluid. Start reading at `physics/equations.py`."""

__all__: list[str] = []
