"""Follows flights from landing to landing, until they lead from one storey to another."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import shapely
from shapely import LineString

from geometry.building.stairs import ONE_STEP, Landing, Ramp, Stair, StairEnd
from geometry.building.unfolding import HEADROOM
from geometry.readers.ifc.barriers import Barriers
from geometry.readers.ifc.flights import Flight, ModelStair
from geometry.readers.ifc.notes import Names, Notes
from geometry.readers.ifc.outlines import (
    common,
    filled,
    grown,
    less,
    merged,
    without_cracks,
    without_slivers,
)
from geometry.readers.ifc.solids import Surface
from geometry.readers.ifc.tiers import Tier
from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.shapes.operations import Area, polygons

_WIDEST_GAP = 0.45
"""In metres, from a flight to its floor. Often the last tread is left to the floor's finish."""

_OFF_IN_HEIGHT = 0.33
_STAIR_AND_FINISH = 0.25
_LEVEL_ENOUGH = "it rises by no more than one step, so the floor counts as level"


class _Meeting(NamedTuple):
    """Where a flight ends: on a storey or a landing, after a `gap`."""

    tier: Tier
    gap: float


@dataclass(eq=False)
class _Link:
    steps: ModelStair
    flight: Flight
    foot: _Meeting
    head: _Meeting

    def ends(self) -> Iterator[tuple[bool, _Meeting]]:
        yield from ((False, self.foot), (True, self.head))

    def line(self, *, is_head: bool) -> LineString:
        return self.flight.frame.line_across(self.flight.along[is_head], self.flight.across)

    def apron(self, *, is_head: bool, depth: float) -> shapely.Polygon:
        """The floor in front of one end."""
        frame, across, _ = self.flight.end(is_head=is_head)
        return frame.box((-0.01, (self.head if is_head else self.foot).gap + depth), across)

    def part_within(self, low: float, high: float) -> shapely.Polygon:
        """The stretch of the flight that lies between these heights."""
        foot, head, (start, end) = self.foot.tier.height, self.head.tier.height, self.flight.along
        a, b = (min(max((each - foot) / (head - foot), 0), 1) for each in (low, high))
        along = start + a * (end - start), start + b * (end - start)
        return self.flight.frame.box(along, self.flight.across) if a < b else shapely.Polygon()


