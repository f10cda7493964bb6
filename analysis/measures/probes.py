"""Density and velocity at a fixed point, over time and by frequency."""

from typing import NamedTuple

import numpy as np

from analysis.measures.spectra import Spectrum, power_spectrum
from analysis.results.run import Run
from geometry.meshing.interpolation import Locator
from geometry.shapes.operations import SAME_POINT
from geometry.support.arrays import Floats


class ProbeSeries(NamedTuple):
    """Persons/m² and m/s at each time, in seconds."""

    time: Floats
    density: Floats
    velocity_x: Floats
    velocity_y: Floats


def probe_series(run: Run, *, at: tuple[float, ...]) -> ProbeSeries:
    """The series four times a second if the run had a probe there, and otherwise in its frames."""
    place = run.plan.require_walkable(at, "The probe")
    for index, probe in enumerate(run.summary["probes"]):
        if np.allclose(run.plan.require_walkable(probe, ""), place, rtol=0, atol=SAME_POINT):
            return ProbeSeries(run.egress.time, *run.probes[index])
    first = run.frame(0)
    (cell,), (weights,) = Locator(first).locate(np.array([place]))
    nodes, rows = first.triangles[cell], []
    for frame in map(run.frame, run.frame_times):
        shares = weights * frame.fields["density"][nodes]
        velocity = shares @ frame.fields["velocity"][nodes] / (shares.sum() or np.inf)
        rows.append((frame.time, shares.sum(), *velocity))
    return ProbeSeries(*np.array(rows).T)


def probe_spectrum(
    run: Run, *, at: tuple[float, ...], start: float = 0.0, end: float = np.inf
) -> Spectrum:
    """The spectra of density, v_x and v_y between two times; `power` has a row for each."""
    time, *values = probe_series(run, at=at)
    interval = time[1] - time[0]
    is_regular = np.isclose(time, interval * np.arange(len(time)))  # the last time may not be
    chosen = is_regular & (start <= time) & (time <= end)
    return power_spectrum(np.array(values)[:, chosen], interval=interval)
