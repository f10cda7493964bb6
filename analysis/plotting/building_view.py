"""A pyvista view of a building in three dimensions, with its storeys drawn apart."""

import math

import numpy as np
import pyvista
import shapely

from analysis.plotting.canvas import BOTTOM, SIDE, TOP, WIDTH, Canvas, Scale
from analysis.results.frame import Frame
from analysis.results.people import People
from geometry.building.building import Building
from geometry.shapes.operations import segments, shifted
from geometry.support.arrays import Floats
from geometry.views.marks import EXIT_COLOUR, STEP_COLOUR, WALL_COLOUR, step_lines

_TURN, _TILT = math.radians(12), math.radians(32)
"""The camera's angles: off the building's long side, and above the horizon."""

_TALLEST, _NAMES = 1300, 60
"""In pixels: the most that the building is high, and the room for the storeys' names."""

_WALL, _LEAST_STOREY = 0.7, 2.0
"""In metres. Walls are cut off low, so that they hide little of the floor."""


class BuildingView(Canvas):
    """It takes fields on the frame's mesh, and people on the unfolded plan."""

    def __init__(self, building: Building, frame: Frame) -> None:
        self._levels = building.levels
        outline = shapely.convex_hull(self._levels.true_shape(building.floor))
        # The graphics card's single precision cannot hold map coordinates.
        self._origin = np.array([*outline.centroid.coords[0], 0])
        self._axes = _camera_axes(outline)
        self._stretch = _stretch(building, outline, self._axes[2, :2])
        points = self._place(frame.true_points)
        seen = points @ self._axes[:2].T
        low, size = seen.min(axis=0), np.ptp(seen, axis=0) + np.array([0, _WALL])
        self._pixels_per_metre = min(np.array([WIDTH - 2 * SIDE - _NAMES, _TALLEST]) / size)
        width, height = size * self._pixels_per_metre
        self._offset = np.array([(WIDTH + _NAMES - width) / 2, BOTTOM - 15])
        self._offset -= low * self._pixels_per_metre
        super().__init__(
            pyvista.PolyData.from_regular_faces(points, frame.triangles),
            height=round(height) + TOP + BOTTOM - 30,
        )
        self._draw_walls(building)
        self._draw_names(building)
        self._dots = pyvista.PolyData(points[:1])
        self._dots.point_data["colour"] = np.zeros((1, 3), np.uint8)
        self._people = self._plotter.add_mesh(
            self._dots,
            scalars="colour",
            rgb=True,
            point_size=max(0.55 * self._pixels_per_metre, 3),
            render_points_as_spheres=True,
            ambient=0.5,
        )
        self._people.visibility = False
        self._look(distance=float(2 * np.ptp(points, axis=0).max()))

    def picture(self, title: str, values: Floats, scale: Scale) -> np.ndarray:
        """An RGB image of a nodal field; NaN is bare floor."""
        return self._shoot(title, values, scale)

    def picture_of_people(
        self, title: str, people: People, values: Floats, scale: Scale
    ) -> np.ndarray:
        """An RGB image of balls, coloured by a value each. Casualties are black."""
        if len(values):
            dots = pyvista.PolyData(self._place(self._levels.true(people.position), above=0.4))
            dots.point_data["colour"] = scale.of_people(people, values)
            self._dots.copy_from(dots)
        self._people.visibility = len(values) > 0
        picture = self._shoot(title, np.full(self._floor.n_points, np.nan), scale)
        self._people.visibility = False
        return picture

    def _draw_walls(self, building: Building) -> None:
        levels = self._levels
        openings = [*levels.join_lines.flat, *(exit.line for exit in building.exits)]
        gaps = shapely.union_all(shapely.buffer(openings, 0.002, cap_style="flat"))
        walls = self._true(segments(building.floor.boundary - gaps))
        self._add_sheets(walls, _WALL, color="#aab4bd", opacity=0.45)
        self._add_lines(walls, above=0.02, color=WALL_COLOUR, line_width=1.3)
        exits = self._true(np.vstack([segments(exit.line) for exit in building.exits]))
        self._add_sheets(exits, 3 * _WALL, color=EXIT_COLOUR, opacity=0.85)
        steps = np.vstack([step_lines(building, level) for level in range(len(levels.all))])
        if len(steps):
            self._add_lines(steps, above=0.05, color=STEP_COLOUR, line_width=1)

    def _draw_names(self, building: Building) -> None:
        taken = -math.inf
        for storey, level in zip(building.storeys, self._levels.all, strict=False):
            corners = shapely.get_coordinates(shapely.force_3d(level.floor, storey.elevation), True)
            pixels = self._place(corners) @ self._axes[:2].T * self._pixels_per_metre + self._offset
            height = pixels[pixels[:, 0].argmin(), 1]
            if height > taken + 18:
                name = storey.name if len(storey.name) <= 18 else storey.name[:17] + "…"
                self._text(name, (20, taken := height), anchor="left")
        if self._stretch > 1:
            note = f"Heights are drawn {self._stretch:g} times as large."
            self._text(note, (20, 30), size=14, colour=STEP_COLOUR, anchor="left")

    def _add_sheets(self, feet: Floats, height: float, **style: object) -> None:
        low, high = (self._place(feet.reshape(-1, 3), above=x) for x in (0, height))
        first = 2 * np.arange(len(feet))[:, None]
        faces = first + np.array([0, 1, len(low) + 1, len(low)])
        sheets = pyvista.PolyData.from_regular_faces(np.vstack([low, high]), faces)
        self._plotter.add_mesh(sheets, lighting=False, **style)

    def _add_lines(self, ends: Floats, *, above: float, **style: object) -> None:
        points = self._place(ends.reshape(-1, 3), above=above)
        self._plotter.add_mesh(pyvista.line_segments_from_points(points), **style)

    def _look(self, *, distance: float) -> None:
        middle = (np.array([WIDTH, self._height]) / 2 - self._offset) / self._pixels_per_metre
        focus = middle @ self._axes[:2]
        self._plotter.camera_position = [focus + distance * self._axes[2], focus, self._axes[1]]
        self._plotter.camera.parallel_projection = True
        self._plotter.camera.parallel_scale = self._height / 2 / self._pixels_per_metre
        self._plotter.reset_camera_clipping_range()

    def _true(self, pieces: Floats) -> Floats:
        return self._levels.true(pieces.reshape(-1, 2)).reshape(-1, 2, 3)

    def _place(self, true: Floats, above: float = 0.0) -> Floats:
        return (true - self._origin) * (1, 1, self._stretch) + (0, 0, above)


