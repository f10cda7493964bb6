"""The unit in which whole commands are timed, which takes the machine's speed out of them."""

import time

import jupedsim
import shapely

from benchmarks.harness.floors import HALL_EXITS_AT, PEOPLE

_SECONDS = 10


def unit() -> float:
    """The seconds that JuPedSim's collision-free speed model needs for one second in the hall."""
    floor = shapely.box(0, 0, 30, 20)
    simulation = jupedsim.Simulation(model=jupedsim.CollisionFreeSpeedModel(), geometry=floor)
    stages = [
        simulation.add_exit_stage(shapely.box(x - 0.5, 0, x + 0.5, 0.3)) for x in HALL_EXITS_AT
    ]
    journeys = [simulation.add_journey(jupedsim.JourneyDescription([stage])) for stage in stages]
    for position in jupedsim.distribute_by_number(
        polygon=floor,
        number_of_agents=PEOPLE,
        distance_to_agents=0.45,
        distance_to_polygon=0.25,
        seed=0,
    ):
        nearest = position[0] > 15
        simulation.add_agent(
            jupedsim.CollisionFreeSpeedModelAgentParameters(
                journey_id=journeys[nearest], stage_id=stages[nearest], position=position
            )
        )
    started = time.perf_counter()
    simulation.iterate(round(_SECONDS / simulation.delta_time()))
    return (time.perf_counter() - started) / _SECONDS
