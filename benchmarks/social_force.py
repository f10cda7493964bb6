"""The social-force model's cost: beside JuPedSim, at scale, and on two threads."""

import math
import statistics
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from agents.social_force.crowd import SocialForceCrowd
from agents.social_force.layout import Layout
from agents.social_force.physics.parameters import PRESETS
from benchmarks.harness.figure import Figure
from benchmarks.harness.timing import evacuate, medians
from geometry import Room, Scenario, mesh_plan
from solvers.models.registry import MODELS

_SECONDS = 10.0
_ROUNDS = 5


def square_room(people: int) -> Room:
    """30 × 30 m with a 2 m exit for 1000 people, and larger in proportion for more."""
    side = 30 * math.sqrt(people / 1000)
    return Room(side, side).with_exit("east", at=side / 2, width=side / 15)


def layout_for(people: int, preset: str) -> Layout:
    """The square room, ready to run."""
    scenario = Scenario(square_room(people).plan(), people=people)
    return MODELS["social-force"].prepare(scenario, PRESETS[preset], mesh_plan(scenario.plan))


def our_cost(layout: Layout, *, threads: int = 1, seconds: float = _SECONDS) -> float:
    """Nanoseconds per person and step, in quarter seconds as the run loop takes them."""
    crowd = SocialForceCrowd(layout, seed=0, threads=threads)
    started = time.perf_counter()
    for tick in range(1, round(4 * seconds) + 1):
        crowd.advance(tick / 4)
    return (time.perf_counter() - started) / crowd.person_steps * 1e9


def _peer_cost(layout: Layout) -> tuple[float, float]:
    """The same for JuPedSim, from the same positions and speed, and the seconds that it lasted."""
    import jupedsim
    import shapely

    simulation = jupedsim.Simulation(
        model=jupedsim.SocialForceModel(), geometry=shapely.box(0, 0, 30, 30), dt=0.01
    )
    stage = simulation.add_exit_stage(shapely.box(29.5, 14, 30, 16))
    journey = simulation.add_journey(jupedsim.JourneyDescription([stage]))
    people = SocialForceCrowd(layout, seed=0).people()
    for position, radius in zip(people.position.tolist(), people.radius, strict=True):
        agent = jupedsim.SocialForceModelAgentParameters(
            position=tuple(position),
            orientation=(1, 0),
            journey_id=journey,
            stage_id=stage,
            radius=radius,
            desired_speed=layout.parameters.free_speed,
        )
        simulation.add_agent(agent)
    person_steps, started = 0, time.perf_counter()
    with suppress(RuntimeError):  # someone has been pushed through a wall
        while simulation.elapsed_time() < _SECONDS:
            person_steps += simulation.agent_count()
            simulation.iterate()
    return (time.perf_counter() - started) / person_steps * 1e9, simulation.elapsed_time()


def _typical(layout: Layout, seconds: float = _SECONDS) -> float:
    return statistics.median(our_cost(layout, seconds=seconds) for _ in range(9))


def _beside_peer(layout: Layout) -> list[float]:
    _, seconds = _peer_cost(layout)
    return medians(
        partial(_typical, layout, seconds), lambda: _peer_cost(layout)[0], rounds=_ROUNDS
    )


def figures(scratch: Path) -> Iterator[Figure]:
    """Costs are per person and step."""
    square_room(100_000).write(plan := scratch / "large.geo")
    flags = "--model", "social-force", "--people", 100_000, "--max-time", 2
    usage, _ = evacuate(plan, *flags, out=scratch / "run")
    yield Figure("Social force, MB for 100,000 people", "the whole command", usage.megabytes)

    for preset in ("design", "paper"):
        ours, peer = _beside_peer(layout_for(1000, preset))
        name = f"Social force, `{preset}`, speed-up on JuPedSim"
        yield Figure(name, f"{ours:.1f} ns; {peer:,.0f} ns", peer / ours, 120)

    small, large = layout_for(1000, "design"), layout_for(100_000, "design")
    few, one, two = medians(
        partial(_typical, small),
        partial(our_cost, large),
        partial(our_cost, large, threads=2),
        rounds=_ROUNDS,
    )
    name = "Social force, 100,000 people"
    yield Figure(f"{name}, cost over 1000", f"{one:.0f} ns; {few:.0f} ns", one / few)
    yield Figure(f"{name}, speed-up on 2 threads", f"{two:.0f} ns; {one:.0f} ns", one / two)
