"""The steps from a file to a plan: parse, scale, assemble the floor, and place its openings."""

import hashlib
from pathlib import Path

import shapely

from geometry.building.plan import FloorPlan
from geometry.readers.assembly.exits import choose_exits
from geometry.readers.assembly.floor import assemble_floor
from geometry.readers.assembly.inner_doors import with_named_doors
from geometry.readers.assembly.layers import drawing_from_layers
from geometry.readers.drawings.drawing import Drawing
from geometry.readers.drawings.roles import with_roles
from geometry.readers.drawings.units import in_metres, require_plausible_size
from geometry.readers.formats.dxf import read_dxf
from geometry.readers.formats.geo_script import copy_script
from geometry.readers.formats.geojson import read_geojson
from geometry.readers.formats.gmsh_file import read_with_gmsh
from geometry.readers.formats.msh import read_msh
from geometry.readers.formats.wkt import read_wkt
from geometry.readers.ifc.reader import read_ifc
from geometry.readers.request import Request
from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.shapes.operations import polygons, whereabouts
from geometry.support.wording import printable


def interpret(request: Request, scratch: Path) -> FloorPlan:
    """Read a plan in this process, with no limit on time or memory."""
    if request.is_ifc:
        return read_ifc(request.path)
    drawing = _drawing(request, scratch)
    layout = assemble_floor(drawing)
    if request.factor is None:
        require_plausible_size(layout.floor, drawing.unit)
    floor, exits, exit_notices = choose_exits(
        drawing, layout.floor, request.exits, is_required=request.require_exit
    )
    if request.factor is None:
        require_plausible_size(floor, drawing.unit, narrowest_exit=min(e.width for e in exits))
    plan = FloorPlan(
        floor=floor,
        exits=exits,
        areas={group.label: group.shape for group in drawing.surface_groups},
        lines={group.label: shapely.line_merge(group.shape) for group in drawing.curve_groups},
        start_area=layout.start_area,
        name=printable(request.path.name),
        sha256=hashlib.sha256(request.path.read_bytes()).hexdigest(),
        notices=(*drawing.notices, *layout.notices, *exit_notices),
    )
    return with_named_doors(plan, drawing, _closed_gaps(plan))


def _drawing(request: Request, scratch: Path) -> Drawing:
    path = request.path
    match path.suffix.lower():
        case ".geo":
            drawing = read_with_gmsh(scratch, copy_script(path, scratch, request.define))
        case ".msh":
            drawing = read_msh(path, scratch)
        case ".dxf":
            return drawing_from_layers(read_dxf(path), request.roles, request.factor)
        case suffix:
            read = read_wkt if suffix == ".wkt" else read_geojson
            sheet = read(path, is_unit_given=request.factor is not None)
            return drawing_from_layers(sheet, request.roles, request.factor)
    return with_roles(in_metres(drawing, request.factor or 1), request.roles)


def _closed_gaps(plan: FloorPlan) -> list[str]:
    closed = plan.area - plan.passable.area
    if closed < 1e-4:
        return []
    largest = max(polygons(plan.floor - plan.passable), key=lambda gap: gap.area)
    return [
        f"Gaps narrower than {NARROWEST_PASSAGE} m were closed, {closed:.2g} m² in all, as at "
        f"{whereabouts(largest)}."
    ]
