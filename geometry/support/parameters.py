"""The base of every model's parameters: frozen, checked when built, and set by name."""

import difflib
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from geometry.support.errors import InputError


def parameter(default: Any, symbol: str, description: str, **bounds: Any) -> Any:
    """Declare a parameter. Its `symbol` in the equations is a second name for `--set`."""
    return Field(default, title=symbol, description=description, **bounds)


class Parameters(BaseModel):
    """A set of model parameters."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def changed(self, changes: Mapping[str, object]) -> Self:
        """A copy with new values, given by name or symbol, as numbers or as text.

        Raises:
            InputError: for an unknown name or an impossible value.
        """
        fields = type(self).model_fields
        names = self.names()
        values = self.model_dump()
        for key, value in changes.items():
            if key not in names:
                guess = difflib.get_close_matches(key, names, n=1)
                hint = f"Did you mean {guess[0]}? " if guess else ""
                raise InputError(
                    f'There is no parameter "{key}". {hint}Known: {", ".join(fields)}.'
                )
            values[names[key]] = None if value == "none" else value
        try:
            return self.model_validate(values)
        except ValidationError as error:
            problem = error.errors()[0]
            if not problem["loc"]:
                raise InputError(str(problem["ctx"]["error"])) from None
            name = str(problem["loc"][0])
            rule = problem["msg"].replace("Input should", "it should")
            raise InputError(
                f"{name} ({fields[name].description}) cannot be {values[name]}: {rule}."
            ) from None

    def flattened[Numbers: NamedTuple](self, kind: type[Numbers], **derived: Any) -> Numbers:
        """A named tuple, which compiled code can take, of the parameters and derived values."""
        values = self.model_dump() | derived
        return kind._make(values[name] for name in kind._fields)

    @classmethod
    def names(cls) -> dict[str, str]:
        """Each parameter's name, by its symbol and by that name."""
        fields = cls.model_fields
        return {field.title or name: name for name, field in fields.items()} | {
            n: n for n in fields
        }

    @classmethod
    def meanings(cls) -> dict[str, str]:
        """What each parameter stands for, with its unit."""
        return {name: field.description or "" for name, field in cls.model_fields.items()}
