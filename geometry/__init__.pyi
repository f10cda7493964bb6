from .builder import Room
from .bundled import example_path
from .errors import InputError
from .mesh import FloorMesh, mesh_plan
from .plan import Exit, FloorPlan
from .readers import read_plan
from .routes import Routes, find_routes
from .scenario import Scenario

__all__ = [
    "Exit",
    "FloorMesh",
    "FloorPlan",
    "InputError",
    "Room",
    "Routes",
    "Scenario",
    "example_path",
    "find_routes",
    "mesh_plan",
    "read_plan",
]
