"""The grid model as its driver sees it."""

import math
from collections import deque
from typing import Any

import numpy as np

from agents.common.meters import Meters, new_meters
from agents.common.population import Arrivals, draw_population, spread_evenly
from agents.grid.lattice import NONE
from agents.grid.layout import Layout, draw_cells, prepare, require_walking_potential
from agents.grid.moves import Rules, Ways, new_board, step
from agents.grid.potential import find_walk, potential
from analysis.results.people import People
from geometry.problem.routing import Routing, Terrain
from geometry.routes.constraints import RouteConstraints
from geometry.support.arrays import Floats, Indices

__all__ = ["prepare", "start"]

_VELOCITY_STEPS = 3


class GridCrowd:
    """Implements `agents.common.crowd.Crowd`. People move one after another, so on one thread."""

    casualties = 0

    def __init__(self, layout: Layout, *, seed: int, threads: int = 1) -> None:
        p, problem, cell_count = layout.parameters, layout.problem, len(layout.slowness)
        self._layout, self._random = layout, np.random.default_rng(seed)
        self._in_plan = problem.plan.levels.in_plan(layout.raster.centres)
        self.time, self.steps, self.person_steps = 0.0, 0, 0
        step_time = p.cell_size / layout.top_speed
        self._rules = Rules(
            aversion=1 - p.stress,
            gap_steps=p.time_gap / step_time,
            diagonal_steps=math.sqrt(2) if p.even_pace else 1.0,
            step_time=step_time,
            top_speed=layout.top_speed,
            sidestep=p.sidestep,
            is_exit_instant=p.exit_law == "instant",
        )
        self._population = people = draw_population(
            problem,
            self._random,
            speed=spread_evenly(p.free_speed, 0),
            radius=spread_evenly(p.cell_size / 2, 0),
        )
        self._arrivals = Arrivals(problem, people)
        self._board = new_board(draw_cells(layout, self._random), cell_count)._replace(
            ready_at=people.start / step_time,
            slowness=layout.top_speed / people.speed,
            destination=people.destination,
        )
        self._meters = new_meters(problem, top_speed=people.speed.max())
        self._trail = deque([self._board.cell.copy()], maxlen=_VELOCITY_STEPS + 1)

        shape = len(problem.rules.destinations), cell_count
        is_open = np.ones((shape[0], len(problem.rules.flows)), bool)
        self._ways = Ways(
            np.zeros(shape), np.zeros(shape, np.int64), is_open, np.ones(shape), layout.crossings
        )
        self._metres, self._next_opening = np.zeros(shape), np.zeros(shape, np.int64)
        terrain = Terrain(
            layout.network.links,
            lambda: layout.network,
            lambda own: find_walk(layout.network, own).opening,
        )
        self._routing = Routing(problem.rules, terrain, self._apply_routes)
        self._routing.update(0.0, self._walkers)
        # This loads the kernel before it is timed.
        self._step(self._inside()[:0], self._meters._replace(places=self._meters.places.copy()))

    @property
    def evacuated(self) -> Floats:
        """The persons out so far, for each exit."""
        return self._meters.passed.copy()

    def advance(self, until: float) -> None:
        """Take the steps that end by this time."""
        while (end := (self.steps + 1) * self._rules.step_time) <= until + 1e-9:
            self._routing.update(end, self._walkers)
            self._arrivals.let_in(end, self._enter)
            inside = self._inside()
            self._step(self._random.permutation(inside), self._meters)
            self._trail.append(self._board.cell.copy())
            self.steps += 1
            self.person_steps += len(inside)
        self.time = until

    def set_open(self, opening: int, is_open: bool) -> bool:
        """Open or shut an exit or door."""
        require_walking_potential(self._layout.parameters)
        return self._routing.set_open(opening, is_open, self.time, self._walkers)

    def way_left(self) -> float:
        """The metres to the exit, summed over everyone inside."""
        return float(self._of_people(self._metres, self._inside()).sum())

    def queues(self) -> Floats:
        """For each opening, the persons who head for it next and have missed a turn to move."""
        inside = self._inside()
        has_waited = self._board.ready_at[inside] <= self.steps - 1
        openings = self._of_people(self._next_opening, inside)
        return np.bincount(openings, has_waited, self._ways.is_open.shape[1]).astype(float)

    def people(self) -> People:
        """Everyone inside, with the mean velocity of their last few steps."""
        inside, centres = self._inside(), self._layout.raster.centres
        cells, earlier = self._board.cell[inside], self._trail[0][inside]
        moved = self._in_plan[cells] - self._in_plan[np.where(earlier == NONE, cells, earlier)]
        return People(
            id=inside + 1,
            group=self._population.source[inside],
            position=centres[cells],
            velocity=moved / (max(len(self._trail) - 1, 1) * self._rules.step_time),
            radius=np.full(len(inside), self._layout.parameters.cell_size / 2),
            pressure=np.zeros(len(inside)),
            is_casualty=np.zeros(len(inside), bool),
            is_stressed=self._board.is_stressed[inside],
        )

    def stress(self, ids: Indices) -> None:
        """Crowding no longer deters these people, and they wait no longer."""
        self._board.is_stressed[ids - 1] = True
        waiting = ids[self._population.start[ids - 1] > self.time] - 1
        self._board.ready_at[waiting] = self.steps

    def state(self) -> dict[str, Any]:
        """What a checkpoint keeps."""
        return {
            "board": self._board._asdict(),
            "routes": self._routing.state(),
            "clock": [self.time, self.steps, self.person_steps],
            "gates": self._meters.state(),
            "entered": self._arrivals.entered,
            "trail": np.array(self._trail),
            "random": self._random.bit_generator.state,
        }

    def restore(self, state: dict[str, Any]) -> None:
        """The reverse of `state`."""
        # In version 1, the cells in narrow passages are missing at the end.
        for name, values in self._board._asdict().items():
            values[: len(state["board"][name])] = state["board"][name]
            values[len(state["board"][name]) :] = NONE if name == "holder" else 0
        self._routing.restore(**state["routes"])
        self.time, self.steps, self.person_steps = state["clock"]
        self._meters.restore(state["gates"])
        self._arrivals.entered = state["entered"]
        self._trail = deque(state["trail"], maxlen=self._trail.maxlen)
        self._random.bit_generator.state = state["random"]

    def _apply_routes(self, destination: int, constraints: RouteConstraints) -> None:
        layout, ways = self._layout, self._ways
        walk = find_walk(layout.network, constraints)
        ways.potential[destination] = potential(layout.raster, walk, layout.parameters)
        headings = self._in_plan[walk.onward] - self._in_plan
        climbing = layout.problem.plan.levels.climbing(layout.raster.centres, headings)
        ways.slowness[destination] = layout.slowness / climbing
        rules = layout.problem.rules
        # On the way to the nearest exit, people may still step aside towards another gap.
        is_by_exit = rules.heeds_crowding and not rules.is_quickest
        exits = layout.network.exit[walk.ends] if is_by_exit else constraints.catchment
        ways.catchment[destination] = exits
        ways.is_open[destination] = constraints.is_open
        self._metres[destination] = np.where(np.isinf(walk.metres), 0.0, walk.metres)
        self._next_opening[destination] = walk.opening

    def _inside(self) -> Indices:
        return np.flatnonzero(self._board.cell != NONE)

    def _of_people(self, by_cell: np.ndarray, people: Indices) -> np.ndarray:
        return by_cell[self._board.destination[people], self._board.cell[people]]

    def _walkers(self) -> Floats:
        inside = self._inside()
        walks = (self._population.start[inside] <= self.time) | self._board.is_stressed[inside]
        cells = self._board.cell[inside[walks]]
        return np.bincount(cells, minlength=len(self._layout.slowness)).astype(float)

    def _enter(self, person: int) -> bool:
        board, cells = self._board, self._layout.start_cells[self._population.source[person]]
        if not len(free := cells[board.free_at[cells] < self.steps + 1]):
            return False
        cell = self._random.choice(free)
        board.cell[person], board.ready_at[person] = cell, self.steps
        board.free_at[cell], board.holder[cell] = np.inf, person
        return True

    def _step(self, order: Indices, meters: Meters) -> None:
        fixed = self._layout.raster, self._ways, self._rules
        draws = self._random.random(len(order))
        step(self._board, *fixed, meters, self.steps, order, draws)


start = GridCrowd
