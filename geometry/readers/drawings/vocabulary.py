"""The names that CAD standards, indoor maps and the main European languages give to layers."""

import re
import unicodedata
from functools import cache

from geometry.readers.drawings.drawing import Role

_WORDS: dict[Role, str] = {
    "doors": "door tur turen tuer tueren porte puerta porta porte deur deuren dorr dorrar dor dore "
    "dorer ovi ovet drzwi dvere ajto ajtok usa usi",
    "windows": "window wndw glaz glazing glass fenster verglasung fenetre vitrage ventana finestra "
    "finestre janela raam ramen fonster vindu vinduer vindue ikkuna ikkunat okno okna ablak",
    "walls": "wall partition wand wande waende mauer mauern mauerwerk mur cloison muro pared "
    "paredes tabique muri parete pareti muratura murature tramezzi parede alvenaria muur muren "
    "wanden vagg vaggar vegg vegger vaeg vaegge seina seinat sciana sciany stena steny "
    "zdi zdivo fal falak",
    "obstacles": "obstacle pillar column cols stutze stutzen stuetze stuetzen saule saulen poteau "
    "poteaux pilier pilar pilares columna pilastro pilastri coluna kolom kolommen pelare slup "
    "slupy",
    "exits": "ausgang ausgange notausgang notausgange sortie salida uscita uscite saida uitgang",
    "rooms": "room space raum raume raeume",
    "ignore": "text txt texte texto testo testi anno annotation iden tag label dim dimension note "
    "name number nummer beschriftung bemassung cote cota cotation sign signage demo demolition "
    "demolished abbruch ovhd overhead above head header hdln cntr centerline centreline axis",
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}

_ENDS_OF_COMPOUNDS = (
    *("wand", "wande", "waende", "wanden", "muur", "muren", "vagg", "vaggar", "vegg", "wall"),
    *("fenster", "tuer", "tueren", "deur", "deuren", "dorr", "dorrar"),
    *("innentur", "innenturen", "aussentur", "aussenturen", "schutztur", "eingangstur"),
)

_ISO_13567 = re.compile(r"[A-Z][A-Z_-][_-]?(2[128]|3[12])[._]?(\d?)[\d_-]{3,}([A-Z]?)")
"""Who drew it, the element's SfB code, and how it is presented."""

_MAP_KINDS: dict[Role, str] = {
    "floor": "corridor hallway walkway area level footprint outline building_outline",
    "rooms": "room unit space office classroom restroom shop elevator stairs storage",
    "doors": "opening entrance",
    "obstacles": "opentobelow void structure",
}
_KINDS = {word: role for role, words in _MAP_KINDS.items() for word in words.split()}

_LEVEL = re.compile(
    r"\b(?:(?:level|lvl|storey|floor|etage|niveau|planta|piano|geschoss|l) \d+"
    r"|(?:\d+ )?(?:eg|og|ug|kg|dg|rdc)(?: \d+)?|ground|first|second|third|basement)\b"
)


def words_of(name: str) -> list[str]:
    """In lower case and without accents. Capitals and digits start new ones."""
    plain = name.translate(str.maketrans({"ß": "ss", "ø": "o", "Ø": "O", "æ": "ae", "ł": "l"}))
    plain = unicodedata.normalize("NFKD", plain).encode("ascii", "ignore").decode()
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", plain)]


@cache
def role_in_cad(name: str) -> Role | None:
    """By any word of a layer's name, or by its code."""
    name = re.split(r"\||\$\d+\$", name)[-1]  # after the name of the file that it was bound from
    found = {_role_of_word(word) for word in words_of(name)}
    if found & {"doors", "windows", "walls", "obstacles", "exits", "rooms"}:
        if {"doors", "windows"} <= found and "ignore" not in found:
            return "walls"  # on which only a leaf with its swing is a door
        order: tuple[Role, ...] = ("ignore", "doors", "windows", "walls", "obstacles", "exits")
        return next((role for role in order if role in found), "rooms")
    if code := _ISO_13567.match(name.upper()):
        return _role_of_code(*code.groups())
    return "ignore" if "ignore" in found else None


def role_on_a_map(kind: str) -> Role | None:
    """By the type of a feature, as OpenStreetMap and IMDF have it."""
    return _KINDS.get(kind.strip().casefold())


def level_in_name(name: str) -> str | None:
    """The storey that a layer's name seems to tell."""
    found = _LEVEL.search(" ".join(words_of(name)))
    return found[0] if found else None


def _role_of_word(word: str) -> Role | None:
    for form in (word, word.removesuffix("s")):
        if form in _ROLES:
            return _ROLES[form]
        for end in _ENDS_OF_COMPOUNDS:
            if form.endswith(end):
                return _ROLES.get(end, "doors")
    return None


def _role_of_code(element: str, detail: str, presentation: str) -> Role:
    if presentation in ("T", "D", "A"):  # text, dimensions and annotation
        return "ignore"
    if element[0] == "3" and detail in ("2", "3", "4", "5"):
        return "doors" if detail in "35" else "windows"
    return "obstacles" if element == "28" else "walls"
