"""Finds the openings, from wall to wall, that a line drawn across the floor stands for."""

import shapely
from shapely import LineString

from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.shapes.nearness import Linework
from geometry.shapes.operations import SAME_POINT, Area, polygons

REACH = 0.15
"""How far a drawn end may stop short of its wall, in metres."""


class Spans:
    """Fits lines between the walls of a floor."""

    def __init__(self, floor: Area) -> None:
        self._floor = floor
        shapely.prepare(floor)
        self._walls = Linework([part.boundary for part in polygons(floor)])

    def along(self, line: LineString) -> list[LineString]:
        """The straight stretches of floor under `line` that end on a wall at both ends."""
        if line.is_empty:
            return []
        ends = shapely.get_coordinates(line)[[0, -1]]
        chord = LineString(ends)
        if not chord.length > SAME_POINT or chord.hausdorff_distance(line) > REACH:
            return []
        walls = self._walls.near(chord, 2 * REACH)
        if walls.is_empty:
            return []

        def on_wall(end: shapely.Point) -> shapely.Point:
            return shapely.get_point(shapely.shortest_line(end, walls), 1)

        chord = LineString(
            [
                on_wall(end) if self._floor.contains(end) and walls.dwithin(end, REACH) else end
                for end in shapely.points(ends)
            ]
        )
        spans = []
        for piece in shapely.get_parts(chord - walls.buffer(SAME_POINT)):
            if piece.length < NARROWEST_PASSAGE - 0.001 or not self._floor.contains(piece.centroid):
                continue
            tips = shapely.get_point(piece, [0, -1])
            if shapely.dwithin(walls, tips, 2 * SAME_POINT).all():
                spans.append(LineString([on_wall(tip) for tip in tips]))
        # A line that fits already stays as it is, so that a plan equals its copy.
        return [line if span.equals_exact(line, 10 * SAME_POINT) else span for span in spans]
