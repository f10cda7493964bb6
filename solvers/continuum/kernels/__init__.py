"""The compiled sweeps over nodes and edges. Start reading at `phases.py`."""
