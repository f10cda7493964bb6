"""People who hop between the cells of a grid. Start reading at `moves.py`."""

__all__: list[str] = []
