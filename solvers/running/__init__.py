"""Takes a scenario to a finished run folder. Start reading at `evacuation.py`."""
