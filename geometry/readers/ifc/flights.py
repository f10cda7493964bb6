"""Finds the straight flights and the landings of stairs and ramps, from their upward faces."""

from typing import NamedTuple

import numpy as np
import shapely

from geometry.building.unfolding import LEAST_HEADROOM
from geometry.readers.ifc.model import Element, Model, described, family, name_of
from geometry.readers.ifc.notes import Notes
from geometry.readers.ifc.outlines import (
    Frame,
    Span,
    common,
    less,
    long_side,
    merged,
    without_slivers,
)
from geometry.readers.ifc.solids import Slope, Solid, Surface, uncovered
from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.shapes.operations import Area, is_wider, polygons

_SHALLOWEST_TREAD, _DEEPEST_TREAD = 0.12, 0.65
_LOWEST_RISER, _HIGHEST_RISER = 0.05, 0.3
_STEEPEST_SLAB = 0.2
_MOST_WINDERS = 8


class Flight(NamedTuple):
    """A rectangle whose `frame` looks up it.

    Attributes:
        low, high: the heights of the floors that it should meet.
        riser, tread: zero on a ramp.
    """

    frame: Frame
    along: Span
    across: Span
    low: float
    high: float
    riser: float = 0.0
    tread: float = 0.0

    @property
    def footprint(self) -> shapely.Polygon:
        """In plan."""
        return self.frame.box(self.along, self.across)

    def end(self, *, is_head: bool) -> tuple[Frame, Span, float]:
        """Axes that start at one end and look away from the flight, its width, and its height."""
        frame = Frame(complex(*self.frame.xy(self.along[is_head])), self.frame.ahead)
        if is_head:
            return frame, self.across, self.high
        return frame.turned(), (-self.across[1], -self.across[0]), self.low


class ModelStair(NamedTuple):
    """A stair or ramp of the model, or a loose flight.

    Attributes:
        fault: why it cannot be used.
        has_winders: whether one of its landings stands for a turn of tapered steps.
        is_slab: a sloping slab is a ramp if it joins two floors, and else most likely a roof.
    """

    name: str
    solid: Solid
    flights: list[Flight]
    landings: list[Surface]
    fault: str | None = None
    has_winders: bool = False
    is_slab: bool = False


def read_stairs(model: Model, slabs: list[Surface], notes: Notes) -> list[ModelStair]:
    """Every stair and ramp."""
    elements = model.all("IfcStair", "IfcRamp", "IfcStairFlight", "IfcRampFlight")
    owned = {part.id() for each in elements for part in family(each) if part != each}
    result = []
    for element in elements:
        if element.id() in owned:
            continue
        if parts := model.bodies(element, but=("IfcRailing",)):
            result.append(_steps(element, Solid.of(parts), slabs))
        else:
            notes.add("These stairs or ramps have no body, and are left out", described(element))
    for slab in model.all("IfcSlab"):
        if slab.id() not in owned and (solid := model.solid(slab)):
            ramps = map(_sloping, solid.sloping_faces(wider_than=NARROWEST_PASSAGE))
            gentle = [x for x in ramps if x and x.high - x.low < _STEEPEST_SLAB * np.ptp(x.along)]
            result += [ModelStair(name_of(slab), solid, gentle, [], is_slab=True)] * bool(gentle)
    return result


def _steps(element: Element, solid: Solid, slabs: list[Surface]) -> ModelStair:
    faces = uncovered(solid.level_faces(wider_than=_SHALLOWEST_TREAD), LEAST_HEADROOM)
    pieces = [
        Surface(face.height, piece)
        for face in faces
        for piece in polygons(without_slivers(face.area, _SHALLOWEST_TREAD))
    ]
    runs = _runs([piece for piece in pieces if _is_tread(piece.area)])
    flights = [flight for run in runs if (flight := _stepped(run, pieces, slabs))]
    stepped = merged(flight.footprint for flight in flights)
    slopes = [
        slope
        for slope in solid.sloping_faces(wider_than=NARROWEST_PASSAGE)
        if common(slope.area, stepped).area < 0.5 * slope.area.area
    ]
    ramps = [_sloping(slope) for slope in slopes if "Ramp" in element.is_a() or flights]
    landings = [piece for piece in pieces if not any(_holds(each, piece) for each in flights)]
    turns = _turns(landings)
    for turn in turns:
        if levelled := _levelled(turn, flights):
            flights, landing = levelled
            landings = [*(each for each in landings if each not in turn), landing]
    fault = None
    if None in ramps:
        fault = "it curves"
    elif any(turn[0] in landings for turn in turns):
        fault = "it is a spiral or winds at one end, and only turns between flights are read"
    elif not flights and not ramps:
        fault = "its body shows no straight flight"
    flights += [ramp for ramp in ramps if ramp]
    return ModelStair(name_of(element), solid, flights, landings, fault, has_winders=bool(turns))