@dataclass
class Stairways:
    """Finds the stairs, and fits the floors of the `tiers` to them.

    A landing at which stairs branch is added to the `tiers`.
    """

    tiers: list[Tier]
    barriers: Barriers
    names: Names
    notes: Notes
    _landings: list[Tier] = field(default_factory=list)

    def read(
        self, steps: list[ModelStair], slabs: list[Surface], sills: list[Surface]
    ) -> list[Ramp]:
        """The `sills` of doors must stay clear, even where they lie beneath a stair."""
        faults = {id(each): each.fault for each in steps if each.fault}
        sound = [each for each in steps if not each.fault]
        self._find_landings([*(x for each in sound for x in each.landings), *slabs], sound)
        links = []
        for each in sound:
            for flight in each.flights:
                link = self._linked(each, flight)
                if isinstance(link, str):
                    faults.setdefault(id(each), link)
                else:
                    links.append(link)
        chains = list(self._chains(links))
        used = [link for chain in chains for link in chain]
        for link in links:
            if link not in used:
                faults.setdefault(id(link.steps), "its flights do not lead from storey to storey")
        for each in steps:
            own = [link for link in used if link.steps is each]
            if id(each) in faults and not each.is_slab:
                self._leave_out(each, faults[id(each)], own)
            self._note_doubts(own)
        self._fit_floors(chains, sills)
        return [self._stair(*pair) for pair in zip(chains, self._wells(chains), strict=True)]

    def _find_landings(self, surfaces: list[Surface], steps: list[ModelStair]) -> None:
        """Level faces between the storeys. Those that touch within one step are one landing."""
        flights = merged(flight.footprint for each in steps for flight in each.flights)
        groups: list[list[Surface]] = []
        for surface in surfaces:
            if not surface.area.dwithin(flights, 2) or any(
                abs(tier.height - surface.height) <= ONE_STEP
                and common(tier.floor, surface.area).area > 0.3 * surface.area.area
                for tier in self.tiers
            ):
                continue
            touching = [group for group in groups if any(_touch(surface, x) for x in group)]
            groups = [group for group in groups if group not in touching]
            groups.append([surface, *(each for group in touching for each in group)])
        for group in groups:
            height = max(group, key=lambda each: (round(each.area.area, 1), each.height)).height
            area = without_cracks(merged(each.area for each in group), 0.1)
            area = without_slivers(less(area, self.barriers.at(height)), 0.02).simplify(0.002)
            self._landings += [Tier("", round(height, 3), floor=each) for each in polygons(area)]

    def _linked(self, steps: ModelStair, flight: Flight) -> _Link | str:
        """The flight between its two floors, or else what is wrong with it."""
        foot, head = (self._meeting(flight, is_head=is_head) for is_head in (False, True))
        if foot is None or head is None:
            word, height = ("head", flight.high) if foot else ("foot", flight.low)
            return f"no room or landing lies at the {word} of a flight, at {height:.1f} m"
        if head.tier.height - foot.tier.height < 0.01:
            return _LEVEL_ENOUGH
        link, whole = _Link(steps, flight, foot, head), flight.across
        frame, middle = flight.frame, (flight.low + flight.high) / 2
        across = frame.widest(
            frame.line_across(sum(flight.along) / 2, whole) - self.barriers.at(middle)
        )
        for is_head, (tier, gap) in link.ends():
            end, away = flight.along[is_head], 1 if is_head else -1
            floor = grown(tier.floor, 1e-4)
            for depth in (gap + 0.03, gap + NARROWEST_PASSAGE):
                across = frame.widest(frame.line_across(end + away * depth, across) & floor)
            if gap > 0.02:
                line = frame.line_across(end + away * gap / 2, across)
                across = frame.widest(line - less(self.barriers.at(tier.height), floor))
        if across[1] - across[0] < NARROWEST_PASSAGE:
            return "something blocks an end of a flight"
        if (width := across[1] - across[0]) < whole[1] - whole[0] - 0.05:
            self.notes.add(
                "These flights are narrowed to the width that is free all along and at both ends",
                f"{self.notes.located(steps.name, flight.footprint)}, to {width:.2f} m",
            )
        link.flight = flight._replace(across=across)
        return link

    def _meeting(self, flight: Flight, *, is_head: bool) -> _Meeting | None:
        frame, (right, left), height = flight.end(is_head=is_head)
        for tiers in (self.tiers, self._landings):
            for tier in sorted(tiers, key=lambda tier: abs(tier.height - height)):
                if abs(tier.height - height) > _OFF_IN_HEIGHT:
                    break
                rays = (
                    frame.ray(tier.floor, (0, _WIDEST_GAP + 0.1), right + share * (left - right))
                    for share in (0.25, 0.5, 0.75)
                )
                gaps = [next((a for a, b in ray if b - a > 0.1), None) for ray in rays]
                if found := [gap for gap in gaps if gap is not None]:
                    return _Meeting(tier, max(found))
        return None

    def _chains(self, links: list[_Link]) -> Iterator[list[_Link]]:
        """Each from a storey down to the next."""
        for landing in self._landings:
            own = [link for link in links if landing in (link.foot.tier, link.head.tier)]
            if len(own) > 2:
                landing.name = self.names.new(f"{own[0].steps.name} landing")
                self.tiers.append(landing)
        for link in links:
            chain = [link]
            while link.head.tier in self.tiers and chain[-1].foot.tier not in self.tiers:
                onward = [each for each in links if each.head.tier is chain[-1].foot.tier]
                if not onward:
                    break
                chain.append(onward[0])
            if link.head.tier in self.tiers and chain[-1].foot.tier in self.tiers:
                yield chain

    def _leave_out(self, steps: ModelStair, fault: str, used: list[_Link]) -> None:
        where = self.notes.located(steps.name, steps.solid.hull)
        where += f", from a height of {steps.solid.low:.1f} m"
        self.notes.add(f"{'Part of ' * bool(used)}{where}, is left out: {fault}.")
        if used or fault == _LEVEL_ENOUGH:
            return
        for tier in self.tiers:
            if steps.solid.low < tier.height + 1 and steps.solid.high > tier.height + 1.3:
                body = filled(without_cracks(steps.solid.outline, 0.1)).simplify(0.02)
                tier.floor = without_slivers(less(tier.floor, body), 0.01)

    def _note_doubts(self, links: list[_Link]) -> None:
        for link in links:
            steps, above = link.steps, link.head.tier
            where = self.notes.located(steps.name, steps.solid.hull)
            if steps.has_winders:
                self.notes.add(
                    "The winders of these stairs are taken as level landings. People are slower "
                    "on winders than that",
                    where,
                )
            beneath = link.part_within(above.height - 1.5, above.height - 0.5)
            if common(above.slabs, beneath).area > 0.5 * beneath.area > 0:
                self.notes.add(
                    "The slab above these stairs has no opening for them, so one is assumed", where
                )

    def _fit_floors(self, chains: list[list[_Link]], sills: list[Surface]) -> None:
        """Each floor reaches exactly to its flights, and not beneath or over them."""
        links = [link for chain in chains for link in chain]
        for tier in {meeting.tier: 0 for link in links for _, meeting in link.ends()}:
            ends = [(x, is_head) for x in links for is_head, m in x.ends() if m.tier is tier]
            aprons = [link.apron(is_head=is_head, depth=0.04) for link, is_head in ends]
            holes = [x.part_within(tier.height - HEADROOM, tier.height + HEADROOM) for x, _ in ends]
            needed = merged(
                [link.apron(is_head=is_head, depth=0.5).buffer(-0.05) for link, is_head in ends]
                + [x.area.buffer(0.3) for x in sills if abs(x.height - tier.height) < 0.5]
            )
            for chain in chains:
                if chain[-1].foot.tier is tier:
                    holes.append(_ground_taken(chain, needed))
            floor = less(merged([tier.floor, *aprons]), without_cracks(merged(holes), 0.004))
            floor = without_slivers(floor, 0.004).simplify(1e-5)
            pieces = [
                piece
                for piece in polygons(floor)
                if any(piece.intersects(apron) for apron in aprons)
                or (tier in self.tiers and piece.area > 0.25)
            ]
            tier.floor = merged(pieces)

    def _wells(self, chains: list[list[_Link]]) -> list[str | None]:
        """Stairs that lie above each other share a name, by which all can be closed."""
        hulls = [merged(x.flight.footprint for x in chain).convex_hull for chain in chains]
        names: list[str | None] = [None] * len(chains)
        for well in polygons(merged(hull.buffer(-0.1) for hull in hulls)):
            members = [n for n, hull in enumerate(hulls) if hull.intersects(well)]
            if len({chains[n][0].head.tier for n in members}) > 1:
                name = self.names.new("stairwell")
                names = [name if n in members else old for n, old in enumerate(names)]
        return names

    def _stair(self, chain: list[_Link], well: str | None) -> Ramp:
        top, bottom = chain[0], chain[-1]
        fields: dict[str, Any] = {
            "name": self.names.new(top.steps.name),
            "stairwell": well,
            "top": StairEnd(storey=top.head.tier.name, line=top.line(is_head=True)),
            "bottom": StairEnd(storey=bottom.foot.tier.name, line=bottom.line(is_head=False)),
            "landings": tuple(
                Landing(
                    area=upper.foot.tier.floor,
                    elevation=upper.foot.tier.height,
                    upper=upper.line(is_head=False),
                    lower=lower.line(is_head=True),
                )
                for upper, lower in pairwise(chain)
            ),
        }
        stepped = [link.flight for link in chain if link.flight.riser]
        if not stepped:
            return Ramp(**fields)
        steepest = max(stepped, key=lambda flight: flight.riser / flight.tread)
        return Stair(**fields, riser=round(steepest.riser, 4), tread=round(steepest.tread, 4))


def _touch(first: Surface, second: Surface) -> bool:
    return abs(first.height - second.height) <= ONE_STEP and first.area.dwithin(second.area, 0.05)


def _ground_taken(chain: list[_Link], needed: Area) -> Area:
    """A stair's whole outline, unless the way to a door or to another stair leads beneath it."""
    ground = chain[-1].foot.tier.height
    landings = [link.foot.tier for link in chain[:-1]]
    whole = merged([*(link.flight.footprint for link in chain), *(x.floor for x in landings)])
    clear = ground + HEADROOM + _STAIR_AND_FINISH
    low = merged(
        [link.part_within(ground, clear) for link in chain]
        + [landing.floor for landing in landings if landing.height < clear]
    )
    return low if common(less(whole, low), needed).area > 0.01 else whole
