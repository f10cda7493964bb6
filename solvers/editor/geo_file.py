"""A storey's shapes as a Gmsh script. Comments say what each is, so that it opens as it was."""

import json
import re
from collections.abc import Sequence

import shapely

from geometry.building.geo_writer import Script, opening_name
from geometry.shapes.operations import polygons
from geometry.support.errors import InputError
from geometry.support.wording import place
from solvers.editor.drawing import AREAS, Shape

_HEADER = [
    "// Lengths are in metres. The editor reads the comments, until this file is changed by hand.",
    'SetFactory("OpenCASCADE");',
]
_MARK = "// shape "
_POINT = re.compile(r"^Point\(\d+\) = \{(\S+), (\S+), 0\};$", re.MULTILINE)
_GROUPS = {"floor": "floor", "start": "crowd"}
_THICKEST = 0.5
"""In metres: how far a door cuts into a solid that is not drawn as a wall."""


def script_of(shapes: Sequence[Shape]) -> str:
    """The text of the `.geo` file."""
    script, surfaces, curves = Script(list(_HEADER)), dict[str, list[int]](), dict[str, list[int]]()
    doors = [shape.geometry for shape in shapes if shape.kind == "door"]
    for shape in shapes:
        _require_proper(shape)
        script.lines += ["", ""]
        start = len(script.lines)
        if shape.kind in ("exit", "door", "line"):
            name = shape.name if shape.kind == "line" else opening_name(shape.kind, shape.name)
            if name in curves and shape.kind != "line":
                raise InputError(f'Two exits or doors are named "{name}". Give each its own name.')
            curves.setdefault(name, []).extend(script.add_line(shape.geometry))
        else:
            name = shape.name if shape.kind == "area" else _GROUPS.get(shape.kind, "obstacles")
            surfaces.setdefault(name, []).extend(_add_surfaces(script, shape, doors))
        fields = shape.model_dump(mode="json", exclude_defaults=True)
        if _points_in("\n".join(script.lines[start:])) == fields["points"]:
            del fields["points"]
        script.lines[start - 1] = _MARK + json.dumps(fields)
    script.lines.append("")
    for kind, groups in (("Surface", surfaces), ("Curve", curves)):
        for name, members in groups.items():
            script.add_group(kind, name, members)
    return script.text()


def shapes_in(text: str) -> list[Shape] | None:
    """The shapes of a file that `script_of` wrote, and None for any other."""
    try:
        sections = [part.partition("\n") for part in text.split("\n" + _MARK)[1:]]
        shapes = [
            Shape(**{"points": _points_in(body)} | json.loads(fields))
            for fields, _, body in sections
        ]
        return shapes if shapes and script_of(shapes) == text else None
    except (ValueError, TypeError):
        return None


def _points_in(text: str) -> list[list[float]]:
    return [[float(x), float(y)] for x, y in _POINT.findall(text)]


def _add_surfaces(script: Script, shape: Shape, doors: list[shapely.LineString]) -> list[int]:
    if shape.kind == "column":
        return [script.add_disc(*shape.points[0], (shape.size or 0) / 2)]
    area = shape.geometry
    if shape.kind in ("wall", "furniture"):
        depth = shape.size or _THICKEST
        for door in (each for each in doors if shape.geometry.dwithin(each.centroid, 1e-3)):
            area -= door.buffer(depth, cap_style="flat")
    return [script.add_surface(part) for part in polygons(area)]


def _require_proper(shape: Shape) -> None:
    geometry, where = shape.geometry, place(*shape.points[0])
    if shape.kind in AREAS and not (geometry.is_valid and geometry.area > 1e-6):
        raise InputError(f"The shape at {where} crosses itself or has no area. Move its corners.")
    if shape.kind not in (*AREAS, "column") and shapely.LineString(shape.points).length < 1e-3:
        raise InputError(f"The {shape.kind} at {where} has no length. Lengthen it, or delete it.")
