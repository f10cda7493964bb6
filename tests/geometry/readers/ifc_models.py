"""Writes small IFC models. All arguments are in metres, whatever the unit of the file."""

import cmath
import math

import ifcopenshell
import ifcopenshell.guid
import numpy as np
import shapely
from shapely import box

from geometry.readers.ifc.reader import read_ifc

UNITS = {"m": 1.0, "mm": 0.001, "ft": 0.3048}
WALL, SLAB, HEIGHT = 0.2, 0.2, 3.0
EAST, NORTH, WEST, SOUTH = 1, 1j, -1, -1j


class Draft:
    """A model whose site is turned by `degrees` and moved to `origin`."""

    def __init__(self, schema="IFC4", unit="m", degrees=0.0, origin=(0, 0, 0)):
        self.file, self.scale = ifcopenshell.file(schema=schema), 1 / UNITS[unit]
        self.turn, self.origin = cmath.rect(1, math.radians(degrees)), origin
        self._context = self.file.createIfcGeometricRepresentationContext(
            None, "Model", 3, 1e-5, self._axes()
        )
        units = self.file.createIfcUnitAssignment([self._unit(unit)])
        self._new("IfcProject", UnitsInContext=units, RepresentationContexts=[self._context])
        self._site = self.file.createIfcLocalPlacement(None, self._axes(origin, self.turn))
        self._walls = []

    def read(self, folder):
        return read_ifc(self.write(folder))

    def write(self, folder):
        self.file.write(str(folder / "model.ifc"))
        return folder / "model.ifc"

    def local(self, shape):
        """A shape that was read, in the coordinates that it was drawn in."""

        def back(points):
            turned = ((points - self.origin[:2]) @ [1, 1j]) / self.turn
            return np.column_stack([turned.real, turned.imag])

        return shapely.transform(shape, back)

    def add(self, kind, *items, name=None, **attributes):
        """An element whose body is made of these solids."""
        shape = None
        if items:
            body = self.file.createIfcShapeRepresentation(
                self._context, "Body", "SweptSolid", items
            )
            shape = self.file.createIfcProductDefinitionShape(None, None, [body])
        place = self.file.createIfcLocalPlacement(self._site, self._axes())
        return self._new(kind, Name=name, ObjectPlacement=place, Representation=shape, **attributes)

    def whole(self, kind, parts, name=None):
        """An element that has no body but those of its parts."""
        whole = self.add(kind, name=name)
        self._new("IfcRelAggregates", RelatingObject=whole, RelatedObjects=parts)
        return whole

    def prism(self, outline, low, high):
        return self._extruded(outline, self._axes((0, 0, low)), high - low)

    def profile(self, corners, start, ahead, width):
        """A side view (along, height), from the right-hand corner `start` across to the left."""
        left = ahead * 1j * width
        origin = start[0] + left.real, start[1] + left.imag, start[2]
        right = -1j * ahead
        axes = self._axes(origin, ahead, (right.real, right.imag, 0))
        return self._extruded(shapely.Polygon(corners), axes, width)

    def flight(self, start, ahead, *, risers, riser, tread, width):
        """Its last riser leads onto the floor above, so it has one tread fewer."""
        run = (risers - 1) * tread
        steps = [(n * tread, (n + up) * riser) for n in range(risers - 1) for up in (0, 1)]
        top = (risers - 1) * riser
        return self.profile(
            [*steps, (run, top), (run, max(top - 0.3, 0)), (tread, 0)], start, ahead, width
        )

    def storey(self, name, height, rooms, *, holes=(), walls=True):
        """Rooms by name, with a slab beneath them and walls round each."""
        place = self.file.createIfcLocalPlacement(self._site, self._axes((0, 0, height)))
        self._new(
            "IfcBuildingStorey", Name=name, Elevation=height * self.scale, ObjectPlacement=place
        )
        for room, outline in rooms.items():
            self.space(room, outline, height)
        inside = shapely.union_all(list(rooms.values()))
        whole = inside.buffer(WALL, join_style="mitre")
        self.slab(whole - shapely.union_all(holes), height)
        if walls:
            self.walls(whole - inside, height)

    def space(self, name, outline, height, tall=HEIGHT - SLAB):
        return self.add("IfcSpace", self.prism(outline, height, height + tall), name=name)

    def slab(self, outline, height):
        parts = [part for part in shapely.get_parts(outline) if part.area]
        return self.add("IfcSlab", *(self.prism(part, height - SLAB, height) for part in parts))

    def walls(self, outline, height):
        for part in shapely.get_parts(outline):
            if part.area:
                wall = self.add("IfcWall", self.prism(part, height, height + HEIGHT - SLAB))
                self._walls.append((wall, part, height))

    def door(self, x, y, height, width, facing, *, has_leaf=True, has_opening=True):
        """Centred on a point in the middle of a wall."""

        def outline(depth):
            half = (depth / 2, width / 2) if facing in (EAST, WEST) else (width / 2, depth / 2)
            return box(x - half[0], y - half[1], x + half[0], y + half[1])

        if has_opening:
            opening = self.add("IfcOpeningElement", self.prism(outline(0.4), height, height + 2.1))
            wall = next(
                wall
                for wall, part, low in self._walls
                if abs(low - height) < 1.6 and shapely.intersects_xy(part, x, y)
            )
            self._new(
                "IfcRelVoidsElement", RelatingBuildingElement=wall, RelatedOpeningElement=opening
            )
        if has_leaf:
            leaf = self.prism(outline(0.05), height, height + 2.1)
            door = self.add("IfcDoor", leaf, name="door", OverallWidth=width * self.scale)
        if has_leaf and has_opening:
            self._new(
                "IfcRelFillsElement", RelatingOpeningElement=opening, RelatedBuildingElement=door
            )

    def _new(self, kind, **attributes):
        return self.file.create_entity(kind, GlobalId=ifcopenshell.guid.new(), **attributes)

    def _point(self, point):
        return self.file.createIfcCartesianPoint([float(x) * self.scale for x in point])

    def _axes(self, origin=(0, 0, 0), x=1, z=(0, 0, 1)):
        directions = (
            self.file.createIfcDirection([float(value) for value in each])
            for each in (z, (x.real, x.imag, 0))
        )
        return self.file.createIfcAxis2Placement3D(self._point(origin), *directions)

    def _extruded(self, outline, axes, depth):
        def ring(line):
            points = [self._point(point) for point in line.coords[:-1]]
            return self.file.createIfcPolyline([*points, points[0]])

        outer, holes = ring(outline.exterior), [ring(hole) for hole in outline.interiors]
        profile = (
            self.file.createIfcArbitraryProfileDefWithVoids("AREA", None, outer, holes)
            if holes
            else self.file.createIfcArbitraryClosedProfileDef("AREA", None, outer)
        )
        up = self.file.createIfcDirection([0.0, 0.0, 1.0])
        return self.file.createIfcExtrudedAreaSolid(profile, axes, up, depth * self.scale)

    def _unit(self, unit):
        prefix = "MILLI" if unit == "mm" else None
        metric = self.file.createIfcSIUnit(None, "LENGTHUNIT", prefix, "METRE")
        if unit != "ft":
            return metric
        size = self.file.createIfcMeasureWithUnit(self.file.createIfcLengthMeasure(0.3048), metric)
        length = self.file.createIfcDimensionalExponents(1, 0, 0, 0, 0, 0, 0)
        return self.file.createIfcConversionBasedUnit(length, "LENGTHUNIT", "FOOT", size)


