"""People as discs that drive, repel and rub. Start reading at `forces.py`."""

__all__: list[str] = []
