"""Looks things up by name, and keeps the names of several storeys apart."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from geometry.support.errors import InputError
from geometry.support.wording import quoted


def named[Value](things: Mapping[str, Value], name: str, kind: str) -> Value:
    """The thing of this name, in any letter case."""
    alike = [key for key in things if key.casefold() == name.strip().casefold()]
    if name not in things and len(alike) != 1:
        known = f"It has {quoted(things)}" if things else "Give its coordinates"
        raise InputError(f'the plan has no {kind} named "{name}". {known}')
    return things[name if name in things else alike[0]]


def qualified(names: Sequence[Iterable[str]], storeys: Sequence[str]) -> list[dict[str, str]]:
    """For each storey, its names in the building. One that others use too gains the storey's."""
    names = [list(own) for own in names]
    uses = Counter(name for own in names for name in set(map(str.casefold, own)))
    return [
        {name: f"{storey} {name}" if uses[name.casefold()] > 1 else name for name in own}
        for own, storey in zip(names, storeys, strict=True)
    ]