def _is_tread(area: Area) -> bool:
    """Whether it is a shallow rectangle."""
    (back, front), (right, left) = Frame.on(area, long_side(area) * 1j).spans(area)
    depth, width = front - back, left - right
    return bool(depth <= min(_DEEPEST_TREAD, 0.8 * width) and area.area > 0.85 * depth * width)


def _is_next(lower: Surface, upper: Surface) -> bool:
    """Whether one step leads from the first to the second."""
    return (
        _LOWEST_RISER <= upper.height - lower.height <= _HIGHEST_RISER
        and lower.area.dwithin(upper.area, 0.08)
        and (lower.area.buffer(0.08) & upper.area.boundary).length > NARROWEST_PASSAGE
    )


def _runs(treads: list[Surface]) -> list[list[Surface]]:
    """Parallel treads that follow each other, from the lowest up."""
    runs: list[list[Surface]] = []
    for tread in treads:
        side = long_side(tread.area)
        for run in runs:
            if _is_next(run[-1], tread) and abs((side / long_side(run[0].area)).imag) < 0.03:
                run.append(tread)
                break
        else:
            runs.append([tread])
    return runs


def _stepped(run: list[Surface], pieces: list[Surface], slabs: list[Surface]) -> Flight | None:
    """As wide as all its treads are. A lone tread learns which way is up from its neighbours."""
    first, last = run[0], run[-1]
    if len(run) > 1:
        lower, upper, risers = first, last, len(run) - 1
    elif above := [piece for piece in (*pieces, *slabs) if _is_next(first, piece)]:
        lower, upper, risers = first, above[0], 1
    elif below := [piece for piece in pieces if _is_next(piece, first)]:
        lower, upper, risers = below[0], first, 1
    else:
        return None
    neighbour = upper if lower is first else lower
    if len(run) == 1 and not is_wider(neighbour.area, _DEEPEST_TREAD):
        return None
    frame = Frame.on(first.area, long_side(first.area) * 1j)
    beside = common(neighbour.area, first.area.buffer(0.1)) if len(run) == 1 else last.area
    if (sum(frame.spans(beside)[0]) > 0) != (lower is first):
        frame = frame.turned()
    along, across = np.array([frame.spans(tread.area) for tread in run]).swapaxes(0, 1)
    riser = (upper.height - lower.height) / risers
    tread = np.median(np.diff(along[:, 0])) if len(run) > 1 else np.ptp(along)
    if tread < _SHALLOWEST_TREAD or across[:, 1].min() <= across[:, 0].max():
        return None
    return Flight(
        frame,
        (along[0, 0], along[-1, 1]),
        (across[:, 0].max(), across[:, 1].min()),
        low=first.height - riser,
        high=last.height + riser / 2,  # The last tread lies a riser below the floor, or on it.
        riser=riser,
        tread=float(tread),
    )


def _sloping(slope: Slope) -> Flight | None:
    frame = Frame.on(slope.area, slope.uphill)
    flight = Flight(frame, *frame.spans(slope.area), slope.low, slope.high)
    return flight if slope.area.area > 0.95 * flight.footprint.area else None


def _holds(flight: Flight, piece: Surface) -> bool:
    is_between = flight.low < piece.height < flight.high
    return is_between and flight.footprint.intersects(piece.area.centroid)


def _turns(landings: list[Surface]) -> list[list[Surface]]:
    """Winders are steps in a row that belong to no flight. A landing may have one step in it."""
    rows: list[list[Surface]] = []
    for step in landings:
        if row := next((row for row in rows if _is_next(row[-1], step)), None):
            row.append(step)
        else:
            rows.append([step])
    return [row for row in rows if len(row) > 2]


def _levelled(turn: list[Surface], flights: list[Flight]) -> tuple[list[Flight], Surface] | None:
    """Winders between two flights as one landing, and the flights stretched to its height."""
    first, last = turn[0], turn[-1]

    def meeting(step: Surface, *, is_head: bool) -> Flight | None:
        for flight in flights:
            frame, across, height = flight.end(is_head=is_head)
            is_level = abs(height - step.height) < _HIGHEST_RISER
            if is_level and frame.box((0, 0.2), across).intersects(step.area):
                return flight
        return None

    below, above = meeting(first, is_head=True), meeting(last, is_head=False)
    if below is None or above is None or len(turn) > _MOST_WINDERS:
        return None
    height = (first.height + last.height) / 2
    others = [flight for flight in flights if flight not in (below, above)]
    whole = merged(step.area for step in turn).convex_hull
    landing = Surface(height, less(whole, below.footprint, above.footprint))
    return [*others, below._replace(high=height), above._replace(low=height)], landing
