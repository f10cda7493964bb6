"""How hard a group presses on: a number from 0 to 1, or a word for one."""

from numbers import Real
from typing import Annotated, Any

from pydantic import BeforeValidator

MOTIVATIONS = {"calm": 0.0, "normal": 0.5, "eager": 1.0}
NORMAL = MOTIVATIONS["normal"]


def _as_number(value: Any) -> Any:
    number = MOTIVATIONS.get(value.strip().lower()) if isinstance(value, str) else value
    if isinstance(number, bool) or not (isinstance(number, Real) and 0 <= float(number) <= 1):
        raise ValueError(
            f'it should be "calm", "normal", "eager" or a number from 0 (calm) to 1 (eager), '
            f"not {value!r:.60}"
        )
    return float(number)


Motivation = Annotated[float | str, BeforeValidator(_as_number)]


def calmness(motivation: float) -> float:
    """The share of a model's margin that people add to their distance: 1 if calm, −1 if eager."""
    return (NORMAL - motivation) / NORMAL


def in_words(motivation: float) -> str:
    """Its name, or else the number."""
    return {number: word for word, number in MOTIVATIONS.items()}.get(motivation, f"{motivation:g}")
