"""The fields of a run at one time."""

from collections.abc import Mapping
from dataclasses import dataclass

from geometry.meshing.triangles import Triangles
from geometry.support.arrays import Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Frame(Triangles):
    """Nodal fields, on the mesh of `points` and `triangles`.

    Attributes:
        time: in seconds.
        fields: by name, each with shape (nodes,) or (nodes, 2).
    """

    time: float
    fields: Mapping[str, Floats]
