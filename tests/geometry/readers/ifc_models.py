"""Writes small IFC models. All arguments are in metres, whatever the unit of the file."""

import cmath
import math
from typing import NamedTuple

import ifcopenshell
import ifcopenshell.guid
import numpy as np
import shapely
from shapely import box

from geometry.readers.ifc.reader import read_ifc

UNITS = {"m": 1.0, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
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

    def flight(self, start, ahead, *, risers, riser, tread, width, build="cast"):
        """Its solids. The last riser leads onto the floor above, so it has one tread fewer.

        It is "cast" in one piece, or has "open" treads with nosings between two strings, or is
        "railed": cast together with a parapet that stands on the left 5 cm of its treads.
        """
        run, top = (risers - 1) * tread, (risers - 1) * riser

        def beside(corners, offset):
            shift = ahead * 1j * offset
            corner = start[0] + shift.real, start[1] + shift.imag, start[2]
            return self.profile(corners, corner, ahead, 0.05)

        if build == "open":
            boards = [
                box((n - 1) * tread - 0.025, n * riser - 0.04, n * tread, n * riser)
                for n in range(1, risers)
            ]
            string = [(0, 0), (0, riser + 0.05), (run, top + riser + 0.05), (run, top - riser)]
            treads = [self.profile(x.exterior.coords, start, ahead, width) for x in boards]
            return [*treads, beside(string, -0.05), beside(string, width)]
        steps = [(n * tread, (n + up) * riser) for n in range(risers - 1) for up in (0, 1)]
        side = [*steps, (run, top), (run, max(top - 0.3, 0)), (tread, 0)]
        solids = [self.profile(side, start, ahead, width)]
        if build == "railed":
            solids.append(beside([(0, 0), (0, 1.1), (run, top + 1.1), (run, top)], width - 0.05))
        return solids

    def storey(self, name, height, rooms, *, holes=(), walls=True, overlap=0.0):
        """Rooms by name, with a slab beneath them and walls round each.

        The spaces reach into the walls by `overlap`. A room named "" gets no space.
        """
        place = self.file.createIfcLocalPlacement(self._site, self._axes((0, 0, height)))
        self._new(
            "IfcBuildingStorey", Name=name, Elevation=height * self.scale, ObjectPlacement=place
        )
        for room, outline in rooms.items():
            if room:
                self.space(room, outline.buffer(overlap, join_style="mitre"), height)
        inside = shapely.union_all(list(rooms.values()))
        whole = inside.buffer(WALL + 1e-9, join_style="mitre").simplify(1e-6)
        self.slab(whole - shapely.union_all(holes), height)
        if walls:
            self.walls(whole - inside, height)

    def space(self, name, outline, height, tall=HEIGHT - SLAB):
        return self.add("IfcSpace", self.prism(outline, height, height + tall), name=name)

    def slab(self, outline, height):
        parts = [part for part in shapely.get_parts(outline) if part.area]
        return self.add("IfcSlab", *(self.prism(part, height - SLAB, height) for part in parts))

    def walls(self, outline, height, kind="IfcWall"):
        for part in shapely.get_parts(outline):
            if part.area:
                wall = self.add(kind, self.prism(part, height, height + HEIGHT - SLAB))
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
        if unit in ("m", "mm"):
            return metric
        metres = self.file.createIfcLengthMeasure(UNITS[unit])
        size = self.file.createIfcMeasureWithUnit(metres, metric)
        length = self.file.createIfcDimensionalExponents(1, 0, 0, 0, 0, 0, 0)
        name = {"ft": "FOOT", "in": "INCH"}[unit]
        return self.file.createIfcConversionBasedUnit(length, "LENGTHUNIT", name, size)


HALL, OFFICE = box(0, 0, 10, 8), box(10.2, 0, 14, 8)


def bungalow(**settings):
    """A hall with an exit of 1.5 m, and an office behind a door of 0.9 m."""
    draft = Draft(**settings)
    draft.storey("ground", 0, {"hall": HALL, "office": OFFICE})
    draft.door(2, -0.1, 0, 1.5, SOUTH)
    draft.door(10.1, 2, 0, 0.9, EAST)
    return draft


class StairDesign(NamedTuple):
    """A stair that rises eastwards from `corner`, which is on its left, and then turns right.

    Attributes:
        shape: "straight", "rest" (straight, with a landing), "L" or "U".
        make: one "solid", a stair of "parts", or "loose" flights and slabs.
        build: see `Draft.flight`.
    """

    shape: str = "straight"
    make: str = "parts"
    build: str = "cast"
    corner: tuple[float, float] = (3, 8)
    width: float = 1.2
    tread: float = 0.28
    risers: int = 18

    @property
    def flights(self):
        """Each as (its right-hand corner at the foot, direction, risers)."""
        (x, y), half = self.corner, self.risers // 2
        foot, turn = (x, y - self.width), x + (half - 1) * self.tread
        if self.shape == "straight":
            return [(foot, EAST, self.risers)]
        second = {
            "rest": ((turn + 1, foot[1]), EAST),
            "L": ((turn, foot[1]), SOUTH),
            "U": ((turn, foot[1] - 0.15), WEST),
        }[self.shape]
        return [(foot, EAST, half), (*second, half)]

    @property
    def landing(self):
        (x, y), width = self.corner, self.width
        turn = x + (self.risers // 2 - 1) * self.tread
        long, wide = {"rest": (1, width), "U": (width, 2 * width + 0.15)}.get(
            self.shape, (width, width)
        )
        return (
            shapely.Polygon() if self.shape == "straight" else box(turn, y - wide, turn + long, y)
        )

    @property
    def outline(self):
        parts = [self.landing]
        for start, ahead, risers in self.flights:
            far = complex(*start) + ahead * complex((risers - 1) * self.tread, self.width)
            parts.append(box(*start, far.real, far.imag))
        return shapely.union_all(shapely.buffer(parts, 1e-9, join_style="mitre")).simplify(1e-6)

    def add_to(self, draft, height=0.0):
        sizes = {"riser": HEIGHT / self.risers, "tread": self.tread, "width": self.width}
        middle = height + HEIGHT / 2
        flights = [
            draft.flight((*start, low), ahead, risers=risers, build=self.build, **sizes)
            for (start, ahead, risers), low in zip(self.flights, (height, middle), strict=False)
        ]
        rests = [draft.prism(self.landing, middle - SLAB, middle)] if self.landing.area else []
        if self.make == "solid":
            draft.add("IfcStair", *(x for each in flights for x in each), *rests, name="stair")
            return
        parts = [draft.add("IfcStairFlight", *solids, name="stair") for solids in flights]
        parts += [draft.add("IfcSlab", rest) for rest in rests]
        if self.make == "parts":
            draft.whole("IfcStair", parts, name="stair")


LOFT = box(0, 0, 14, 8)


def house(stair=None, storeys=2, **settings):
    """The bungalow, with lofts above it."""
    draft, stair = bungalow(**settings), stair or StairDesign()
    for number in range(1, storeys):
        stair.add_to(draft, (number - 1) * HEIGHT)
        rooms = {f"loft {number}": LOFT}
        draft.storey(f"floor {number}", number * HEIGHT, rooms, holes=[stair.outline])
    return draft


def notice(building, *words):
    """Whether one notice holds all these words."""
    return any(all(word in each for word in words) for each in building.notices)


def occupied_rooms(building):
    """The names of the rooms in which people start."""
    return {
        name
        for storey in building.storeys
        for name, area in storey.areas.items()
        if (area & storey.start_area).area > 0.5 * area.area
    }
