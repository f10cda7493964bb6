"""Finds the floor of each space, and sorts those floors by height."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely

from geometry.building.stairs import ONE_STEP
from geometry.building.unfolding import LEAST_HEADROOM
from geometry.readers.ifc.model import Element, Model, NamedHeight, described, family
from geometry.readers.ifc.notes import Names, Notes, plain
from geometry.readers.ifc.outlines import (
    common,
    less,
    merged,
    without_cracks,
    without_slivers,
)
from geometry.readers.ifc.solids import Solid, Surface, uncovered
from geometry.shapes.gaps import NARROWEST_PASSAGE
from geometry.shapes.operations import Area, is_wider
from geometry.support.errors import InputError

_BELOW_A_SPACE = 0.45
"""A space may start at the finished floor, and the model hold only the slab beneath."""

_LARGEST_LANDING = 15.0
_WIDEST_JOINT = 0.1
_SMALLEST_VOID = 1.0


class Space(NamedTuple):
    """An `IfcSpace`."""

    name: str
    solid: Solid
    element: Element


@dataclass(eq=False)
class Tier:
    """All the floor at one height, on its way to becoming a storey.

    Attributes:
        rooms: the floor of each space.
        slabs: where there is something to stand on.
        floor: all that people can walk on.
    """

    name: str
    height: float
    rooms: dict[str, Area] = field(default_factory=dict)
    slabs: Area = field(default_factory=shapely.Polygon)
    floor: Area = field(default_factory=shapely.Polygon)


class _Patch(NamedTuple):
    """Floor within a space. The space's own floor `is_main`, and a gallery in it is not."""

    space: Space
    height: float
    area: Area
    is_main: bool


def read_spaces(model: Model, names: Names, notes: Notes) -> list[Space]:
    """Those that are rooms."""
    spaces = []
    for element in model.all("IfcSpace"):
        solid = model.solid(element)
        if solid is None or not solid.outline.area:
            notes.add("These spaces have no body, and are left out", described(element))
        else:
            name = names.new(plain(element.Name, element.LongName) or "room")
            spaces.append(Space(name, solid, element))
    if not spaces:
        raise InputError(
            "The model has no space (IfcSpace) with a body, and the rooms are read from those. "
            "Place rooms or zones in the program that it came from, and export them too."
        )
    if not 0.5 < (tall := np.median([s.solid.high - s.solid.low for s in spaces])) < 60:
        raise InputError(
            f"The model's rooms are {tall:.3g} m high, so its unit of length seems to be wrong. "
            "Correct that in the program that it came from."
        )
    return _without_zones(spaces, notes)


def read_slabs(model: Model) -> list[Surface]:
    """The top of every slab, landings included."""
    return [
        face
        for slab in model.all("IfcSlab")
        for solid in model.bodies(slab)
        for face in solid.level_faces(wider_than=0.05)
    ]


def find_tiers(
    model: Model,
    spaces: list[Space],
    slabs: list[Surface],
    sills: list[Surface],
    names: Names,
    notes: Notes,
) -> list[Tier]:
    """From the lowest up. `sills` are the thresholds of the doors."""
    tree = shapely.STRtree([slab.area for slab in slabs])
    stairs = [part for each in model.all("IfcStair", "IfcRamp") for part in family(each)]
    treads = merged(solid.hull for part in stairs if (solid := model.solid(part)))
    patches = []
    for space in spaces:
        near = [slabs[index] for index in tree.query(space.solid.outline)]
        carried = _patches(space, near)
        patches += carried or _without_slab(space, spaces, slabs, treads, notes)
        void = less(space.solid.outline, treads, *(patch.area for patch in carried))
        if carried and is_wider(void, _SMALLEST_VOID):
            notes.add(
                "No level slab carries part of these rooms, so that part is no floor",
                f'{void.area:.0f} m² of "{space.name}"',
            )
    heights: list[float] = []
    for patch in sorted(patches, key=lambda patch: (not patch.is_main, -patch.area.area)):
        is_new = all(abs(patch.height - height) > ONE_STEP for height in heights)
        if is_new and _is_a_storey(patch, sills):
            heights.append(patch.height)
    if not heights:
        raise InputError("No space of the model has a level floor. Check its slabs.")
    stated = model.storeys()
    heights.sort()
    tiers = [_named(height, heights, stated, names) for height in heights]
    for patch in patches:
        steps = np.abs(np.subtract(heights, patch.height))
        if steps.min() <= ONE_STEP:
            name, tier = patch.space.name, tiers[steps.argmin()]
            tier.rooms[name] = merged([patch.area, tier.rooms.get(name, shapely.Polygon())])
            if steps.min() > 0.08 and patch.area.area > 1:
                notes.add(
                    "These rooms lie one step off their storey, which is ignored", f'"{name}"'
                )
    for tier in tiers:
        tier.slabs = merged(s.area for s in slabs if abs(s.height - tier.height) <= ONE_STEP)
    for storey in stated:
        if all(abs(storey.height - tier.height) > 1 for tier in tiers):
            notes.add("These storeys have no spaces, and are left out", f'"{storey.name}"')
    return tiers


