"""The zones of a building whose people are counted: its storeys, its stairs and its rooms."""

import numpy as np
import scipy.sparse
import shapely

from geometry.building.building import Building
from geometry.building.plan import FloorPlan
from geometry.meshing.triangles import Triangles
from geometry.shapes.operations import polygons
from geometry.support.arrays import Floats

_DOORWAY = 0.5
"""In metres. Whoever stands this close to the door of a stair's lobby has left the rooms."""


class Zones:
    """Each storey, then each stair, and then the rooms of each storey. A plain floor has none.

    A storey's rooms are its floor that a door parts from every stair. People from other storeys
    cross its landings long after its own people have gone, but they keep out of its rooms.
    """

    def __init__(self, plan: FloorPlan) -> None:
        self._levels, self._parts, self._storeys = plan.levels, 0, 0
        if isinstance(plan, Building):
            self._parts, self._storeys = len(plan.parts), len(plan.storeys)
            self._part_of = np.array([level.part for level in plan.levels.all])
            self._lobbies = _lobbies(plan)

    def __len__(self) -> int:
        return self._parts + self._storeys

    def count(self, places: Floats) -> Floats:
        """How many of these points of the unfolded plan lie in each."""
        if not self._parts:
            return np.zeros(0)
        part = self._part_of[self._levels.of(places)]
        zones = np.append(part, self._parts + part[self._in_rooms(places)])
        return np.bincount(zones, minlength=len(self)).astype(float)

    def weights(self, mesh: Triangles) -> scipy.sparse.csr_array:
        """What takes a nodal density to the persons in each; shape (nodes, zones)."""
        shape = len(mesh.points), len(self)
        if not self._parts:
            return scipy.sparse.csr_array(shape)
        rooms = np.flatnonzero(self._in_rooms(mesh.places))
        areas = np.append(np.repeat(mesh.cell_areas / 3, 3), mesh.node_areas[rooms])
        zones = np.append(
            self._part_of[mesh.cell_levels].repeat(3),
            self._parts + self._levels.of(mesh.places[rooms]),
        )
        return scipy.sparse.csr_array((areas, (np.append(mesh.triangles, rooms), zones)), shape)

    def _in_rooms(self, places: Floats) -> np.ndarray:
        shapely.prepare(self._lobbies)
        is_on_storey = self._levels.of(places) < self._storeys
        return is_on_storey & ~shapely.intersects_xy(self._lobbies, places)


def _lobbies(plan: Building) -> shapely.Geometry:
    doors = shapely.buffer([door.line for door in plan.doors], 0.002, cap_style="square")
    spaces = np.array(polygons(plan.walkable - shapely.union_all(doors)), object)
    steps = shapely.centroid(plan.levels.join_lines[:, 0])
    beside = spaces[np.unique(shapely.STRtree(spaces).query(steps, "dwithin", distance=0.01)[1])]
    lobbies = shapely.union_all(shapely.buffer(beside, 0.01))
    doorways = shapely.buffer(doors[shapely.intersects(doors, lobbies)], _DOORWAY)
    return shapely.union_all([lobbies, *doorways])
