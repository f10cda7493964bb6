"""Tells the outer doors that reach the ground from those onto a roof, a balcony or thin air."""

from geometry.readers.ifc.model import Model
from geometry.readers.ifc.notes import Notes
from geometry.readers.ifc.passages import Passage
from geometry.readers.ifc.solids import Surface
from geometry.readers.ifc.tiers import Tier

_A_FEW_STEPS = 1.5
"""In metres: how far above or below the ground a way out may lie."""


def on_the_ground(
    model: Model, outer: list[Passage], tiers: list[Tier], slabs: list[Surface], notes: Notes
) -> list[Passage]:
    """Those at the height of the terrain or of the building's zero, and the lowest below that."""
    lowest = min((passage.tier.height for passage in outer), default=0.0)
    zero, exits = _zero(model, tiers, slabs), []
    for passage in outer:
        height, terrain = passage.tier.height, _terrain(model, passage)
        ground = next(each for each in (terrain, zero, tiers[0].height) if each is not None)
        is_level = abs(height - ground) <= _A_FEW_STEPS
        is_not_aloft = height <= ground + _A_FEW_STEPS
        is_lowest = height <= lowest + _A_FEW_STEPS
        is_above_zero = zero is not None and height > zero + _A_FEW_STEPS
        if is_level and (is_lowest or terrain is not None):
            exits.append(passage)
        elif not is_above_zero and (is_lowest or (zero is not None and is_not_aloft)):
            exits.append(passage)
            notes.add(
                "These outer doors are taken as exits, although no terrain shows that they lie at "
                "ground level. Close any that do not",
                passage.where(notes),
            )
        else:
            notes.add(
                "These outer doors lie high above the ground, as if onto a balcony or a roof, so "
                "they are no exits. If one does reach the ground, model the terrain in front of it",
                passage.where(notes),
            )
    return exits


def _zero(model: Model, tiers: list[Tier], slabs: list[Surface]) -> float | None:
    """The height of the storey with elevation zero, unless that is a mere mark, as of sea level."""
    floors = [tier.height for tier in tiers] + [slab.height for slab in slabs]
    datums = [storey.height for storey in model.storeys() if storey.is_datum]
    built = (each for each in datums if any(abs(each - x) <= _A_FEW_STEPS for x in floors))
    return max(built, default=None)


def _terrain(model: Model, passage: Passage) -> float | None:
    """The height of the site in front of the door."""
    grounds = model.all("IfcSite") + [
        each for each in model.all("IfcGeographicElement") if each.PredefinedType == "TERRAIN"
    ]
    heights = (solid.top_at(passage.outside) for each in grounds if (solid := model.solid(each)))
    return max((height for height in heights if height is not None), default=None)
