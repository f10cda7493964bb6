"""The crowd as a compressible, self-propelled fluid. Start reading at `equations.py`."""

__all__: list[str] = []
