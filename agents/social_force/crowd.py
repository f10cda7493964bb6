"""The social-force model as its driver sees it."""

from typing import Any

import numpy as np

from agents.common.meters import new_meters
from agents.common.population import Arrivals, draw_population, spread_evenly
from agents.social_force.bodies import Bodies, conformed
from agents.social_force.kernels.route_table import lay_routes
from agents.social_force.kernels.steering import LOOK_INTERVAL, find_levels, look_all
from agents.social_force.kernels.stepping import walk
from agents.social_force.layout import Layout, new_people, prepare, put
from agents.social_force.physics.forces import pressure
from agents.social_force.physics.records import BLOCK, CLOCK, FALLEN, GONE, WALKING, coefficients_of
from agents.social_force.placement import scatter
from analysis.results.people import People
from geometry.problem.routing import GETTING_GOING, QUEUEING, Routing, Terrain
from geometry.routes.constraints import RouteConstraints
from geometry.support.arrays import Floats, Indices

__all__ = ["prepare", "start"]

_ENTRY_SPOTS = 60


class SocialForceCrowd:
    """Implements `agents.common.crowd.Crowd`."""

    def __init__(self, layout: Layout, *, seed: int, threads: int = 1) -> None:
        p, problem, random = layout.parameters, layout.problem, np.random.default_rng(seed)
        self._layout, self._model = layout, coefficients_of(p)
        self._population = draw_population(
            problem,
            random,
            speed=spread_evenly(p.free_speed, p.speed_spread * p.free_speed),
            radius=spread_evenly(p.radius, p.radius_spread),
        )
        self._everyone = new_people(layout, self._population, random)
        self._is_stressed = np.zeros(len(self._everyone), bool)
        self._arrivals = Arrivals(problem, self._population)
        self._entry_spots = {
            index: scatter(area, count=_ENTRY_SPOTS, spacing=0.01, random=random)
            for index, area in enumerate(layout.start_areas)
            if problem.sources[index].is_inflow
        }
        self._meters = new_meters(problem, top_speed=self._population.speed.max())
        self._clock = np.zeros(1, CLOCK)
        self._clock["noise_key"] = random.integers(2**62)

        # The runs of an ensemble share the layout, so each copies what it will change.
        self._barriers = layout.barriers._replace(is_open=layout.barriers.is_open.copy())
        table = layout.route_table
        self._route_table = table._replace(nodes=table.nodes.copy(), axes=table.axes.copy())
        self._routing = Routing(problem.rules, Terrain.of(problem.router), self._apply_routes)
        self._routing.update(0.0, lambda: self._walkers(self._starters()))

        threads = threads if len(self._everyone) > BLOCK else 1
        self._walk = walk.on(threads)
        self._bodies = Bodies(self._everyone, self._barriers, self._model, threads=threads)
        self._admit(self._starters())
        self.advance(0.0)  # loads the kernel, so that the time loop is timed alone

    @property
    def time(self) -> float:
        """In seconds."""
        return float(self._clock["time"][0])

    @property
    def steps(self) -> int:
        """The steps taken."""
        return int(self._clock["steps"][0])

    @property
    def person_steps(self) -> int:
        """The people who walked, summed over the steps."""
        return int(self._clock["person_steps"][0])

    @property
    def evacuated(self) -> Floats:
        """The persons out so far, for each exit."""
        return self._meters.passed.copy()

    @property
    def casualties(self) -> int:
        """The persons who have fallen."""
        return int((self._bodies.people["state"] == FALLEN).sum())

    def advance(self, until: float) -> None:
        """Go on to this time."""
        bodies, fixed = self._bodies, (self._barriers, self._route_table, self._model, self._meters)
        self._routing.update(self.time, lambda: self._walkers(bodies.people))
        if self._entry_spots:
            self._let_in((self.time + until) / 2)
        while self._walk(bodies.people, bodies.listing, *fixed, self._clock, float(until)):
            self._relist()

    def set_open(self, opening: int, is_open: bool) -> bool:
        """Open or shut an exit or door."""
        return self._routing.set_open(
            opening, is_open, self.time, lambda: self._walkers(self._bodies.people)
        )

    def way_left(self) -> float:
        """The metres to the exit, summed over everyone who still walks."""
        people = self._bodies.people
        return float(people["way"][people["state"] == WALKING].sum())

    def queues(self) -> Floats:
        """For each opening, the persons who head for it next and are queueing."""
        people = self._bodies.people
        desired = people["desired"]
        is_queueing = (people["velocity"] * desired.conj()).real < QUEUEING * np.abs(desired) ** 2
        is_queueing &= (people["state"] == WALKING) & (
            people["starts_at"] + GETTING_GOING < self.time
        )
        return np.bincount(people["opening"], is_queueing, len(self._route_table.axes)) * 1.0

    def people(self) -> People:
        """Everyone on the floor, in the order of their numbers."""
        everyone = self._bodies.people
        rows = np.flatnonzero((everyone["state"] == WALKING) | (everyone["state"] == FALLEN))
        rows = rows[np.argsort(everyone["id"][rows])]
        ids, radius = everyone["id"][rows], everyone["radius"][rows]
        position = everyone["position"][rows]
        if self._layout.problem.plan.levels.are_stacked:
            find_levels(copies := everyone[rows], self._route_table)
            position = self._unfolded(copies)
        return People(
            id=ids,
            group=self._population.source[ids - 1],
            position=position.view(float).reshape(-1, 2),
            velocity=everyone["velocity"][rows].view(float).reshape(-1, 2),
            radius=radius,
            pressure=pressure.py_func(everyone["load"][rows], radius),  # type: ignore[attr-defined]
            is_casualty=everyone["state"][rows] == FALLEN,
            is_stressed=self._is_stressed[ids - 1],
        )

    def stress(self, ids: Indices) -> None:
        """These calm people hurry from now on, and wait no longer."""
        people, self._is_stressed[ids - 1] = self._bodies.people, True
        rows = np.isin(people["id"], ids)
        people["speed"][rows] *= self._layout.parameters.stressed_haste
        people["starts_at"][rows] = np.minimum(people["starts_at"][rows], self.time)

    def state(self) -> dict[str, Any]:
        """What a checkpoint keeps."""
        return {
            "bodies": self._bodies.state(),
            "routes": self._routing.state(),
            "clock": self._clock,
            "gates": self._meters.state(),
            "entered": self._arrivals.entered,
            "is_stressed": self._is_stressed,
        }

    def restore(self, state: dict[str, Any]) -> None:
        """The reverse of `state`."""
        self._bodies.restore(state["bodies"])
        self._routing.restore(**state["routes"])
        self._clock = conformed(state["clock"], CLOCK)
        self._meters.restore(state["gates"])
        self._arrivals.entered, self._is_stressed = state["entered"], state["is_stressed"]

    def _apply_routes(self, destination: int, constraints: RouteConstraints) -> None:
        problem, nodes = self._layout.problem, self._route_table.nodes[destination]
        routes = problem.router.routes(constraints)
        lay_routes(nodes, routes, problem, aim=self._layout.parameters.aim)
        self._barriers.is_open[destination] = constraints.is_open
        self._route_table.axes["is_shut"] = ~constraints.is_open

    def _unfolded(self, people: np.ndarray) -> np.ndarray:
        shifts = self._layout.problem.plan.levels.shifts @ [1, 1j]
        return people["position"] + shifts[people["level"]]

    def _starters(self) -> np.ndarray:
        return self._everyone[self._arrivals.inside]

    def _walkers(self, people: np.ndarray) -> Floats:
        walks = (people["state"] == WALKING) & (people["starts_at"] <= self.time)
        corners = self._route_table.cells[people["cell"][walks], :3]
        return np.bincount(corners.ravel(), minlength=self._route_table.nodes.shape[1]) / 3

    def _let_in(self, time: float) -> None:
        present, entering = self._bodies.people[self._bodies.people["state"] != GONE], list[int]()

        def enter(person: int) -> bool:
            spots = np.roll(self._entry_spots[self._population.source[person]], -person, axis=0)
            others = np.concatenate([present, self._everyone[entering]])
            gaps = np.abs((spots @ [1, 1j])[:, None] - self._unfolded(others)) - others["radius"]
            room = np.minimum(
                gaps.min(axis=1, initial=np.inf) - self._population.radius[person], 0.5
            )
            if room.max() < 0:
                return False
            put(self._everyone, np.array([person]), spots[[room.argmax()]], self._layout)
            entering.append(person)
            return True

        self._arrivals.let_in(time, enter)
        if entering:
            newcomers = self._everyone[entering]
            newcomers["starts_at"], newcomers["shyness"] = self.time, 1.0
            self._admit(newcomers, is_walking=True)

    def _admit(self, newcomers: np.ndarray, *, is_walking: bool = False) -> None:
        if len(newcomers):
            look_all(newcomers, self._route_table, self.time)
            newcomers["velocity"] = newcomers["desired"] * is_walking
            self._bodies.add(newcomers)
            if self._clock["walking"] == 0:
                self._clock["next_look"] = self.time + LOOK_INTERVAL
            self._clock["walking"] += len(newcomers)
            self._relist()

    def _relist(self) -> None:
        self._bodies.relist()
        self._clock["are_weights_stale"] = True


start = SocialForceCrowd
