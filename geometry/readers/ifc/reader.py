"""The steps from an IFC file to a building."""

import hashlib
from pathlib import Path

from geometry.building.building import Building
from geometry.readers.ifc.assembly import assemble_building, occupied, storey_of
from geometry.readers.ifc.barriers import Barriers
from geometry.readers.ifc.doorways import Doorway, read_doorways
from geometry.readers.ifc.flights import ModelStair, read_stairs
from geometry.readers.ifc.floors import keep_headroom, lay_floor
from geometry.readers.ifc.ground import on_the_ground
from geometry.readers.ifc.model import Model
from geometry.readers.ifc.notes import Names, Notes
from geometry.readers.ifc.outlines import merged, without_cracks
from geometry.readers.ifc.passages import Passage, find_passages
from geometry.readers.ifc.relocation import moved_stair, moved_storey
from geometry.readers.ifc.solids import Surface
from geometry.readers.ifc.stairways import Stairways
from geometry.readers.ifc.tiers import Space, Tier, find_tiers, read_slabs, read_spaces
from geometry.support.errors import InputError
from geometry.support.wording import printable

_NOT_READ = {
    "pieces of furniture": ("IfcFurnishingElement",),
    "lifts or escalators": ("IfcTransportElement",),
}


def read_ifc(path: Path) -> Building:
    """The building, with a notice for all that was skipped or assumed."""
    notes, names = Notes(), Names()
    model = Model(path, notes)
    spaces, slabs = read_spaces(model, Names(), notes), read_slabs(model)
    doorways, steps = read_doorways(model, notes), read_stairs(model, slabs, notes)
    sills = [Surface(doorway.low, doorway.footprint) for doorway in doorways]
    barriers = Barriers(model, notes)
    tiers = find_tiers(model, spaces, slabs, sills, names, notes)
    passages = _lay_floors(model, tiers, spaces, slabs, doorways, steps, barriers, notes)
    if all(passage.outside is None for passage in passages):
        problem = "The model has no exit: no door or opening leads from a space out to the ground."
        raise InputError(" ".join([problem, "Add the outer doors.", *notes.sentences()]))
    stairs = Stairways(tiers, barriers, names, notes).read(steps, slabs, sills)
    keep_headroom(tiers)
    storeys = [
        storey_of(tier, [each for each in passages if each.tier is tier], names, notes)
        for tier in tiers
        if tier.floor.area
    ]
    for space in spaces:
        if not notes.has_listed(space.name) and all(space.name not in x.areas for x in storeys):
            notes.add(
                "These spaces hold only stairs, or no floor to stand on, so they are no rooms",
                f'"{space.name}"',
            )
    draft = assemble_building(
        [moved_storey(storey, model.origin) for storey in storeys],
        [moved_stair(stair, model.origin) for stair in stairs],
        notes,
    )
    storeys = occupied(draft, notes)
    _note_what_is_never_read(model, notes)
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return Building(
        storeys=storeys,
        stairs=draft.stairs,
        name=printable(path.name),
        sha256=digest,
        notices=notes.sentences(),
    )


def _lay_floors(
    model: Model,
    tiers: list[Tier],
    spaces: list[Space],
    slabs: list[Surface],
    doorways: list[Doorway],
    steps: list[ModelStair],
    barriers: Barriers,
    notes: Notes,
) -> list[Passage]:
    """Give each tier its floor, with the doorways that people can use."""
    passages: list[Passage] = []
    met: set[int] = set()
    for tier in tiers:
        own = [doorway for doorway in doorways if doorway.is_on(tier.height)]
        around = lay_floor(tier, spaces, slabs, own, steps, barriers, notes)
        found, touching = find_passages(tier, own, around, barriers, notes)
        passages += found
        met.update(map(id, touching))
    for doorway in doorways:
        if id(doorway) not in met and not doorway.wall:
            where = notes.located(doorway.name, doorway.footprint)
            notes.add(
                "These doors have the floor of no room on either side",
                f"{where}, at a height of {doorway.low:.1f} m",
            )
    outer = [passage for passage in passages if passage.outside is not None]
    passages = [passage for passage in passages if passage.outside is None]
    passages += on_the_ground(model, outer, tiers, slabs, notes)
    for tier in tiers:
        floor = merged([tier.floor, *(each.floor for each in passages if each.tier is tier)])
        tier.floor = without_cracks(floor, 0.004).simplify(0.0005)
    return passages


def _note_what_is_never_read(model: Model, notes: Notes) -> None:
    notes.add(
        "Each door is taken as unlocked, and as wide as the model's opening or overall width. Its "
        "frame and leaf leave less, and so do the handrails of a stair."
    )
    for words, kinds in _NOT_READ.items():
        if count := len(model.all(*kinds)):
            notes.add("These are neither obstacles nor ways out", f"{count} {words}")
    if count := len(model.all("IfcBuildingElementProxy")):
        notes.add(
            f"Of the elements with no class (IfcBuildingElementProxy, {count} in all), only those "
            "that are shaped like a wall or a column are obstacles."
        )