def _without_zones(spaces: list[Space], notes: Notes) -> list[Space]:
    """A flat or a gross floor area is often exported as a space round its rooms."""
    tree, rooms = shapely.STRtree([space.solid.outline for space in spaces]), []
    for space in spaces:
        whole = space.solid.outline
        inner = [
            other.outline
            for other in (spaces[index].solid for index in tree.query(whole))
            if abs(other.low - space.solid.low) < 0.5
            and other.outline.area < 0.95 * whole.area
            and common(other.outline, whole).area > 0.9 * other.outline.area
        ]
        if merged(inner).area > 0.7 * whole.area:
            notes.add("These spaces only group other spaces, and are left out", f'"{space.name}"')
        else:
            rooms.append(space)
    return rooms


def _patches(space: Space, slabs: list[Surface]) -> list[_Patch]:
    """A tall space, such as a stairwell, has floor wherever a slab reaches into it."""
    solid = space.solid
    highest = max(min(solid.low + 1.5, solid.high - 0.5), solid.high - LEAST_HEADROOM)
    inside = [
        Surface(slab.height, common(slab.area, solid.outline))
        for slab in slabs
        if solid.low - _BELOW_A_SPACE <= slab.height <= highest
    ]
    layers: list[list[Surface]] = []
    for surface in sorted(uncovered(inside, LEAST_HEADROOM), key=lambda each: each.height):
        if surface.area.area < 1e-4:
            continue
        if not layers or surface.height - layers[-1][0].height > 0.08:
            layers.append([])
        layers[-1].append(surface)
    patches: list[_Patch] = []
    for layer in layers:
        height = max(layer, key=lambda each: each.area.area).height
        area = without_cracks(merged(each.area for each in layer), _WIDEST_JOINT)
        area = without_slivers(common(area, solid.outline), 0.01)
        if area.area:
            is_main = is_wider(area, 2 * NARROWEST_PASSAGE) and height < solid.low + 1.3
            is_main &= not any(patch.is_main for patch in patches)
            # Where the slab lies lower than the space, the floor's finish was not modelled.
            patches.append(_Patch(space, max(height, solid.low), area, is_main))
    is_carried = sum(patch.area.area for patch in patches) > 0.5 * solid.outline.area
    return patches if is_carried or any(patch.is_main for patch in patches) else []


def _without_slab(
    space: Space, spaces: list[Space], slabs: list[Surface], stairs: Area, notes: Notes
) -> list[_Patch]:
    """It is a void, unless it lies on the ground or its whole storey has no slabs."""
    solid = space.solid
    below = merged(other.solid.outline for other in spaces if other.solid.low < solid.low - 1.5)
    beside = [slab.area for slab in slabs if abs(slab.height - solid.low) <= _BELOW_A_SPACE]
    if beside and common(below, solid.outline).area > 0.5 * solid.outline.area:
        if common(stairs, solid.outline).area < 0.5 * solid.outline.area:
            notes.add("No level slab carries these spaces, so they are voids", f'"{space.name}"')
        return []
    notes.add("No level slab carries these rooms, so their base is the floor", f'"{space.name}"')
    return [_Patch(space, solid.low, solid.outline, is_main=True)]


def _is_a_storey(patch: _Patch, sills: list[Surface]) -> bool:
    """Any other patch is the landing of a stair."""
    return (
        patch.is_main
        or patch.area.area > _LARGEST_LANDING
        or any(
            abs(sill.height - patch.height) <= ONE_STEP and sill.area.dwithin(patch.area, 0.3)
            for sill in sills
        )
    )


def _named(height: float, heights: list[float], stated: list[NamedHeight], names: Names) -> Tier:
    """After the nearest storey of the file. A split level also says how far off that it lies."""
    if not stated:
        return Tier(names.new(f"storey at {height:.2f} m"), round(height, 3))
    storey = min(stated, key=lambda each: abs(each.height - height))
    offset = height - storey.height
    is_nearest = height == min(heights, key=lambda each: abs(each - storey.height))
    name = storey.name if is_nearest and abs(offset) <= 1 else f"{storey.name} {offset:+.2f} m"
    height = storey.height if abs(offset) < 0.05 else height
    return Tier(names.new(name), round(height, 3) + 0.0)
