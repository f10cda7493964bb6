"""The social-force model's cost: beside JuPedSim, at scale, and on two threads."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from agents.social_force.crowd import SocialForceCrowd
from agents.social_force.layout import Layout
from agents.social_force.physics.parameters import PRESETS
from analysis import People
from benchmarks.harness.figure import Figure
from benchmarks.harness.timing import evacuate, medians
from geometry import Room, Scenario, mesh_plan
from solvers.models.registry import MODELS

_SECONDS = 10.0
_ROUNDS = 3


def square_room(people: int) -> Room:
    """30 × 30 m with a 2 m exit for 1000 people, and larger in proportion for more."""
    side = 30 * math.sqrt(people / 1000)
    return Room(side, side).with_exit("east", at=side / 2, width=side / 15)


def layout_for(people: int, preset: str) -> Layout:
    """The square room, ready to run."""
    scenario = Scenario(square_room(people).plan(), people=people)
    return MODELS["social-force"].prepare(scenario, PRESETS[preset], mesh_plan(scenario.plan))


def our_cost(layout: Layout, *, threads: int = 1, seconds: float = math.inf) -> float:
    """Nanoseconds per person and step, until all are out, in quarter seconds as a run has them."""
    crowd = SocialForceCrowd(layout, seed=0, threads=threads)
    started = time.perf_counter()
    while crowd.time < seconds and crowd.evacuated.sum() < layout.problem.people:
        crowd.advance(crowd.time + 0.25)
    return (time.perf_counter() - started) / crowd.person_steps * 1e9


def _stages(layout: Layout, interval: float) -> list[People]:
    """Our crowd at each multiple of the interval, until all are out."""
    crowd, stages = SocialForceCrowd(layout, seed=0), []
    while len((people := crowd.people()).id):
        stages.append(people)
        for _ in range(round(4 * interval)):
            crowd.advance(crowd.time + 0.25)
    return stages


def _peer_cost(layout: Layout, stages: Sequence[People], steps: int) -> float:
    """The same for JuPedSim, which takes so many steps from each of these crowds."""
    import jupedsim
    import shapely

    seconds, person_steps = 0.0, 0
    for people in stages:
        simulation = jupedsim.Simulation(
            model=jupedsim.SocialForceModel(), geometry=shapely.box(0, 0, 30, 30), dt=0.01
        )
        stage = simulation.add_exit_stage(shapely.box(29.5, 14, 30, 16))
        journey = simulation.add_journey(jupedsim.JourneyDescription([stage]))
        for position, radius in zip(people.position.tolist(), people.radius, strict=True):
            agent = jupedsim.SocialForceModelAgentParameters(
                position=tuple(position),
                orientation=(1, 0),
                journey_id=journey,
                stage_id=stage,
                radius=radius,
                desired_speed=layout.parameters.free_speed,
            )
            with suppress(RuntimeError):  # it refuses those who stand in the doorway
                simulation.add_agent(agent)
        started = time.perf_counter()
        with suppress(RuntimeError):  # someone has been pushed through a wall
            for _ in range(steps):
                count = simulation.agent_count()
                simulation.iterate()
                person_steps += count
        seconds += time.perf_counter() - started
    return seconds / person_steps * 1e9


def _beside_peer(preset: str) -> Iterator[Figure]:
    """JuPedSim cannot finish this evacuation, so it is timed on samples of ours."""
    layout = layout_for(1000, preset)
    stages = _stages(layout, interval=10)
    ours, throughout, at_first = medians(
        partial(our_cost, layout),
        partial(_peer_cost, layout, stages, 20),
        partial(_peer_cost, layout, stages[:1], 300),
        rounds=_ROUNDS,
    )
    for span, peer in (("throughout", throughout), ("in its first 3 s", at_first)):
        name = f"Social force, `{preset}`, speed-up on JuPedSim {span}"
        least = 80 if (preset, span) == ("paper", "throughout") else None
        yield Figure(name, f"{ours:.1f} ns; {peer:,.0f} ns", peer / ours, at_least=least)


def figures(scratch: Path) -> Iterator[Figure]:
    """Costs are per person and step."""
    square_room(100_000).write(plan := scratch / "large.geo")
    flags = "--model", "social-force", "--people", 100_000, "--max-time", 2
    usage, _ = evacuate(plan, *flags, out=scratch / "run")
    yield Figure("Social force, MB for 100,000 people", "the whole command", usage.megabytes)

    for preset in ("design", "paper"):
        yield from _beside_peer(preset)

    small, large = layout_for(1000, "design"), layout_for(100_000, "design")
    few, one, two = medians(
        partial(our_cost, small, seconds=_SECONDS),
        partial(our_cost, large, seconds=_SECONDS),
        partial(our_cost, large, seconds=_SECONDS, threads=2),
        rounds=3,
    )
    name = "Social force, 100,000 people"
    yield Figure(f"{name}, cost over 1000", f"{one:.0f} ns; {few:.0f} ns", one / few)
    yield Figure(f"{name}, speed-up on 2 threads", f"{two:.0f} ns; {one:.0f} ns", one / two)
