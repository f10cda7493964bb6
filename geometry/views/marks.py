"""What every picture of a plan shares: its colours, and where arrows and labels go."""

import numpy as np
import shapely

from geometry.building.plan import Exit
from geometry.support.arrays import Floats, Indices

WALL_COLOUR = "#26303a"
EXIT_COLOUR = "#0a9648"


def thin_out(points: Floats, *, spacing: float) -> Indices:
    """The point nearest to the centre of each square of a grid."""
    squares, offsets = np.divmod((points - points.min(axis=0)) / spacing, 1)
    by_offset = np.argsort(np.linalg.norm(offsets - 0.5, axis=1))
    return by_offset[np.unique(squares[by_offset], axis=0, return_index=True)[1]]


def outward_normal(exit: Exit) -> Floats:
    """The unit vector that points out of the floor at the middle of an exit."""
    before, after = shapely.get_coordinates(exit.line.interpolate([0.49, 0.51], normalized=True))
    along = (after - before) / np.linalg.norm(after - before)
    return np.array([along[1], -along[0]])
