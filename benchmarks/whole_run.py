"""Whole processes: an evacuation beside JuPedSim's first ten seconds, and 8 ranks beside 1."""

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.harness.figure import Figure
from benchmarks.harness.timing import evacuate, medians
from geometry import Room, example_path

EXAMPLES = ("room", "two-exits", "classroom", "hall", "office")
_EXITS_AT = (7.5, 22.5)
_PEOPLE = 1000


def figures(scratch: Path) -> Iterator[Figure]:
    """All without pictures."""

    def seconds(plan: Path, *flags: object, ranks: int | None = None) -> float:
        return evacuate(plan, *flags, out=scratch / "run", ranks=ranks)[0].seconds

    room = Room(30, 20)
    for centre in _EXITS_AT:
        room = room.with_exit("south", at=centre, width=1)
    room.write(plan := scratch / "room.geo")
    whole = partial(seconds, plan, "--people", _PEOPLE, "--mesh-size", 0.4)
    whole()  # fills the caches

    usage, _ = evacuate(example_path("room"), out=scratch / "run")
    ours, peer = medians(whole, _peer_seconds, rounds=7)
    name = "Whole evacuation, over JuPedSim's first 10 s"
    yield Figure(name, f"{ours:.1f} s; {peer:.1f} s", ours / peer, at_most=1)
    yield Figure("`room.geo`, MB", f"{usage.seconds:.1f} s", usage.megabytes)

    pairs = [
        medians(*(partial(seconds, example_path(name), ranks=n) for n in (8, 1)), rounds=3)
        for name in EXAMPLES
    ]
    eight, one = max(pairs, key=lambda pair: pair[0] / pair[1])
    yield Figure(
        "`-n 8` over `-n 1`, the worst example", f"{eight:.1f} s; {one:.1f} s", eight / one
    )


def _peer_seconds() -> float:
    """The time loop alone, of the collision-free-speed model with its defaults."""
    import jupedsim
    import shapely

    floor = shapely.box(0, 0, 30, 20)
    simulation = jupedsim.Simulation(model=jupedsim.CollisionFreeSpeedModel(), geometry=floor)
    stages = [simulation.add_exit_stage(shapely.box(x - 0.5, 0, x + 0.5, 0.3)) for x in _EXITS_AT]
    journeys = [simulation.add_journey(jupedsim.JourneyDescription([stage])) for stage in stages]
    for position in jupedsim.distribute_by_number(
        polygon=floor,
        number_of_agents=_PEOPLE,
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
    simulation.iterate(round(10 / simulation.delta_time()))
    return time.perf_counter() - started
