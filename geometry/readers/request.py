"""A file, and all that the user said about how to read it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from geometry.readers.assembly.exits import ExitChoice
from geometry.readers.drawings.drawing import Role
from geometry.readers.drawings.roles import chosen_roles
from geometry.readers.drawings.units import metres_per_unit
from geometry.support.errors import InputError, UnknownConstantError

_SUFFIXES = (".geo", ".msh", ".dxf", ".wkt", ".geojson", ".json", ".ifc")


class Request(NamedTuple):
    """The arguments of `read_plan`, checked. `factor` is in metres per unit, if it was given."""

    path: Path
    exits: tuple[ExitChoice, ...]
    factor: float | None
    define: dict[str, float | str]
    roles: dict[str, Role]
    require_exit: bool = True
    level: str | None = None

    @property
    def is_ifc(self) -> bool:
        """Whether the file is a model of a whole building."""
        return self.path.suffix.lower() == ".ifc"

    @classmethod
    def of(
        cls,
        path: Path,
        exits: Sequence[ExitChoice] = (),
        units: str | None = None,
        scale: float | None = None,
        define: Mapping[str, float | str] | None = None,
        layers: Mapping[str, str | Sequence[str]] | None = None,
        *,
        require_exit: bool = True,
        level: str | float | None = None,
    ) -> "Request":
        """Check what can be checked without opening the file."""
        suffix = path.suffix.lower()
        if suffix == ".dwg":
            raise InputError(f"{path} cannot be read as DWG. Save it as DXF in the CAD program.")
        if suffix in (".ifczip", ".ifcxml"):
            raise InputError(f"{path} is not plain IFC. Unpack it, or export it as an .ifc file.")
        if suffix not in _SUFFIXES and path.is_file():
            raise InputError(f"{path} is in no format that is known. Use {', '.join(_SUFFIXES)}.")
        if define and suffix != ".geo":
            raise UnknownConstantError(
                f"--define sets constants of a .geo file, which {path} is not."
            )
        is_stated = units is not None or scale is not None
        if suffix == ".ifc":
            _refuse_for_ifc(
                path,
                exits=bool(exits),
                layers=bool(layers),
                unit=is_stated,
                level=level is not None,
            )
        factor = metres_per_unit(units=units, scale=scale) if is_stated else None
        roles, chosen = chosen_roles(layers or {}), None if level is None else str(level)
        exits = [exits] if isinstance(exits, str) else exits
        return cls(path, tuple(exits), factor, dict(define or {}), roles, require_exit, chosen)


def _refuse_for_ifc(path: Path, *, exits: bool, layers: bool, unit: bool, level: bool) -> None:
    if level:
        raise InputError(f"--level does not apply to {path}, which is read whole. Leave it out.")
    if exits:
        raise InputError(
            f"--exit does not apply to {path}: the exits of an IFC model are its outer doors. To "
            "do without one, use --close."
        )
    if layers:
        raise InputError(
            f"--layer does not apply to {path}: the class of each element of an IFC model says "
            "what it is. Leave the flag out."
        )
    if unit:
        raise InputError(
            f"--units and --scale do not apply to {path}: an IFC model states its own unit. Leave "
            "the flag out."
        )
