"""The compiled loops that move people. Start reading at `stepping.py`."""
