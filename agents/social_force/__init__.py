"""People as discs that drive, repel and rub. Start reading at `physics/forces.py`."""

__all__: list[str] = []
