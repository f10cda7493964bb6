"""The steps from a file to a plan: parse, scale, assemble the floor, and place its openings."""

import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from geometry.building.plan import FloorPlan
from geometry.readers.assembly.doorways import Doorways, has_walls
from geometry.readers.assembly.exits import candidate_groups, choose_exits
from geometry.readers.assembly.floor import assemble_floor
from geometry.readers.assembly.inner_doors import with_named_doors
from geometry.readers.drawings.drawing import Drawing, Layer, Sheet
from geometry.readers.drawings.roles import with_roles
from geometry.readers.drawings.tracing import TracedLayer, Tracing
from geometry.readers.drawings.units import in_metres, require_plausible_size
from geometry.readers.formats.dxf import read_dxf
from geometry.readers.formats.geo_script import copy_script
from geometry.readers.formats.geojson import read_geojson
from geometry.readers.formats.gmsh_file import read_with_gmsh
from geometry.readers.formats.msh import read_msh
from geometry.readers.formats.wkt import read_wkt
from geometry.readers.layers.conversion import drawing_from_layers
from geometry.readers.layers.door_symbols import strokes_of
from geometry.readers.layers.floor_source import with_a_floor
from geometry.readers.layers.layer_roles import (
    guesses,
    layers_in_metres,
    one_storey,
    require_plausible_unit,
)
from geometry.readers.request import Request
from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.shapes.operations import polygons, segments, whereabouts
from geometry.support.errors import InputError
from geometry.support.wording import printable


def interpret(request: Request, scratch: Path, tracing: Tracing | None = None) -> FloorPlan:
    """Read a plan in this process, with no limit on time or memory, and fill in the `tracing`."""
    if request.is_ifc:
        from geometry.readers.ifc.reader import read_ifc

        return read_ifc(request.path)
    tracing = tracing or Tracing()
    ends = [choice for choice in request.exits if not isinstance(choice, str | int)]
    given = [shapely.LineString([choice[:2], choice[2:]]) for choice in ends]
    layout = assemble_floor(_drawing(request, scratch, given, tracing), given)
    drawing, tracing.floor = layout.drawing, layout.floor
    candidates = candidate_groups(drawing, layout.floor)
    tracing.openings = {x.number: x.shape.geoms[0] for x in candidates}
    if request.factor is None:
        require_plausible_size(layout.floor, drawing.unit)
    floor, exits, exit_notices = choose_exits(
        drawing, layout.floor, request.exits, candidates, is_required=request.require_exit
    )
    if request.exits and has_walls(drawing):
        doorways = Doorways(floor, layout.outline)
        exits = tuple(replace(exit, line=doorways.exit_at(exit.line)) for exit in exits)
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


def _drawing(
    request: Request, scratch: Path, exits: list[shapely.LineString], tracing: Tracing
) -> Drawing:
    path = request.path
    match path.suffix.lower():
        case ".geo":
            drawing = read_with_gmsh(scratch, copy_script(path, scratch, request.define))
        case ".msh":
            drawing = read_msh(path, scratch)
        case ".dxf":
            return _from_sheet(read_dxf(path), request, exits, tracing)
        case suffix:
            read = read_wkt if suffix == ".wkt" else read_geojson
            sheet = read(path, is_unit_given=request.factor is not None)
            return _from_sheet(sheet, request, exits, tracing)
    notices = []
    if request.factor is None and drawing.scale != 1:
        notices.append(f"As Mesh.ScalingFactor says, a unit of the file is {drawing.scale:g} m.")
        request = request._replace(factor=drawing.scale)
    if not drawing.surfaces:
        layers = [
            Layer(x.label, (str(x.number),), lines=list(shapely.get_parts(x.shape)))
            for x in drawing.curve_groups
        ]
        return _from_sheet(
            Sheet(str(path), layers, notices=tuple(notices)), request, exits, tracing
        )
    if request.level is not None:
        raise InputError(f"{path} holds one level. Leave --level out.")
    drawing = with_roles(
        in_metres(replace(drawing, notices=tuple(notices)), request.factor or 1), request.roles
    )
    tracing.layers = [
        TracedLayer(x.label, x.role, segments(x.shape.boundary)) for x in drawing.surface_groups
    ]
    tracing.layers += [
        TracedLayer(x.label, x.role, segments(x.shape)) for x in drawing.curve_groups
    ]
    return drawing


def _from_sheet(
    sheet: Sheet, request: Request, exits: list[shapely.LineString], tracing: Tracing
) -> Drawing:
    def trace() -> None:
        tracing.layers = [
            TracedLayer(x.name, role, segments(np.array(strokes_of(x), object)))
            for x, role in layer_roles
        ]

    notices: list[str] = []
    layer_roles, unit = layers_in_metres(sheet, request.roles, request.factor, notices)
    try:
        layer_roles = one_storey(sheet.file, layer_roles, request.level, notices)
        if request.factor is None:
            require_plausible_unit(layer_roles, unit)
        layer_roles = with_a_floor(layer_roles, exits, notices, is_map=sheet.is_map)
    finally:
        trace()
    drawing = drawing_from_layers(sheet.file, layer_roles, exits, notices)
    notices += guesses(layer_roles, request.roles)
    return replace(drawing, unit=unit, notices=(*sheet.notices, *notices))


def _closed_gaps(plan: FloorPlan) -> list[str]:
    closed = plan.area - plan.passable.area
    if closed < 1e-4:
        return []
    largest = max(polygons(plan.floor - plan.passable), key=lambda gap: gap.area)
    return [
        f"Gaps narrower than {NARROWEST_PASSAGE} m were closed, {closed:.2g} m² in all, as at "
        f"{whereabouts(largest)}."
    ]
