"""Reads a file in any known format into a floor plan."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from geometry.building.plan import FloorPlan
from geometry.readers.assembly.exits import ExitChoice
from geometry.readers.drawings.text import require_small
from geometry.readers.drawings.tracing import Tracing
from geometry.readers.isolation import read_in_child
from geometry.readers.request import Request
from geometry.support import limits
from geometry.support.errors import InputError

__all__ = ["read_plan"]


def read_plan(
    path: str | Path,
    *,
    exits: Sequence[ExitChoice] = (),
    units: str | None = None,
    scale: float | None = None,
    define: Mapping[str, float | str] | None = None,
    layers: Mapping[str, str | Sequence[str]] | None = None,
    require_exit: bool = True,
    level: str | float | None = None,
) -> FloorPlan:
    """Read a Gmsh `.geo` or `.msh` file, or a `.dxf`, `.wkt` or `.geojson` drawing.

    An `.ifc` model gives a `Building`. It takes none of the other arguments.

    Args:
        path: the file.
        exits: replaces the plan's own exits. Each is the name or number of a group or layer, or
            a segment (x0, y0, x1, y1) on the outline, in metres.
        units: the unit of the file's coordinates: m, cm, mm, ft or in. By default it is the one
            that the file states, or else m.
        scale: metres per unit of the file, in place of `units`.
        define: new values for constants of a `.geo` file.
        layers: the names of layers or groups, by role: floor, rooms, obstacles, walls, windows,
            exits, doors, crowd or ignore.
        require_exit: if False, a plan with none gets a stand-in, for `optimize_exits` to replace.
        level: the storey to read from a drawing that holds several: its name, or its height.

    Raises:
        InputError: if the file does not describe a floor with an exit, or is beyond a limit.
    """
    options = {"exits": exits, "units": units, "scale": scale, "define": define, "layers": layers}
    return trace_plan(path, **options, require_exit=require_exit, level=level)[0]


def trace_plan(path: str | Path, **options: Any) -> tuple[FloorPlan, Tracing]:
    """As `read_plan`, together with what the file holds."""
    request = Request.of(Path(path), **options)
    if not request.path.is_file():
        raise InputError(
            f"There is no file {path}. Check the path. For plans to try, run "
            "`python -m geometry.examples`."
        )
    if request.is_ifc:
        _require_small_model(request.path)
    else:
        require_small(request.path)
    return read_in_child(request)


def _require_small_model(path: Path) -> None:
    if (size := path.stat().st_size) > limits.MOST_IFC_BYTES:
        raise InputError(
            f"{path} holds {size / 1e6:,.0f} MB, and the limit is {limits.MOST_IFC_BYTES / 1e6:g} "
            "MB. Export only the spaces, walls, columns, slabs, doors, stairs, ramps and railings."
        )
