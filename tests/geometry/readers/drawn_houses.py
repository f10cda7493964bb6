"""Random houses, and the many ways in which people draw one. Nothing here comes from the reader."""

import json
from dataclasses import dataclass
from itertools import combinations, pairwise

import ezdxf
import numpy as np
import shapely
from shapely import LineString, box
from shapely.geometry import mapping

NAMES = [
    ("A-WALL", "A-DOOR", "A-GLAZ"),
    ("Außenwände", "Türen", "Fenster"),
    ("MURS", "PORTES", "FENÊTRES"),
    ("A-21----E-", "A-325---E-", "A-314---E-"),
    ("Muros", "Puertas", "Ventanas"),
]


@dataclass
class Opening:
    """From `start` to `end` on the middle line of a wall, all as complex numbers."""

    start: complex
    end: complex
    thickness: float
    outwards: complex = 0

    @property
    def width(self):
        return abs(self.end - self.start)

    @property
    def normal(self):
        return 1j * (self.end - self.start) / self.width

    def line(self, offset=0.0):
        return line_through(self.start + offset * self.normal, self.end + offset * self.normal)

    @property
    def gap(self):
        return self.line().buffer(self.thickness / 2 + 1e-9, cap_style="flat")


def line_through(*points):
    return LineString([(z.real, z.imag) for z in points])


class House:
    """Rooms on a rectangle, each with a door to another. It is then turned and moved."""

    def __init__(self, seed, *, has_thickness=True):
        self.random = random = np.random.default_rng(seed)
        self.outer, self.inner = (
            random.choice([0.2, 0.3, 0.45, 0.6]),
            random.choice([0.1, 0.15, 0.25, 0.4]),
        )
        self.outer = max(self.outer, self.inner)
        if not has_thickness:
            self.outer = self.inner = 0.0
        self.cells = [(0, 0, *random.uniform(9, 18, 2).round(1))]
        self.plot = box(*self.cells[0])
        for _ in range(random.integers(2, 7)):
            self._split()
        self.doors, self.exits, self.windows = self._doors(), [], []
        self._outer_openings()
        self.turn = np.exp(1j * random.choice([0, random.uniform(0, 6.28)]))
        self.shift = complex(*random.choice([0, 5000]) * random.uniform(-1, 1, 2))
        self.rooms = [
            box(*cell).buffer(-self.inner / 2, join_style="mitre")
            & self.plot.buffer(-self.outer / 2, join_style="mitre")
            for cell in self.cells
        ]
        self.outline = self.plot.buffer(self.outer / 2, join_style="mitre")

    def _split(self):
        self.cells.sort(key=lambda cell: box(*cell).area)
        x0, y0, x1, y1 = self.cells.pop()
        share = self.random.uniform(0.35, 0.65)
        if x1 - x0 > y1 - y0:
            x = round(x0 + share * (x1 - x0), 1)
            self.cells += [(x0, y0, x, y1), (x, y0, x1, y1)]
        else:
            y = round(y0 + share * (y1 - y0), 1)
            self.cells += [(x0, y0, x1, y), (x0, y, x1, y1)]

    def _somewhere_on(self, edge, width, thickness):
        start, end = shapely.get_coordinates(edge)[[0, -1]] @ [1, 1j]
        along, margin = (end - start) / abs(end - start), 0.45
        first = start + along * self.random.uniform(margin, abs(end - start) - width - margin)
        return Opening(first, first + along * width, thickness)

    def _doors(self):
        doors, parts = [], list(range(len(self.cells)))
        edges = [
            (a, b, box(*self.cells[a]) & box(*self.cells[b])) for a, b in combinations(parts, 2)
        ]
        for a, b, edge in sorted(edges, key=lambda each: -each[2].length):
            if parts[a] != parts[b] and edge.length > 2:
                doors.append(
                    self._somewhere_on(edge, self.random.choice([0.8, 0.9, 1.0]), self.inner)
                )
                parts = [parts[a] if part == parts[b] else part for part in parts]
        assert len(set(parts)) == 1
        return doors

    def _outer_openings(self):
        sides = [
            line_through(a, b)
            for cell in self.cells
            for a, b in pairwise(shapely.get_coordinates(box(*cell)) @ [1, 1j])
        ]
        sides = [side for side in sides if self.plot.exterior.covers(side) and side.length > 2.8]
        count = self.random.integers(1, 3)
        for number, index in enumerate(self.random.permutation(len(sides))):
            opening = self._somewhere_on(
                sides[index], self.random.choice([0.9, 1.2, 1.8]), self.outer
            )
            opening.outwards = -1  # the sides run anticlockwise
            (self.exits if number < count else self.windows).append(opening)

    @property
    def floor(self):
        """In its final place."""
        return self.placed(
            shapely.union_all([*self.rooms, *(x.gap for x in self.doors + self.exits)])
        )

    def walls(self, *, with_gaps=True):
        gaps = self.doors + self.exits + self.windows if with_gaps else self.windows
        return self.outline - shapely.union_all([*self.rooms, *(x.gap for x in gaps)])

    def placed(self, shape):
        def move(points):
            moved = points @ [1, 1j] * self.turn + self.shift
            return np.column_stack([moved.real, moved.imag])

        return shapely.transform(shape, move)

    def symbol(self, door, kind):
        """The lines of a door."""
        side = self.random.choice([-1, 1])
        face = side * door.thickness / 2 * door.normal
        hinge, tip = [door.start + face, door.end + face][:: self.random.choice([-1, 1])]
        if kind == "line":
            return [door.line(self.random.choice([-1, 0, 1]) * door.thickness / 2)]
        if kind == "box":
            return [
                LineString(
                    door.line().buffer(max(door.thickness, 0.1) / 2, cap_style="flat").exterior
                )
            ]
        leaves = [(hinge, tip)]
        if door.width > 1.3:
            leaves = [(hinge, (hinge + tip) / 2), (tip, (hinge + tip) / 2)]
        lines = []
        for hinge, tip in leaves:
            turn = np.angle(side * door.normal / (tip - hinge))
            arc = hinge + (tip - hinge) * np.exp(1j * np.linspace(0, turn, 13))
            if kind == "polyline":
                lines.append(line_through(*arc, hinge))
            else:
                lines += [line_through(*arc), line_through(hinge, arc[-1])]
        return lines + [door.line(x * door.thickness / 2) for x in (-1, 1)] * (kind == "sills")


