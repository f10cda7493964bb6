"""Measures of a crowd over time, for a run of any model."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from analysis.results.egress import NOBODY, middle_flow
from analysis.results.run import Run
from geometry.support.arrays import Floats
from geometry.support.errors import InputError, require_positive
from geometry.views.marks import outward_normal


class Series(NamedTuple):
    """Values, and their times in seconds."""

    time: Floats
    value: Floats


class _Walkers(NamedTuple):
    """Single people, or the nodes of a continuum."""

    position: Floats
    persons: Floats
    velocity: Floats


def exit_flow(run: Run, *, exit: str | None = None, window: float = 5.0) -> Series:
    """Persons/s through one exit or all, averaged over `window` seconds round each time."""
    require_positive("The window", window)
    time, count = run.egress.time, _count_out(run, exit)
    before, after = (np.clip(time + side * window / 2, 0, time[-1]) for side in (-1, 1))
    passed = np.interp(after, time, count) - np.interp(before, time, count)
    return Series(time, passed / (after - before))


def steady_flow(run: Run, *, exit: str | None = None) -> float:
    """Persons/s between the times when 10% and 90% of an exit's users are out; 0 if it has none."""
    return middle_flow(run.egress.time, _count_out(run, exit))


def local_density(run: Run, *, radius: float = 1.0) -> Series:
    """The persons/m² in a circle round a person, who counts too, averaged over all who walk."""
    require_positive("The radius", radius)

    # A sharp circle would catch or miss a whole ring of a mesh's nodes.
    size = run.summary.get("open_mesh_size_m", run.summary["mesh_size_m"])
    blur = 0 if run.has_people else min(size / 2, radius)
    radii = np.unique(radius + np.linspace(-blur, blur, 16))

    def mean_density(walkers: _Walkers) -> float:
        tree = KDTree(walkers.position)
        pairs = tree.count_neighbors(tree, radii, weights=walkers.persons).sum()
        return float(pairs / walkers.persons.sum() / (np.pi * radii**2).sum())

    return _over_frames(run, mean_density)


def alignment(run: Run) -> Series:
    """Ψ = |Σ v| / (N v_d) over the N who walk, after Gasparian et al. (2023).

    v_d is the parameter `free_speed`, even if groups state their own speeds.
    """
    desired = run.summary["parameters"]["free_speed"]

    def psi(walkers: _Walkers) -> float:
        mean = np.average(walkers.velocity, axis=0, weights=walkers.persons)
        return float(np.linalg.norm(mean) / desired)

    return _over_frames(run, psi)


def pseudo_reynolds(run: Run, *, outflow: float | None = None) -> float:
    """Re = ρ v_d L / η, after Gasparian et al. (2023); infinite if nobody gets out.

    ρ is the crowd over the floor area, and L the floor's depth behind its first exit.

    Args:
        run: the run.
        outflow: η in persons/s; by default the run's mean.
    """
    require_positive("The outflow", outflow)
    summary = run.summary
    outflow = outflow or _count_out(run, None)[-1] / run.egress.time[-1]
    length = np.ptp(
        shapely.get_coordinates(run.plan.levels.true_shape(run.plan.floor))
        @ outward_normal(run.plan.exits[0])
    )
    density = summary["people"] / summary["floor_area_m2"]
    inertia = density * summary["parameters"]["free_speed"] * length
    return float(inertia / outflow) if outflow else np.inf


def _count_out(run: Run, exit: str | None) -> Floats:
    if exit is None:
        return np.sum(list(run.egress.exits.values()), axis=0)
    return run.egress.exits[run.plan.exit_named(exit).name]


def _over_frames(run: Run, measure: Callable[[_Walkers], float]) -> Series:
    """The measure in each frame that holds someone."""
    rows = [
        (time, measure(walkers))
        for time in run.frame_times
        if (walkers := _walkers(run, time)).persons.sum() >= NOBODY
    ]
    if not rows:
        raise InputError(f"No frame of {run.folder} holds anyone. Use a shorter --frame-interval.")
    return Series(*np.array(rows).T)


def _walkers(run: Run, time: float) -> _Walkers:
    if run.has_people:
        people = run.people(time, unfolded=True)
        return _Walkers(people.position, np.where(people.is_casualty, 0.0, 1.0), people.velocity)
    frame = run.frame(time)
    persons = frame.fields["density"] * frame.node_areas
    return _Walkers(frame.places, persons, frame.fields["velocity"])
