"""Fits the marks of doors and exits into their walls, and tells those that lead outside."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString

from geometry.readers.assembly.candidates import bare_openings
from geometry.readers.assembly.exits import openings
from geometry.readers.drawings.drawing import WALLS, Drawing
from geometry.readers.walls.sections import NEAR, Section, is_straight, section_at
from geometry.readers.walls.wall_faces import THICKEST_HOLLOW
from geometry.shapes.nearness import Linework
from geometry.shapes.operations import Area, whereabouts, without_holes
from geometry.shapes.snapping import Outline
from geometry.shapes.spanning import Spans

_DEEPEST_DOORWAY = THICKEST_HOLLOW + 0.1


class _Fit(NamedTuple):
    """Where a door belongs, and the `passage` that it opens through a wall drawn unbroken."""

    line: LineString
    leads_out: bool = False
    passage: Area | None = None


class Doorways:
    """The doorways of a `floor`, which lies within the outer faces of its walls, the `outline`."""

    def __init__(self, floor: Area, outline: Area) -> None:
        self._floor, self._indoors = floor, without_holes(outline)
        shapely.prepare([floor, self._indoors])
        self._edges, self._outline, self._spans = (
            Linework(floor.boundary),
            Outline(floor),
            Spans(floor),
        )

    def fit(self, mark: LineString) -> _Fit | None:
        """None if the mark lies in no wall."""
        is_on_outline = self._is_on_outline(mark)
        if not is_straight(mark):
            return _Fit(mark, leads_out=True) if is_on_outline else None
        section = section_at(mark, self._edges, lambda x, y: shapely.contains_xy(self._floor, x, y))
        doorway = section.doorway()
        for first, last in section.solid_runs():
            is_near = section.distance(first, last) <= NEAR
            ends_doorway = doorway is not None and (
                first - 1 == doorway[1] or last + 1 == doorway[0]
            )
            if is_near or (ends_doorway and section.distance(first, last) <= _DEEPEST_DOORWAY):
                if is_near and (passage := self._passage(section, first, last)):
                    return passage
                if is_on_outline and is_near:
                    return _Fit(mark, leads_out=True)
                if way_out := self._way_out(
                    section, first, last, doorway, 1.0 if is_near else 0.01
                ):
                    return way_out
        if is_on_outline or self._spans.along(mark):
            return _Fit(mark, leads_out=is_on_outline)
        if doorway is None:
            return None
        widths = (section.right - section.left)[doorway[0] : doorway[1] + 1]
        n = doorway[0] + int(widths.argmin())
        return _Fit(
            section.line(section.depths[n : n + 2].mean(), (section.left[n], section.right[n]))
        )

    def exit_at(self, mark: LineString) -> LineString:
        """The mark itself, unless it lies in an outer wall but off the outline of the floor."""
        if not self._is_on_outline(mark) and (fit := self.fit(mark)) and fit.leads_out:
            return fit.line
        return mark

    def _is_on_outline(self, mark: LineString) -> bool:
        """A straight line across a recess does not stand for the three sides of that."""
        if (stretch := self._outline.snap(mark)) is None or not is_straight(mark):
            return stretch is not None
        steps = np.diff(shapely.get_coordinates(stretch.simplify(0.005)) @ [1, 1j])
        return bool((np.abs(np.angle(steps[1:] / steps[:-1])) < 1).all())

    def _passage(self, section: Section, first: int, last: int) -> _Fit | None:
        near, far = section.depths[[first, last + 1]]
        if first == 0 or last + 1 == len(section.is_solid) or far - near > _DEEPEST_DOORWAY:
            return None
        # Either face may be curved, or askew by a rounding error.
        passage = section.box((near - 0.05, far + 0.05))
        beyond = [section.line(depth) for depth in (near - 0.1, far + 0.1)]
        if min((line & self._near(line)).length for line in beyond) < 0.6 * section.width:
            return None
        return _Fit(section.line((near + far) / 2), passage=passage)

    def _near(self, line: LineString) -> Area:
        return shapely.make_valid(
            shapely.clip_by_rect(self._floor, *line.buffer(0.1).bounds), method="structure"
        )

    def _way_out(
        self, section: Section, first: int, last: int, doorway: tuple[int, int] | None, reach: float
    ) -> _Fit | None:
        """The door on the face of these solid slices, if the outside lies within `reach` of it."""
        sides = [(first - 1, section.depths[first], 1), (last + 1, section.depths[last + 1], -1)]
        for free, face, outwards in sorted(sides, key=lambda side: abs(side[1])):
            if not 0 <= free < len(section.is_solid):
                continue
            depth = min(reach, section.depths[last + 1] - section.depths[first])
            probes = section.middle + section.along * 1j * (
                face + outwards * np.linspace(0.003, depth, 20)
            )
            if shapely.contains_xy(self._indoors, probes.real, probes.imag).all():
                continue
            is_framed = doorway is not None and doorway[0] <= free <= doorway[1]
            # A slice right at the face may be a sliver, which rounding has left.
            inner = np.searchsorted(section.depths, face - 0.01 * outwards) - 1
            line = section.line(face, section.posts(int(inner)) if is_framed else None)
            walls = self._edges.near(line, NEAR)
            line = LineString(
                shapely.get_point(shapely.shortest_line(shapely.get_point(line, [0, 1]), walls), 1)
            )
            if self._outline.snap(line) is not None:
                return _Fit(line, leads_out=True)
        return None


def with_doorways(
    drawing: Drawing, floor: Area, outline: Area, notices: list[str]
) -> tuple[Drawing, Area]:
    """The drawing with its doors and exits where they belong, and the floor with their passages."""
    if not drawing.curves_of("doors") and not (drawing.curves_of("exits") and has_walls(drawing)):
        return drawing, floor
    doorways = Doorways(floor, outline)
    doors, passages = _fitted_doors(drawing, floor, doorways)
    groups = []
    for index, group in enumerate(drawing.curve_groups):
        if group.role == "doors":
            group = replace(group, shape=shapely.MultiLineString(doors[index]))
        elif group.role == "exits" and has_walls(drawing):
            lines = [x if x.is_closed else doorways.exit_at(x) for x in openings(group)]
            group = replace(group, shape=shapely.MultiLineString(lines))
        groups.append(group)
    if passages:
        floor = shapely.union_all([floor, *passages])
        notices.append(
            f"{len(passages)} door(s) lie on a wall with no gap, or between rooms that lie apart, "
            f"and opened it, as at {whereabouts(passages[0])}."
        )
    groups = [group for group in groups if not group.shape.is_empty]
    return replace(drawing, curve_groups=tuple(groups)), floor


def _fitted_doors(
    drawing: Drawing, floor: Area, doorways: Doorways
) -> tuple[dict[int, list[LineString]], list[Area]]:
    """The lines of each group of doors, by its index, and the passages that they open."""
    marks = [
        (index, mark, doorways.fit(mark))
        for index, group in enumerate(drawing.curve_groups)
        if group.role == "doors"
        for mark in openings(group)
    ]
    stated = Linework(drawing.curves_of("exits"))
    lines: dict[int, list[LineString]] = defaultdict(list)
    placed, passages = list[LineString](), []
    fitted = [(index, mark, fit) for index, mark, fit in marks if fit]
    for index, mark, fit in sorted(fitted, key=lambda each: not each[2].leads_out):
        is_exact = not drawing.has_layers and not fit.passage  # as Gmsh's curves are
        if is_exact or (fit.leads_out and _spans_before_an_exit(mark, fit.line, stated, floor)):
            lines[index].append(mark)
        elif not _repeats(fit.line, placed):
            lines[index].append(fit.line)
            placed.append(fit.line)
            passages += [fit.passage] if fit.passage else []
    # Whatever else is drawn in a gap of the outer wall, such as a lone leaf, makes a door of it.
    odd = [(index, mark) for index, mark, fit in marks if not fit]
    gaps = bare_openings(drawing, floor) if odd and has_walls(drawing) else []
    for index, mark in odd:
        gap = next((x for x in gaps if mark.dwithin(x.centroid, _DEEPEST_DOORWAY + 0.2)), None)
        if not _repeats(gap or mark, placed):
            lines[index].append(gap or mark)
            placed += [gap] if gap else []
    return lines, passages


def has_walls(drawing: Drawing) -> bool:
    """Whether its walls may have a thickness, within which the marks of exits then lie."""
    groups = drawing.curve_groups + drawing.surface_groups
    return drawing.has_layers and any(group.role in (*WALLS, "rooms") for group in groups)


def _spans_before_an_exit(
    mark: LineString, way_out: LineString, exits: Linework, floor: Area
) -> bool:
    is_apart = mark.distance(way_out) > NEAR and not exits.near(way_out.centroid, 0.05).is_empty
    return bool(is_apart and Spans(floor).along(mark))


def _repeats(line: LineString, others: list[LineString]) -> bool:
    """Whether another mark lies in the same doorway, as a sill does beside a swing."""
    near = (
        np.array(others, object)[shapely.dwithin(others, line.centroid, _DEEPEST_DOORWAY)]
        if others
        else []
    )
    strip = line.buffer(THICKEST_HOLLOW, cap_style="flat")
    return any((other & strip).length > 0.7 * other.length > 0.45 * line.length for other in near)
