"""The error for bad input, and the checks that many inputs share."""

import math


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class UnknownConstantError(InputError):
    """A constant was to be set that the plan does not have."""


def require_positive(name: str, value: float | None) -> None:
    """Refuse a value that is given, but is not a finite number above zero."""
    if value is not None and not (math.isfinite(value) and value > 0):
        raise InputError(f"{name} must be a number above zero, not {value:g}.")
