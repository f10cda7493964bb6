"""Equations 1 to 3 of Helbing, Farkas and Vicsek (2000), written plainly, for one room.

It shares no code with crowdfem's social force, and has none of that model's extra rules. So where
both miss a published figure alike, the cause is not in our program.
"""

import math
import sys
from itertools import product
from typing import NamedTuple

import numba
import numpy as np

import analysis
import solvers

SIDE, DOOR, PEOPLE = 15.0, 1.0, 200
MASS, TAU, A, B, K, KAPPA = 80.0, 0.5, 2000.0, 0.08, 1.2e5, 2.4e5
WALL = 1.0
"""In metres, as in the authors' program."""
PUBLISHED = {1.0: 156, 1.5: 118, 3.0: 154, 4.9: 188}

_STEP, _STEPS_PER_LISTING, _LISTED_GAP = 0.001, 20, 1.0
_BEYOND, _LONGEST = 1.5, 350.0


class Escape(NamedTuple):
    """When each person left, in order, and the highest pressure on anyone, in N/m."""

    times: np.ndarray
    peak_pressure: float


def escape(speed: float, *, seed: int, people: int = PEOPLE) -> Escape:
    """Empty the room. Nobody falls, and the last two may block each other for good."""
    random = np.random.default_rng(seed)
    radius, places = random.uniform(0.25, 0.35, people), list[complex]()
    while len(places) < people:
        place = complex(*random.uniform(0.35, SIDE - 0.35, 2)) - complex(SIDE, SIDE / 2)
        if all(abs(place - other) > 0.7 for other in places):
            places.append(place)
    times, peak = _run(np.array(places), radius, speed, WALL)
    return Escape(np.sort(times), peak)


def _measure(case: tuple[float, int]) -> tuple[float, float, float]:
    times, peak = escape(case[0], seed=case[1])
    return np.nanmax(times), 160 / (times[180] - times[20]), peak


@solvers.study(quick_runs=2, full_runs=10)
def escape_panic(results: analysis.Results, *, full: bool, runs: int) -> list[analysis.Claim]:
    """Rerun figure 1c of Helbing, Farkas and Vicsek (2000) with a plain program."""
    speeds = [0.8, *PUBLISHED]
    rows = np.reshape(solvers.run_cases(_measure, product(speeds, range(runs))), (-1, runs, 3))
    time, flow, peak = ([analysis.estimate(row[:, k]) for row in rows] for k in range(3))
    columns = {"time_s": time, "flow_per_s": flow, "peak_pressure": peak}
    results.add_table(
        "by-speed", {"speed": speeds} | {k: [x.mean for x in v] for k, v in columns.items()}
    )
    errors = [
        ours.mean / theirs - 1 for ours, theirs in zip(time[1:], PUBLISHED.values(), strict=True)
    ]
    return [
        analysis.Claim(
            "A calm crowd's flow through 1 m",
            "0.73 persons/s at 0.8 m/s",
            f"{flow[0]} persons/s",
            abs(flow[0].mean / 0.73 - 1) < 0.1,
        ),
        analysis.Claim(
            "Leaving times at 1, 1.5, 3 and 4.9 m/s, to 10%",
            "156, 118, 154, 188 s",
            ", ".join(map(str, time[1:])) + " s",
            max(map(abs, errors)) < 0.1,
        ),
        analysis.Claim(
            "Below 5 m/s, the pressure stays under the printed limit",
            "1600 N/m",
            f"up to {peak[0]} N/m at 0.8 m/s, and {peak[-1]} at 4.9",
            max(each.mean for each in peak) < 1600,
        ),
    ]


@numba.njit
def _run(x: np.ndarray, radius: np.ndarray, speed: float, wall: float) -> tuple[np.ndarray, float]:
    """The door's mouth is at the origin, and people leave towards +x."""
    v, times, peak, steps = np.zeros_like(x), np.full(len(x), np.nan), 0.0, 0
    while np.isnan(times).any() and steps * _STEP < _LONGEST:
        here = np.flatnonzero(x.real < wall + _BEYOND)
        pairs = [
            (i, j)
            for i in here
            for j in here
            if i < j and _length(x[i] - x[j]) < radius[i] + radius[j] + _LISTED_GAP
        ]
        for _ in range(_STEPS_PER_LISTING):
            force, pressed = np.zeros_like(x), np.zeros(len(x))
            for i, j in pairs:
                f, spring = _force(x[i] - x[j], radius[i] + radius[j], v[j] - v[i])
                force[i], force[j] = force[i] + f, force[j] - f
                pressed[i], pressed[j] = pressed[i] + spring, pressed[j] + spring
            for i in here:
                for point in _wall_points(x[i], wall):
                    f, spring = _force(x[i] - point, radius[i], -v[i])
                    force[i], pressed[i] = force[i] + f, pressed[i] + spring
                peak = max(peak, pressed[i] / (2 * math.pi * radius[i]))
                wish = speed * _heading(x[i], radius[i])
                v[i] += _STEP * ((wish - v[i]) / TAU + force[i] / MASS)
                x[i] += _STEP * v[i]
                if x[i].real > 0 and math.isnan(times[i]):
                    times[i] = steps * _STEP
            steps += 1
    return times, peak


@numba.njit
def _force(apart: complex, radii: float, relative: complex) -> tuple[complex, float]:
    """Equations 2 and 3, and the size of the body force alone."""
    distance = _length(apart)
    if distance > radii + 10 * B:
        return 0j, 0.0
    normal, touch = apart * (1 / distance), max(radii - distance, 0.0)
    sliding = (relative * (1j * normal).conjugate()).real
    radial = A * math.exp((radii - distance) / B) + K * touch
    return (radial + 1j * KAPPA * touch * sliding) * normal, K * touch


@numba.njit
def _wall_points(x: complex, wall: float) -> tuple[complex, complex, complex, complex]:
    """The nearest points of the wall on each side of the door, the back wall and a side wall."""
    along, side = min(max(x.real, 0.0), wall), math.copysign(SIDE / 2, x.imag)
    above, below = max(x.imag, DOOR / 2), min(x.imag, -DOOR / 2)
    return (
        complex(along, above),
        complex(along, below),
        complex(-SIDE, x.imag),
        complex(x.real, side),
    )


@numba.njit
def _heading(x: complex, radius: float) -> complex:
    """Straight out if the body fits, and else so as to graze the nearer post."""
    if x.real > 0 or abs(x.imag) < DOOR / 2 - radius:
        return 1 + 0j
    to_post = 1j * math.copysign(DOOR / 2, x.imag) - x
    sine = min(radius / _length(to_post), 1.0)
    turn = complex(math.sqrt(1 - sine**2), -math.copysign(sine, x.imag))
    return to_post * turn * (1 / _length(to_post))


@numba.njit
def _length(z: complex) -> float:
    return math.sqrt(z.real**2 + z.imag**2)


if __name__ == "__main__":
    sys.exit(escape_panic.main())