HALL, OFFICE = box(0, 0, 10, 8), box(10.2, 0, 14, 8)
RISER, TREAD, WIDTH = HEIGHT / 18, 0.28, 1.2
RUN = 8 * TREAD
"""Of a flight of nine risers."""


def bungalow(**settings):
    """A hall with an exit of 1.5 m, and an office behind a door of 0.9 m."""
    draft = Draft(**settings)
    draft.storey("ground", 0, {"hall": HALL, "office": OFFICE})
    draft.door(2, -0.1, 0, 1.5, SOUTH)
    draft.door(10.1, 2, 0, 0.9, EAST)
    return draft


def stair_plan(shape):
    """The flights as (start, direction, risers), and the landing. The foot is at x = 3."""
    turn = 3 + RUN
    first = ((3, 8 - WIDTH), EAST, 9)
    return {
        "straight": ([((3, 8 - WIDTH), EAST, 18)], shapely.Polygon()),
        "rest": ([first, ((turn + 1, 8 - WIDTH), EAST, 9)], box(turn, 8 - WIDTH, turn + 1, 8)),
        "L": ([first, ((turn, 8 - WIDTH), SOUTH, 9)], box(turn, 8 - WIDTH, turn + WIDTH, 8)),
        "U": (
            [first, ((turn, 7.9 - WIDTH), WEST, 9)],
            box(turn, 7.9 - 2 * WIDTH, turn + WIDTH, 8),
        ),
    }[shape]


def add_stair(draft, shape, make="parts", height=0.0):
    """Make it as one "solid", of "parts", or of "loose" ones. Returns its outline."""
    flights, landing = stair_plan(shape)
    solids, outlines, low = [], [landing], height
    for start, ahead, risers in flights:
        sizes = {"risers": risers, "riser": RISER, "tread": TREAD, "width": WIDTH}
        solids.append(draft.flight((*start, low), ahead, **sizes))
        far = complex(*start) + ahead * complex((risers - 1) * TREAD, WIDTH)
        outlines.append(box(*start, far.real, far.imag))
        low += risers * RISER
    middle = height + HEIGHT / 2
    rests = [draft.prism(landing, middle - SLAB, middle)] if landing.area else []
    if make == "solid":
        draft.add("IfcStair", *solids, *rests, name="stair")
    else:
        parts = [draft.add("IfcStairFlight", solid, name="stair") for solid in solids]
        parts += [draft.add("IfcSlab", rest) for rest in rests]
        if make == "parts":
            draft.whole("IfcStair", parts, name="stair")
    return shapely.union_all(shapely.buffer(outlines, 1e-9, join_style="mitre")).simplify(1e-6)


def house(shape="straight", make="parts", storeys=2, **settings):
    """The bungalow, with lofts above it."""
    draft = bungalow(**settings)
    for number in range(1, storeys):
        well = add_stair(draft, shape, make, (number - 1) * HEIGHT)
        rooms = {f"loft {number}": box(0, 0, 14, 8)}
        draft.storey(f"floor {number}", number * HEIGHT, rooms, holes=[well])
    return draft
