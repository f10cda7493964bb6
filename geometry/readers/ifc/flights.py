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
    is_wider,
    long_side,
    merged,
    without_slivers,
)
from geometry.readers.ifc.solids import Slope, Solid, Surface, uncovered
from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.shapes.operations import Area, polygons

_SHALLOWEST_TREAD, _DEEPEST_TREAD = 0.12, 0.65
_LOWEST_RISER, _HIGHEST_RISER = 0.05, 0.3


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


class Steps(NamedTuple):
    """A stair or ramp of the model, or a loose flight. `fault` says why it cannot be used."""

    name: str
    solid: Solid
    flights: list[Flight]
    landings: list[Surface]
    fault: str | None


def read_steps(model: Model, notes: Notes) -> list[Steps]:
    """Every stair and ramp."""
    elements = model.all("IfcStair", "IfcRamp", "IfcStairFlight", "IfcRampFlight")
    owned = {part.id() for each in elements for part in family(each) if part != each}
    result = []
    for element in elements:
        if element.id() in owned:
            continue
        if parts := model.bodies(element, but=("IfcRailing",)):
            result.append(_steps(element, Solid.of(parts)))
        else:
            notes.add("These stairs or ramps have no body, and are left out", described(element))
    return result


def _steps(element: Element, solid: Solid) -> Steps:
    faces = uncovered(solid.level_faces(wider_than=_SHALLOWEST_TREAD), LEAST_HEADROOM)
    pieces = [
        Surface(face.height, piece)
        for face in faces
        for piece in polygons(without_slivers(face.area, _SHALLOWEST_TREAD))
    ]
    runs = _runs([piece for piece in pieces if _is_tread(piece.area)])
    flights = [flight for run in runs if (flight := _stepped(run, pieces))]
    stepped = merged(flight.footprint for flight in flights)
    slopes = [
        slope
        for slope in solid.sloping_faces(wider_than=NARROWEST_PASSAGE)
        if common(slope.area, stepped).area < 0.5 * slope.area.area
    ]
    ramps = [_sloping(slope) for slope in slopes if "Ramp" in element.is_a() or flights]
    landings = [piece for piece in pieces if not any(_holds(each, piece) for each in flights)]
    fault = None
    if None in ramps:
        fault = "it curves"
    elif _winds(landings):
        fault = "it winds or is a spiral, and only straight flights between landings are read"
    elif not flights and not ramps:
        fault = "its body shows no straight flight"
    return Steps(name_of(element), solid, flights + [x for x in ramps if x], landings, fault)


def _is_tread(area: Area) -> bool:
    """Whether it is a shallow rectangle."""
    (back, front), (right, left) = Frame.on(area, long_side(area) * 1j).spans(area)
    return bool(
        front - back <= _DEEPEST_TREAD and area.area > 0.85 * (front - back) * (left - right)
    )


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


def _stepped(run: list[Surface], pieces: list[Surface]) -> Flight | None:
    """As wide as all its treads are. A lone tread learns which way is up from its neighbours."""
    first, last = run[0], run[-1]
    if len(run) > 1:
        lower, upper, risers = first, last, len(run) - 1
    elif above := [piece for piece in pieces if _is_next(first, piece)]:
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


def _winds(landings: list[Surface]) -> bool:
    """Winders are steps in a row that belong to no flight. A landing may have one step in it."""
    links = [(a, b) for a in landings for b in landings if _is_next(a, b)]
    return any(upper is lower for _, upper in links for lower, _ in links)
