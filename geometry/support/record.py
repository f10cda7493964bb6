"""The base of what a user states: frozen, and checked when built, with errors that name the key."""

import difflib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from geometry.support.errors import InputError, UnknownConstantError


def _no_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"it should be a number, not {str(value).lower()}")
    return value


Number = Annotated[float, BeforeValidator(_no_truth_value)]
Positive = Annotated[Number, Field(gt=0)]
Seconds = Annotated[Number, Field(ge=0, le=1e6)]
Lowered = BeforeValidator(lambda word: word.strip().lower() if isinstance(word, str) else word)
Listed = BeforeValidator(lambda value: [value] if isinstance(value, str | int) else value)


class BadKeyError(InputError):
    """Bad input at a key, which may lie within others."""

    def __init__(self, path: tuple[str | int, ...], problem: str) -> None:
        self.path, self.problem = path, problem
        key = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in path).lstrip(".")
        super().__init__(f"{key}: {problem.rstrip('.')}." if key else f"{problem.rstrip('.')}.")

    def __reduce__(self) -> tuple[Any, ...]:
        return BadKeyError, (self.path, self.problem)


@contextmanager
def at_key(*path: str | int) -> Iterator[None]:
    """Put this key before any bad input that is found within. Empty keys are left out."""
    path = tuple(part for part in path if part != "")
    try:
        yield
    except BadKeyError as error:
        raise BadKeyError(path + error.path, error.problem) from None
    except UnknownConstantError:  # it is about a flag, and a sweep must know it
        raise
    except InputError as error:
        raise BadKeyError(path, str(error)) from None


class Record(BaseModel):
    """Its keywords are the keys of a table in a scenario file."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, arbitrary_types_allowed=True
    )

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            # A misspelt key also leaves one missing, and says more.
            worst = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
            raise _explained(worst, list(type(self).model_fields)) from None

    def changed(self, **changes: Any) -> Self:
        """A copy with other values for some keys."""
        return type(self)(**dict(self) | changes)


def _explained(error: Any, known: list[str]) -> BadKeyError:
    path, cause = tuple(error["loc"]), error.get("ctx", {}).get("error")
    if isinstance(cause, BadKeyError):
        return BadKeyError(path + cause.path, cause.problem)
    if cause is not None:
        return BadKeyError(path, str(cause))
    if error["type"] == "extra_forbidden":
        guess = "".join(
            f"Did you mean {g}? " for g in difflib.get_close_matches(path[-1], known, 1)
        )
        return BadKeyError(path, f"there is no such key. {guess}Known: {', '.join(known)}")
    if error["type"] == "missing":
        return BadKeyError(path, "it is missing")
    rule = {
        "tuple_type": "it should be a list, in square brackets",
        "model_type": "it should be a table of keys",
        "dict_type": "it should be a table of keys",
        "float_parsing": "it should be a number, with a decimal point and no unit",
    }.get(error["type"], error["msg"].replace("Input should", "it should"))
    return BadKeyError(path, f"{rule}, not {error['input']!r:.60}")