def pieces_of(shape):
    rings = shapely.get_parts(shapely.get_parts(shapely.boundary(shape.simplify(1e-6))))
    return [LineString(pair) for ring in rings for pair in pairwise(ring.coords)]


def layers_of(house, style):
    """The shapes on each layer, in one of the `STYLES`."""
    walls, doors, windows = NAMES[house.random.integers(len(NAMES))]
    kinds = ["swing", "polyline"] + ["sills", "box", "line"] * (style != "layer 0")
    kind = house.random.choice(kinds)
    symbols = [x for door in house.doors + house.exits for x in house.symbol(door, kind)]
    panes = [
        x.line(n * x.thickness / 2)
        for x in house.windows
        for n in ([0], [-1, 0, 1])[house.random.integers(2)]
    ]
    gaps = shapely.union_all([x.gap for x in house.doors + house.exits + house.windows])
    layers = {doors: symbols, windows: panes, "A-ANNO-DIMS": [LineString([(0, -2), (9, -2)])]}
    match style:
        case "faces":
            layers[walls] = pieces_of(house.walls())
        case "open ends":
            layers[walls] = [x for x in pieces_of(house.walls()) if not gaps.buffer(1e-4).covers(x)]
        case "shaky":
            layers[walls] = [
                shapely.transform(
                    x, lambda ends: ends + house.random.uniform(-0.003, 0.003, (2, 2))
                )
                for x in pieces_of(house.walls())
            ]
        case "hatched":
            layers[walls] = list(shapely.get_parts(house.walls()))
        case "unbroken":
            layers[walls] = pieces_of(house.walls(with_gaps=False))
        case "outlined":
            layers |= {
                walls: pieces_of(house.walls()),
                "floor": [LineString(house.outline.exterior)],
            }
        case "layer 0":
            layers = {"0": pieces_of(house.walls()) + symbols + panes}
        case "single lines":
            cuts = [
                x.line().buffer(0.01, cap_style="flat")
                for x in house.doors + house.exits + house.windows
            ]
            lines = shapely.union_all(shapely.boundary(house.rooms)) - shapely.union_all(cuts)
            layers[walls] = list(lines.geoms)
        case "rooms apart" | "rooms that touch":
            layers = {"room": house.rooms, "door": symbols}
    return {name: [house.placed(x) for x in shapes] for name, shapes in layers.items()}


STYLES = (
    *("faces", "open ends", "shaky", "hatched", "unbroken", "outlined", "layer 0", "single lines"),
    *("rooms apart", "rooms that touch"),
)


def write_dxf(path, layers, *, per_metre=1000):
    document = ezdxf.new(units={1: 6, 1000: 4}[per_metre])
    space = document.modelspace()
    for name, shapes in layers.items():
        for shape in shapes:
            on = {"dxfattribs": {"layer": name}}
            if shape.area:
                hatch = space.add_hatch(**on)
                for ring in shapely.get_rings(shape):
                    hatch.paths.add_polyline_path(np.array(ring.coords) * per_metre)
            else:
                space.add_lwpolyline((np.array(shape.coords) * per_metre).round(4), **on)
    document.saveas(path)
    return path


def write_geojson(path, layers):
    features = [
        {"type": "Feature", "geometry": mapping(shape), "properties": {"layer": name}}
        for name, shapes in layers.items()
        for shape in shapes
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path
