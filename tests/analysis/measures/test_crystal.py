from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from analysis import Trajectories, crystal_of, dislocation_tracks


def triangular(size=20):
    column, row = np.mgrid[-size:size, -size:size].reshape(2, -1)
    sites = column + row * np.exp(1j * np.pi / 3) - (0.75 + 0.43j)
    return sites[np.abs(sites) < size / 2]


def as_points(sites):
    return np.column_stack([sites.real, sites.imag])


def dislocated(core=0.0):
    """Volterra's edge dislocation, with its Burgers vector along x."""
    sites = triangular(30)
    return as_points(sites + np.angle(sites - core) / (2 * np.pi))


@given(st.floats(0, 7), st.floats(0.3, 2), st.floats(0, 1e6))
def test_a_triangular_lattice_is_perfect_wherever_it_lies(turn, spacing, shift):
    crystal = crystal_of(as_points(triangular() * spacing * np.exp(1j * turn)) + shift)
    assert crystal.order == pytest.approx(1)
    assert set(crystal.coordination[crystal.is_interior]) == {6}
    assert crystal.is_interior.mean() == pytest.approx((1 - 2 * 0.87 / 10) ** 2, abs=0.06)


def test_random_points_have_six_neighbours_on_average_and_little_order():
    crystal = crystal_of(np.random.default_rng(0).random((4000, 2)))
    assert crystal.coordination[crystal.is_interior].mean() == pytest.approx(6, abs=0.05)
    # The shares of five and seven sides among the cells of a Poisson–Voronoi tessellation.
    shares = [len(crystal.disclinations(n)) / crystal.is_interior.sum() for n in (5, 7)]
    assert shares == pytest.approx([0.259, 0.199], abs=0.02)
    assert crystal.order == pytest.approx(np.sqrt(np.pi / 24), abs=0.03)  # a walk of six steps


def test_an_edge_dislocation_is_one_pair_at_its_core():
    crystal = crystal_of(dislocated())
    (pair,) = crystal.dislocations
    assert crystal.coordination[pair].tolist() == [5, 7]
    assert np.abs(crystal.position[pair]).max() < 1.5


def test_a_gliding_dislocation_is_tracked_across_its_axis():
    frames = [dislocated(core) for core in range(-4, 5)]
    paths = Trajectories(
        time=np.repeat(np.arange(9) / 4, len(frames[0])),
        id=np.tile(np.arange(len(frames[0])), 9),
        position=np.concatenate(frames),
        interval=0.25,
        end=2,
    )
    run = SimpleNamespace(trajectories=paths, plan=SimpleNamespace(walkable=None))
    (track,) = dislocation_tracks(run, start=0, end=2)
    assert (track.distance, track.angle) == pytest.approx((8, 90), rel=0.1)


def test_no_bond_crosses_a_wall():
    floor = shapely.box(-20, -20, 20, 20) - shapely.box(-15, -0.01, 15, 0.01)
    crystal = crystal_of(as_points(triangular()), floor=floor)
    assert (crystal.position[crystal.bonds, 1].prod(axis=1) > 0).all()


@pytest.mark.parametrize("points", [[], [(0, 0), (1, 1)], [(0, 0), (1, 0), (2, 0), (3, 0)]])
def test_too_few_people_have_no_order(points):
    crystal = crystal_of(points)
    assert np.isnan(crystal.order)
    assert len(crystal.dislocations) == 0
