"""Random halls, each with a narrowest cut that is known without the models or the hand check.

Run it as `python -m solvers.validation.halls --full`.
"""

import sys
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import floyd_warshall
from shapely.affinity import rotate

from analysis.results.study_folder import Claim, Results
from geometry import Exit, FloorPlan, InputError, Scenario
from solvers.models.registry import MODELS
from solvers.parallel.cases import run_cases
from solvers.running.evacuation import scratch_run
from solvers.validation.studies import study

LEAST_RATIO, MOST_MEDIAN = 0.98, 1.25
"""Of a run's time to people ÷ capacity of the narrowest cut."""


class Hall(NamedTuple):
    """A scenario, its people over the capacity of its narrowest cut, and its longest walk."""

    scenario: Scenario
    bound: float
    walk: float


def random_hall(seed: int) -> Hall:
    """People start at one end. Furniture, columns and tapers lie between them and the exit."""
    random = np.random.default_rng(seed)
    while True:
        length, width = random.uniform([12, 5], [20, 10])
        exit_width = random.uniform(1, min(4.5, width - 1))
        low = random.uniform(0.3, width - exit_width - 0.3)
        posts = [(length, low), (length, low + exit_width)]
        solids = [_obstacle(random, length, width) for _ in range(random.integers(1, 8))]
        banks = [
            shapely.LineString([(0, 0), (length, 0), posts[0]]),
            shapely.LineString([(0, width), (length, width), posts[1]]),
        ]
        capacity = 1.3 * _narrowest_cut([*banks, *solids])
        floor = shapely.box(0, 0, length, width) - shapely.union_all(solids)
        turn = {"angle": random.choice([0, random.uniform(0, 360)]), "origin": (0, 0)}
        exit = Exit("exit", rotate(shapely.LineString(posts), **turn))
        people = min(round(100 * capacity), round(20 * width))
        try:
            plan = FloorPlan(floor=rotate(floor, **turn), exits=(exit,), name=f"hall {seed}")
            start = rotate(shapely.box(0, 0, 6, width), **turn)
            scenario = Scenario(plan, people=max(people, 1), start=start)
        except InputError:  # the obstacles block the way
            continue
        if people >= 40:
            return Hall(scenario, people / capacity, (length + 2 * width) / 1.34)


def _obstacle(random: np.random.Generator, length: float, width: float) -> shapely.Polygon:
    x, y = random.uniform([9, 0], [length - 0.5, width])
    side = width * random.integers(2)
    a, b = random.uniform([0.2, 0.3], [0.6, 1.5])
    desk = shapely.box(x - a, y - b, x + a, y + b)
    return [
        desk,
        rotate(desk, random.uniform(0, 180)),
        shapely.Point(x, y).buffer(1.3 * a, quad_segs=6),
        shapely.box(x - 0.05, side, x + 0.05, y),
        shapely.Polygon([(7.5, side), (x, (side + y) / 2), (min(2 * x - 7.5, length), side)]),
    ][random.choice(5, p=[0.25, 0.25, 0.25, 0.125, 0.125])]


def _narrowest_cut(solids: list[shapely.Geometry]) -> float:
    """The shortest way from the first solid to the second, on which only the gaps count."""
    gaps = shapely.distance(np.array(solids)[:, None], solids)
    return float(floyd_warshall(np.where(gaps < 0.35, 1e-7, gaps - 0.3))[0, 1])


def measure(case: tuple[int, str]) -> dict[str, Any]:
    """Run the hall of a seed in a model, under `design`."""
    seed, model = case
    scenario, bound, walk = random_hall(seed)
    with scratch_run(scenario, model=model, seed=seed, trajectories=False) as run:
        return {
            "seed": seed,
            "model": model,
            "bound_s": bound,
            "ratio": (run.evacuation_time or np.inf) / bound,
            "hand_ratio": run.summary["hand_calculation"]["time_s"] / bound,
            "is_hand_within": 0.999 * bound
            <= run.summary["hand_calculation"]["time_s"]
            <= bound + walk,
            "is_warned": bool(run.result.warnings),
        }


@study(quick_runs=5, full_runs=200)
def halls(results: Results, *, full: bool, runs: int) -> list[Claim]:
    """Hold the three models and the hand check against the narrowest cuts of random halls."""
    rows = run_cases(measure, product(range(runs), MODELS))
    results.add_rows("halls", rows)
    claims = []
    for model in MODELS:
        ratios = np.array([row["ratio"] for row in rows if row["model"] == model])
        least, median, ninth, most = np.quantile(ratios, [0, 0.5, 0.9, 1], method="nearest")
        claims.append(
            Claim(
                f"{model}: time over people ÷ narrowest cut",
                f"at least {LEAST_RATIO}, with a median up to {MOST_MEDIAN}, and nobody stuck",
                f"least {least:.3f}, median {median:.3f}, 90% under {ninth:.2f}, most {most:.2f}",
                least >= LEAST_RATIO and median <= MOST_MEDIAN and most < np.inf,
            )
        )
    within = sum(row["is_hand_within"] for row in rows) // len(MODELS)
    wanted = "between that bound and the bound plus the walk"
    return [*claims, Claim("hand calculation", wanted, f"in {within} of {runs}", within == runs)]


if __name__ == "__main__":
    sys.exit(halls.main())
