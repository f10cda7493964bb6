from .building.builder import Room
from .building.building import Building
from .building.doors import Door
from .building.plan import Exit, FloorPlan
from .building.stairs import Landing, Ramp, Stair, StairEnd
from .building.stairwells import Stairwell
from .building.storeys import Storey
from .meshing.mesh import FloorMesh, mesh_plan
from .readers import read_plan
from .routes import Routes, find_routes
from .scenario import Scenario
from .scenario.distribution import Distribution
from .scenario.file import read_scenario
from .scenario.parts import Closure, Group, Inflow, SlowArea
from .support.bundled import example_path
from .support.errors import InputError

__all__ = [
    "Building",
    "Closure",
    "Distribution",
    "Door",
    "Exit",
    "FloorMesh",
    "FloorPlan",
    "Group",
    "Inflow",
    "InputError",
    "Landing",
    "Ramp",
    "Room",
    "Routes",
    "Scenario",
    "SlowArea",
    "Stair",
    "StairEnd",
    "Stairwell",
    "Storey",
    "example_path",
    "find_routes",
    "mesh_plan",
    "read_plan",
    "read_scenario",
]
