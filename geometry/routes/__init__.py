"""The ways to the exits. `marching.py` finds them, under some `constraints.py`."""

from geometry.routes.marching import Routes
from geometry.routes.router import find_routes

__all__ = ["Routes", "find_routes"]
