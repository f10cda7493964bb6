"""The hand calculation: a second opinion that shares no code with the models' gates or routes.

Start reading at `calculation.py`.
"""

__all__: list[str] = []