def _camera_axes(outline: shapely.Geometry) -> Floats:
    """The directions to the picture's right, to its top, and to the camera."""
    sides = np.diff(shapely.get_coordinates(outline.oriented_envelope)[:3] @ [1, 1j])
    along = np.angle(sides[np.abs(sides).argmax()])
    turn = (along + math.pi / 4) % math.pi - math.pi / 4 + _TURN
    right = np.array([math.cos(turn), math.sin(turn), 0])
    out = np.array([right[1] * math.cos(_TILT), -right[0] * math.cos(_TILT), math.sin(_TILT)])
    return np.array([right, np.cross(out, right), out])


def _stretch(building: Building, outline: shapely.Geometry, towards: Floats) -> float:
    """The whole factor on heights at which each storey stands well clear of the one below."""
    heights = np.diff([storey.elevation for storey in building.storeys])
    heights = heights[heights >= _LEAST_STOREY]
    if not len(heights):
        return 1
    floor = shapely.union_all([storey.floor.convex_hull for storey in building.storeys])
    shift = (heights.min() - _WALL) / math.tan(_TILT) * towards / np.linalg.norm(towards)
    most = math.ceil(outline.length / np.linalg.norm(shift))
    return next(n for n in range(1, most + 1) if floor.disjoint(shifted(floor, n * shift)))
