"""Reads a pair of laws, and refuses one that makes no sense."""

from typing import NamedTuple

import numpy as np

from geometry.support.arrays import Floats
from geometry.support.errors import InputError
from solvers.continuum.physics.evaluation import DENSITY_SYMBOL, evaluate
from solvers.continuum.physics.formula import formula
from solvers.continuum.physics.law_table import SPEED, look_up, samples_up_to, tabulate
from solvers.continuum.physics.laws import THINNEST, Laws, applied, slope
from solvers.continuum.physics.parameters import FASTEST, ContinuumParameters

_CHECKED, _TABULATED = 2, 64
"""In units of `max_density`. A crowd that pushes gets denser than its standstill."""
_ROUNDING = 1e-12


class CheckedLaws(NamedTuple):
    """A pair of laws, as numbers.

    Attributes:
        table: see `law_table`. It ends where a law stops making sense.
        formulas: each law as text, or "built-in", by its name.
        free_speed: V(0).
        top_speed: the highest V.
        rest_pressure: P(0), which moves nobody.
    """

    table: Floats
    formulas: dict[str, str]
    free_speed: float
    top_speed: float
    rest_pressure: float

    def relative_speed(self, densities: Floats) -> Floats:
        """V(ρ) / V(0), and zero beyond the table."""
        return np.nan_to_num(look_up(self.table, SPEED, densities)) / self.free_speed


def check_laws(parameters: ContinuumParameters, own: Laws | None = None) -> CheckedLaws:
    """The user's laws, with the built-in ones for those left out."""
    if not isinstance(own, Laws | None):
        raise InputError(f"laws must be Laws(speed=..., pressure=...), not {own!r:.60}.")
    laws, jam = Laws.of(parameters, own), parameters.max_density
    samples = samples_up_to(_TABULATED * jam)
    densities = np.maximum(samples.densities, THINNEST)
    speed_text, speed, _ = _read("speed", laws, densities)
    pressure_text, pressure, rise = _read("pressure", laws, densities)
    if 0 <= speed[0] < 1e-3:
        raise InputError("The speed law is zero at 0 persons/m², so nobody would walk.")

    with np.errstate(all="ignore"):
        step, noise = np.diff(pressure, append=pressure[-1]), _ROUNDING * (1 + np.abs(pressure))
        steepest = np.maximum(rise, np.roll(rise, -1)) * np.diff(densities, append=np.inf)
        faults = {
            "speed law is not finite": ~np.isfinite(speed),
            "speed law is negative": (speed < -_ROUNDING) & (densities <= jam),
            f"speed law is above {FASTEST:g} m/s": speed > FASTEST,
            "pressure law is not finite": ~np.isfinite(pressure + rise),
            "pressure law is negative": pressure < -_ROUNDING,
            "pressure law falls": (rise < -noise) | (step < -noise),
            "pressure law jumps": step > 10 * steepest + 1e6 * noise,
        }
    is_faulty = np.any(list(faults.values()), axis=0)
    first = int(is_faulty.argmax()) if is_faulty.any() else len(densities)
    if first < len(densities) and densities[first] <= _CHECKED * jam:
        fault = next(name for name, is_found in faults.items() if is_found[first])
        raise InputError(f"The {fault} at {densities[first]:.3f} persons/m². {_remedy(fault, jam)}")

    speed, rise = np.maximum(speed, 0), np.maximum(rise, 0)
    for values in (speed, pressure, rise):
        values[first:] = np.nan
    return CheckedLaws(
        table=tabulate(samples, pressure=pressure, slope=rise, speed=speed),
        formulas={
            "speed": speed_text if own and own.speed else "built-in",
            "pressure": pressure_text if own and own.pressure else "built-in",
        },
        free_speed=float(f"{speed[0]:.10g}") if own and own.speed else parameters.free_speed,
        top_speed=float(speed[densities <= _CHECKED * jam].max()),
        rest_pressure=float(pressure[0]),
    )


def _read(name: str, laws: Laws, densities: Floats) -> tuple[str, Floats, Floats]:
    """A law's formula, its values and its derivative."""
    law = getattr(laws, name)
    try:
        expression = applied(law, DENSITY_SYMBOL)
        values = evaluate(expression, densities)
        text = formula(expression, {DENSITY_SYMBOL: "rho"}.get)
        return text, values, evaluate(slope(law, DENSITY_SYMBOL), densities)
    except Exception as error:
        raise InputError(
            f"The {name} law cannot be read: {str(error).rstrip('.')}. It gets the density as a "
            "UFL expression, so use ufl.exp, ufl.max_value and ufl.conditional in place of math, "
            "numpy, max and if."
        ) from error


def _remedy(fault: str, jam: float) -> str:
    if fault == "speed law is negative":
        return (
            f"That is below max_density, {jam:g}. Set that parameter to the law's standstill, or "
            "wrap the law in ufl.max_value(..., 0)."
        )
    return (
        f"It must make sense up to {_CHECKED * jam:g} persons/m², which is twice max_density, as "
        "a crowd that pushes gets denser than its standstill."
    )
