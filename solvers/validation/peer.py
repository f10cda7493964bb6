"""The laboratory runs in JuPedSim, with its default model and parameters."""

from typing import Any

import numpy as np
import shapely

from agents.social_force.placement import scatter
from analysis import Trajectories, measure_bottleneck
from geometry import Scenario
from geometry.scenario.source import Source
from solvers.validation.experiments import Experiment
from solvers.validation.set_ups import BOX, LINE, STRETCH

_STEPS_PER_FRAME = 25
_LONGEST = 200.0
_RADIUS = 0.201
"""Just over JuPedSim's own, since it refuses bodies that touch."""


def run_peer(case: tuple[Experiment, int]) -> tuple[float, float, float, float]:
    """Flow, density, time, and the people who are still stuck after `_LONGEST` seconds."""
    experiment, seed = case
    scenario = experiment.scenario().with_whole_people()
    peer, rows = _Peer(scenario, np.random.default_rng(seed)), list[tuple[float, ...]]()
    simulation = peer.simulation
    while peer.remaining and (now := simulation.elapsed_time()) < _LONGEST:
        peer.let_in(now)
        rows += [(now, agent.id, *agent.position) for agent in simulation.agents()]
        simulation.iterate(_STEPS_PER_FRAME)
    table, interval = np.array(rows), _STEPS_PER_FRAME * simulation.delta_time()
    paths = Trajectories(
        time=table[:, 0],
        id=table[:, 1].astype(np.int64),
        position=table[:, 2:],
        interval=interval,
        end=simulation.elapsed_time(),
    )
    line, areas = scenario.lines[LINE].bounds, scenario.areas
    flow, density = measure_bottleneck(paths, line=line, box=areas[BOX].bounds)
    frames = (
        shapely.contains_xy(areas[STRETCH], paths.position).sum() if STRETCH in areas else np.nan
    )
    return flow, density, frames * interval / scenario.people, peer.remaining


class _Peer:
    """Each person heads for the one of their exits that is nearest as the crow flies."""

    def __init__(self, scenario: Scenario, random: np.random.Generator) -> None:
        import jupedsim

        self._library, self._plan, self._random = jupedsim, scenario.plan, random
        self.simulation: Any = jupedsim.Simulation(
            model=jupedsim.CollisionFreeSpeedModel(), geometry=self._plan.floor
        )
        self._stages = [
            self.simulation.add_exit_stage(exit.line.buffer(0.5, single_sided=True))
            for exit in self._plan.exits
        ]
        self._journeys = [
            self.simulation.add_journey(jupedsim.JourneyDescription([stage]))
            for stage in self._stages
        ]
        self._entered = {source: 0 for source in scenario.sources if source.is_inflow}
        for source in scenario.sources:
            if not source.is_inflow:
                for place in self._places(source, round(source.people), 2 * _RADIUS):
                    self._add(source, place)

    @property
    def remaining(self) -> float:
        """Inside, or yet to enter."""
        outside = sum(source.people - entered for source, entered in self._entered.items())
        return float(self.simulation.agent_count() + outside)

    def let_in(self, time: float) -> None:
        """Those who are due enter where there is most room, if there is any."""
        for source in self._entered:
            while source.start and self._entered[
                source
            ] + 0.5 < source.people * source.start.share_up_to(time):
                places = self._places(source, 30, 0.01)
                others = np.array([complex(*x.position) for x in self.simulation.agents()])
                room = np.abs((places @ [1, 1j])[:, None] - others).min(axis=1, initial=np.inf)
                if room.max() < 2 * _RADIUS + 0.05:  # JuPedSim checks against an older step
                    break
                self._add(source, places[room.argmax()])
                self._entered[source] += 1

    def _places(self, source: Source, count: int, spacing: float) -> np.ndarray:
        area = source.area & self._plan.floor.buffer(-1.01 * _RADIUS)
        return scatter(area, count=count, spacing=spacing, random=self._random)

    def _add(self, source: Source, place: np.ndarray) -> None:
        point = shapely.Point(place)
        exit = min(source.exits, key=lambda index: self._plan.exits[index].line.distance(point))
        self.simulation.add_agent(
            self._library.CollisionFreeSpeedModelAgentParameters(
                journey_id=self._journeys[exit], stage_id=self._stages[exit], position=tuple(place)
            )
        )
