"""Tells the outer doors that reach the ground from those onto a roof, a balcony or thin air."""

from geometry.readers.ifc.model import Model
from geometry.readers.ifc.notes import Notes
from geometry.readers.ifc.passages import Passage
from geometry.readers.ifc.tiers import Tier

_A_FEW_STEPS = 1.5
"""In metres: how far above the ground a way out may lie."""


def on_the_ground(
    model: Model, outer: list[Passage], tiers: list[Tier], notes: Notes
) -> list[Passage]:
    """The lowest, and those that the terrain or the building's zero height vouches for."""
    lowest = min((passage.tier.height for passage in outer), default=0.0)
    exits = []
    for passage in outer:
        height = passage.tier.height
        if height <= min(tier.height for tier in tiers) + _A_FEW_STEPS:
            exits.append(passage)
            continue
        terrain = _terrain(model, passage)
        is_on_terrain = terrain is not None and height - terrain <= _A_FEW_STEPS
        is_lowest = height <= lowest + _A_FEW_STEPS
        if is_on_terrain or (is_lowest and passage.tier.is_datum):
            exits.append(passage)
        elif is_lowest or (passage.tier.is_datum and terrain is None):
            exits.append(passage)
            notes.add(
                "These doors lie above the lowest storey, and are taken as exits although no "
                "terrain shows that they reach the ground. Close any that do not",
                passage.where(notes),
            )
        else:
            notes.add(
                "These outer doors lie high above the lowest exits, as if onto a balcony or a "
                "roof, so they are no exits",
                passage.where(notes),
            )
    return exits


def _terrain(model: Model, passage: Passage) -> float | None:
    """The height of the site in front of the door."""
    grounds = model.all("IfcSite") + [
        each for each in model.all("IfcGeographicElement") if each.PredefinedType == "TERRAIN"
    ]
    heights = (solid.top_at(passage.outside) for each in grounds if (solid := model.solid(each)))
    return max((height for height in heights if height is not None), default=None)
