"""What makes a step cheap must not change it: sleeping floor, and the parts of the ranks."""

from mpi4py import MPI

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geometry import Room, Scenario, mesh_plan
from solvers.continuum import kernel_scheme
from solvers.continuum.fem.partition import cut_parts, deal_cells
from solvers.continuum.kernels.activity import reset
from solvers.continuum.model import Continuum
from solvers.continuum.physics.parameters import PRESETS
from solvers.models.registry import MODELS
from tests.support import rooms, two_rooms

DESIGN = PRESETS["design"]


def layout_of(scenario, size=None):
    return MODELS["continuum"].prepare(scenario, DESIGN, mesh_plan(scenario.plan, size=size))


def dealt(layout, ranks):
    return deal_cells(layout.problem, layout.densities.sum(axis=1), ranks)


def test_sleeping_floor_changes_no_digit(monkeypatch):
    layout = layout_of(Scenario(two_rooms(1), people=8, start=(0, 0, 2, 2)))

    def after_six_seconds():
        simulation = Continuum(MPI.COMM_SELF, layout)
        simulation.step(6)
        return simulation.state()["simulation"], simulation._scheme.floor.activity.is_awake.mean()

    skipping, awake = after_six_seconds()
    monkeypatch.setattr(
        kernel_scheme, "reset", lambda activity, is_awake: reset(activity, is_awake=True)
    )
    plain, all_awake = after_six_seconds()
    assert awake < 0.8 and all_awake == 1
    assert np.abs(skipping["passed"]).min() > 0.1  # through the door, and out
    for key in ("nodal", "passed"):
        assert np.array_equal(skipping[key], plain[key])


@pytest.mark.parametrize("ranks", [2, 5])
def test_every_rank_gets_its_share_of_the_floor_the_start_and_the_queue(ranks):
    plan = Room(40, 25).with_exit("south", at=3, width=2).plan()
    layout = layout_of(Scenario(plan, people=99, start=(28, 13, 40, 25)), 0.3)
    rank, mesh = dealt(layout, ranks), layout.problem.mesh
    x, y = mesh.points[mesh.triangles].mean(axis=1).T
    for is_in in (x > 0, (x > 28) & (y > 13), np.hypot(x - 3, y) < 8):
        assert np.bincount(rank[is_in]) / is_in.sum() == pytest.approx([1 / ranks] * ranks, rel=0.1)


@given(rooms(), st.integers(2, 9))
def test_a_part_holds_every_cell_round_its_nodes_and_knows_who_owns_the_rest(room, ranks):
    layout = layout_of(Scenario(room.plan(), people=1), 0.5)
    mesh = layout.problem.mesh
    owner = np.empty(len(mesh.points), int)
    owner[mesh.triangles] = dealt(layout, ranks)[:, None]
    owned = [np.flatnonzero(owner == rank) for rank in range(ranks)]
    for own, part in zip(owned, cut_parts(mesh, owned), strict=True):
        around = mesh.triangles[np.isin(mesh.triangles, own).any(axis=1)]
        assert np.array_equal(part.nodes[part.triangles], around)
        assert np.array_equal(part.owners, owner[part.nodes[len(own) :]])
        assert np.array_equal(np.concatenate(owned)[part.ghosts], part.nodes[len(own) :])
