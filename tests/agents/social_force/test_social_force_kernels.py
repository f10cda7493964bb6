"""The compiled kernels against plain NumPy and shapely."""

import re

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from agents.social_force.crowd import SocialForceCrowd
from agents.social_force.kernels import pairs
from agents.social_force.kernels.stepping import feel
from agents.social_force.physics.records import BLOCK, GONE
from agents.social_force.placement import scatter
from geometry import Room
from tests.agents.rig import layout_of
from tests.support import corridor, plan_of, rooms


def kernel_forces(crowd):
    """The force and summed load of each person, as the next step would find them."""
    listing, barriers, model = crowd._bodies.listing, crowd._layout.barriers, crowd._model
    for block in range(len(listing.counts)):
        feel(crowd._bodies.people, listing, barriers, model, block, True, np.zeros((block + 1, 4)))
    return listing.forces[: len(crowd._bodies.people)].copy(), listing.loads[
        : len(crowd._bodies.people)
    ].copy()


def all_pairs_forces(people, p, floor):
    forces, overlaps = np.zeros(len(people), complex), np.zeros(len(people))
    x, v = people["position"], people["velocity"]
    for i in range(len(people)):
        overlap = people["radius"][i] + people["radius"] - np.abs(x[i] - x)
        for j in np.flatnonzero((overlap > -5 * p.repulsion_range) & (x != x[i])):
            if not floor.contains(shapely.LineString([(z.real, z.imag) for z in x[[i, j]]])):
                continue
            n, touch = (x[i] - x[j]) / abs(x[i] - x[j]), max(overlap[j], 0)
            lead = people["way"][j] - people["way"][i]
            weight = np.interp(lead, [-p.lead_range / 2, p.lead_range / 2], [1, p.rear_weight])
            weight = float(np.float32(weight * people["shyness"][i]))  # as the pairs store it
            social = weight * p.repulsion * np.exp(min(overlap[j] / p.repulsion_range, 2))
            slide = ((v[j] - v[i]) / n).imag
            forces[i] += (
                social + p.body_stiffness * touch + 1j * p.sliding_friction * touch * slide
            ) * n
            overlaps[i] += touch
    return forces, overlaps


def crowd_at(plan, positions, **changes):
    layout = layout_of("social-force", plan, positions=np.array(positions), **changes)
    return SocialForceCrowd(layout, seed=0)


def test_pair_forces_equal_all_pairs_across_blocks_and_between_listings():
    plan, random = corridor(70, 60), np.random.default_rng(0)
    positions = random.uniform(3, 57, (BLOCK + 900, 2))
    layout = layout_of("social-force", plan, positions=positions)
    crowd = SocialForceCrowd(layout, seed=0)
    crowd.advance(0.07)
    forces, overlaps = all_pairs_forces(crowd._bodies.people, layout.parameters, plan.floor)
    assert overlaps.max() > 0.05
    found_forces, found_loads = kernel_forces(crowd)
    assert found_forces == pytest.approx(forces, rel=1e-9, abs=1e-6)
    assert found_loads == pytest.approx(1.2e5 * overlaps)


@given(x=st.floats(1, 6), y=st.floats(1, 4), seed=st.integers(0, 99))
def test_no_force_acts_through_a_thin_wall(x, y, seed):
    # Thick enough that the model, which redraws walls to 1 cm, keeps both corners of its end.
    plan = Room(7, 5).with_exit("east", at=2, width=1).with_block(x, 0, x + 0.02, y).plan()
    layout = layout_of("social-force", plan, "paper", people=90)
    crowd = SocialForceCrowd(layout, seed=seed)
    crowd.advance(0.6)
    crowd._bodies.listing.wall_counts[:] = 0  # leaves out the walls' own forces
    floor = plan.floor | shapely.box(7, 1.5, 8, 2.5) | shapely.box(7.000001, 0, 9, 5)  # outside too
    is_inside = crowd._bodies.people["state"] != GONE
    expected, _ = all_pairs_forces(crowd._bodies.people[is_inside], layout.parameters, floor)
    assert kernel_forces(crowd)[0][is_inside] == pytest.approx(expected, rel=1e-9, abs=1e-6)


@pytest.mark.parametrize("pieces", [1, 500])
def test_a_wall_pushes_once_however_it_is_drawn(pieces):
    plan = plan_of(shapely.box(0, 0, 10, 4).segmentize(10 / pieces), (10, 0, 10, 4))
    crowd = crowd_at(plan, [(5, 0.25)], preset="paper")
    crowd._bodies.people["velocity"] = 1.0
    expected = 1j * (2000 * np.exp(0.05 / 0.08) + 1.2e5 * 0.05) - 2.4e5 * 0.05
    assert kernel_forces(crowd)[0][0] == pytest.approx(expected)
    assert len(crowd._layout.barriers.segments) == 4


@pytest.mark.parametrize("angle", np.arange(0, 6.2, 0.4))
def test_a_block_pushes_from_its_nearest_point(angle):
    block = shapely.box(4, 4, 4.6, 4.01)
    place = block.buffer(0.35).exterior.interpolate(angle / 6.2, normalized=True)
    plan = Room(9, 9).with_exit("east", at=4, width=1).with_block(*block.bounds).plan()
    away = complex(*np.diff(shapely.shortest_line(block, place).coords, axis=0)[0])
    expected = 2000 * np.exp((0.3 - abs(away)) / 0.08) * away / abs(away)
    force = kernel_forces(crowd_at(plan, place.coords, preset="paper"))[0][0]
    assert force == pytest.approx(expected)


@given(rooms(), st.sampled_from([0.5, 2.0, 5.0]))
def test_people_start_on_the_floor_and_apart(room, density):
    area = room.plan().walkable.buffer(-0.22)
    count = round(density * area.area)
    points = scatter(area, count=count, spacing=0.44, random=np.random.default_rng(0))
    assert len(points) == count
    assert shapely.intersects_xy(area.buffer(1e-9), points).all()
    gaps = np.linalg.norm(points[:, None] - points, axis=2) + np.eye(count)
    assert gaps.min() > (0.44 if density < 1 else 0.35)


def test_the_repulsion_loop_is_vectorised():
    crowd = crowd_at(corridor(4, 4), [(1, 1), (1.5, 1)])
    listing = crowd._bodies.listing
    fresh = pairs.feel_people._for_python
    fresh(crowd._bodies.people, listing.pairs[0][:1], listing, crowd._layout.barriers, crowd._model)
    assert re.search(r"llvm\.sqrt\.v\d+f64", fresh.inspect_llvm(fresh.signatures[0]))
