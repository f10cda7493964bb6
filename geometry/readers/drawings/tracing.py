"""What was read of a file so far. It can be drawn even if no plan comes of it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import shapely

from geometry.readers.drawings.drawing import Role
from geometry.shapes.operations import Area
from geometry.support.arrays import Floats
from geometry.support.errors import InputError


class TracedLayer(NamedTuple):
    """Its `segments` are in metres, with the shape (pieces, 2 ends, 2)."""

    name: str
    role: Role | None
    segments: Floats


@dataclass
class Tracing:
    """Each step of reading fills in its part. `openings` are by the number that `--exit` takes."""

    layers: list[TracedLayer] = field(default_factory=list)
    floor: Area | None = None
    openings: dict[int, shapely.LineString] = field(default_factory=dict)


class PlanError(InputError):
    """A file that gives no plan, with the `tracing` of what it holds."""

    tracing: Tracing
