"""What makes a step cheap must not change it: sleeping floor, and the parts of the ranks."""

from mpi4py import MPI

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geometry import Room, Scenario
from solvers.continuum import scheme
from solvers.continuum.fem.partition import cut_parts, deal_cells
from solvers.continuum.kernels.activity import reset
from solvers.continuum.model import ContinuumModel
from solvers.continuum.physics.parameters import PRESETS
from solvers.running.preparation import prepare_problem
from tests.support import rooms, two_rooms

DESIGN = PRESETS["design"]


def test_sleeping_floor_changes_no_digit(monkeypatch):
    problem = prepare_problem(Scenario(two_rooms(1), people=12, start=(0, 0, 2, 2)), DESIGN)

    def after_six_seconds():
        simulation = ContinuumModel(MPI.COMM_SELF, DESIGN, problem)
        simulation.advance(6)
        return simulation.state(), simulation._scheme.floor.activity.is_awake.mean()

    skipping, awake = after_six_seconds()
    monkeypatch.setattr(scheme, "reset", lambda activity, is_awake: reset(activity, is_awake=True))
    plain, all_awake = after_six_seconds()
    assert awake < 0.8 and all_awake == 1
    assert np.abs(skipping["passed"]).min() > 0.1  # through the door, and out
    for key in ("nodal", "passed"):
        assert np.array_equal(skipping[key], plain[key])


@pytest.mark.parametrize("ranks", [2, 5])
def test_every_rank_gets_its_share_of_the_floor_the_start_and_the_queue(ranks):
    plan = Room(40, 25).with_exit("south", at=3, width=2).plan()
    problem = prepare_problem(
        Scenario(plan, people=99, start=(28, 13, 40, 25)), DESIGN, mesh_size=0.3
    )
    rank, (x, y) = (
        deal_cells(problem, ranks),
        problem.mesh.points[problem.mesh.triangles].mean(axis=1).T,
    )
    for is_in in (x > 0, (x > 28) & (y > 13), np.hypot(x - 3, y) < 8):
        assert np.bincount(rank[is_in]) / is_in.sum() == pytest.approx([1 / ranks] * ranks, rel=0.1)


@given(rooms(), st.integers(2, 9))
def test_a_part_holds_every_cell_round_its_nodes_and_knows_who_owns_the_rest(room, ranks):
    problem = prepare_problem(Scenario(room.plan(), people=1), DESIGN, mesh_size=0.5)
    mesh, owner = problem.mesh, np.empty(len(problem.mesh.points), int)
    owner[mesh.triangles] = deal_cells(problem, ranks)[:, None]
    owned = [np.flatnonzero(owner == rank) for rank in range(ranks)]
    for own, part in zip(owned, cut_parts(mesh, owned), strict=True):
        around = mesh.triangles[np.isin(mesh.triangles, own).any(axis=1)]
        assert np.array_equal(part.nodes[part.triangles], around)
        assert np.array_equal(part.owners, owner[part.nodes[len(own) :]])
        assert np.array_equal(np.concatenate(owned)[part.ghosts], part.nodes[len(own) :])
