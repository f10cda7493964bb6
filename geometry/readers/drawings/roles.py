"""Tells from its name, or from the user's choice, what a layer or group stands for."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from geometry.readers.drawings.drawing import SOLID, Drawing, Group, Layer, Role
from geometry.readers.drawings.vocabulary import role_in_cad, role_on_a_map
from geometry.support.errors import InputError
from geometry.support.wording import quoted

_PREFIXES: dict[Role, tuple[str, ...]] = {
    "floor": ("floor", "walkable", "domain"),
    "obstacles": ("obstacle", "pillar", "column"),
    "walls": ("wall",),
    "exits": ("exit", "outlet"),
    "doors": ("door",),
    "crowd": ("crowd", "distribution"),
    "rooms": (),
    "windows": (),
    "ignore": ("zone", "journey", "waypoint", "parameters", "defpoints"),
}
_PLACE = re.compile(r"\s*(zone|floor[\W_]*\d)", re.IGNORECASE)
"""A start that may only say where something is, as in "Zone 1 Walls"."""


def chosen_roles(layers: Mapping[str, str | Sequence[str]]) -> dict[str, Role]:
    """The user's choice, turned round: the role of each name, in lower case."""
    known = list(_PREFIXES)
    roles: dict[str, Role] = {}
    for word, names in layers.items():
        role = next((r for r in known if word.casefold() in (r, r.removesuffix("s"))), None)
        if role is None:
            raise InputError(f'"{word}" is no role of a layer. Use one of {", ".join(known)}.')
        for name in [names] if isinstance(names, str) else names:
            if roles.setdefault(name.strip().casefold(), role) != role:
                raise InputError(f'Layer "{name}" is given two roles. Keep one of them.')
    return roles


def role_of(names: Sequence[str], chosen: Mapping[str, Role]) -> Role | None:
    """The role of a Gmsh group that goes by these names. The first that tells one decides."""
    return _decided(names, chosen, map(_role_by_name, names))


def role_of_layer(layer: Layer, chosen: Mapping[str, Role], *, is_map: bool) -> Role | None:
    """A feature's type tells more than its name, and a block's name more than its layer."""
    if not is_map:
        names = [layer.name, *layer.aliases]
        return _decided(names, chosen, map(_role_of_cad_layer, names))
    guesses = [_role_by_name(x) or role_on_a_map(x) or _telling(x) for x in layer.aliases]
    guesses.append(_role_by_name(layer.name) or role_on_a_map(layer.name))
    return _decided([*layer.aliases, layer.name], chosen, guesses)


def _decided(
    names: Sequence[str], chosen: Mapping[str, Role], guesses: Iterable[Role | None]
) -> Role | None:
    for name in names:
        if role := chosen.get(name.strip().casefold()):
            return role
    role = next(filter(None, guesses), None)
    # A choice replaces the usual names, but naming more walls must not remove any.
    return None if role in chosen.values() and role not in (*SOLID, "ignore") else role


def _role_of_cad_layer(name: str) -> Role | None:
    role = role_in_cad(name)
    if role == "ignore" or (role in SOLID and _PLACE.match(name)):
        return role
    return role_by_prefix(name) or role or _role_by_name(name)


def _telling(name: str) -> Role | None:
    return None if (role := role_in_cad(name)) == "ignore" else role


def require_known(chosen: Mapping[str, Role], names: Sequence[str]) -> None:
    """Refuse a choice that names nothing in the file."""
    for name in chosen.keys() - {name.strip().casefold() for name in names}:
        raise InputError(
            f"--layer {chosen[name]}={name} names no layer or group with shapes in it. "
            f"The file has {quoted(dict.fromkeys(names)) or 'none'}."
        )


def with_roles(drawing: Drawing, chosen: Mapping[str, Role]) -> Drawing:
    """Give Gmsh groups their roles. Unless told otherwise, any surface that is no wall is floor."""
    groups = drawing.surface_groups + drawing.curve_groups
    require_known(chosen, [name for group in groups for name in _names(group)])
    surfaces, assumed, notices = [], [], []
    for group in drawing.surface_groups:
        role = role_of(_names(group), chosen)
        if role in SOLID and role_of(_names(group), {}) and not role_by_prefix(group.name):
            notices.append(f'By its name, the surface group "{group.label}" is solid.')
        is_ignored = any(chosen.get(name.casefold()) == "ignore" for name in _names(group))
        if role not in ("floor", "rooms", "crowd", *SOLID) and not is_ignored:
            role = None if "floor" in chosen.values() else "floor"
            assumed += [group.label] if role else []
        surfaces.append(replace(group, role=role))
    if assumed and sum(group.role == "floor" for group in surfaces) > 1:
        notices.append(
            f"These groups count as floor: {quoted(assumed)}. If one is solid, say so with "
            "--layer obstacles=NAME."
        )
    return replace(
        drawing,
        surface_groups=tuple(surfaces),
        curve_groups=tuple(
            replace(group, role=role_of(_names(group), chosen)) for group in drawing.curve_groups
        ),
        notices=(*drawing.notices, *notices),
    )


def _names(group: Group) -> list[str]:
    return [group.label, str(group.number)]


def role_by_prefix(name: str) -> Role | None:
    """By the names that the manual gives, which need no notice."""
    name = name.strip().casefold().removeprefix("jps-").removeprefix("jps_")
    return next((role for role, starts in _PREFIXES.items() if name.startswith(starts)), None)


def _role_by_name(name: str) -> Role | None:
    """Solid things are also known by a later word, as in `innerWalls` or `A-WALL`."""
    words = {w.lower().removesuffix("s") for w in re.findall(r"[A-Z]?[a-z]+|[A-Z]+", name)}
    words |= {"wall"} if name.casefold() == "innerwalls" else set()
    solid = next((role for role in SOLID if words & set(_PREFIXES[role])), None)
    return solid if solid and _PLACE.match(name) else role_by_prefix(name) or solid
