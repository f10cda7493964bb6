"""The two back ends share no flux, force or gate, so each checks the other."""

import numpy as np
import pytest
import ufl

from geometry import Closure, Group, Room, Scenario, mesh_plan
from solvers import Laws, build_model, simulate
from solvers.continuum.kernels.arrays import WALL
from solvers.continuum.ufl_scheme import UflScheme
from tests.solvers.continuum.rig import EVERY_TERM, Rig
from tests.support import python, summary_in, two_rooms

MODEL = EVERY_TERM.changed({"critical_density": 2.0, "wall": "no-slip"})
OWN = Laws(speed=lambda rho: 1.2 * ufl.exp(-rho / 2), pressure=lambda rho: 1 + rho**1.5)


@pytest.mark.parametrize(("laws", "body_areas"), [(None, [1.0]), (OWN, [1.0]), (None, [1.0, 0.5])])
def test_a_stage_of_the_kernels_equals_the_weak_form_at_every_node(laws, body_areas):
    room = Room(4, 3).with_exit("east", at=1.5, width=1).with_exit("east", at=2.3, width=0.6)
    mesh = mesh_plan(room.with_pillar(2, 1.4, radius=0.4).plan(), size=0.2)
    options = {"laws": laws, "body_areas": body_areas, "capacity": 0.7}
    kernels, forms = (
        Rig(mesh, MODEL, lambda x, y: (np.cos(x * y), np.sin(x * y)), **options | more)
        for more in ({}, {"scheme_type": UflScheme})
    )
    for rig in (kernels, forms):
        rig.scheme.nodes.gap_factor[:] = 0.7 + 0.3 * np.sin(rig.x + rig.y)
        for nodes, resolve in zip(rig.scheme.class_nodes, [(0.1, 0.3), (-0.05, 6)], strict=False):
            nodes.resolve[:] = resolve
    random, size = np.random.default_rng(1), (len(kernels.x), 5)
    values = [
        random.uniform([0.1, -2, -2, -1, -1], [4 / len(body_areas), 2, 2, 1, 1], size)
        for _ in body_areas
    ]
    state = np.vstack([kernels.state(*each.T) for each in values])
    after, flows = np.empty_like(state), np.zeros((2, len(body_areas), 2))
    rate = kernels.scheme.survey(state, is_all_awake=True)
    kernels.scheme.stage(state, 1.0, result=after, flow=flows[0])

    assert forms.scheme.survey(state) == pytest.approx(rate, rel=1e-9)
    expected = forms.scheme.change(flows[1])
    assert np.abs(after - state - expected).max() < 1e-9 * np.abs(expected).max()
    assert flows[0] == pytest.approx(flows[1], rel=1e-9)
    assert flows[0].sum(axis=0).max() == pytest.approx(0.7)


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(two_rooms(0.8), people=12, start=(2, 1, 5, 4)),
        Scenario(
            two_rooms(1),
            groups=[Group(people=5, speed=1.0), Group(people=5, delay=1)],
            closures=[Closure(opening="door 1", closes_at=1, opens_at=3)],
        ),
    ],
    ids=["a gate", "a mixture and a closure"],
)
def test_whole_runs_agree(scenario):
    models = [build_model(scenario, backend=name, mesh_size=0.5) for name in ("kernels", "ufl")]
    kernels, forms = map(simulate, models)
    assert forms.evacuation_time == pytest.approx(kernels.evacuation_time, rel=1e-3)
    assert forms.evacuated + forms.remaining == pytest.approx(scenario.people, abs=1e-10)
    assert models[1].fields().density.min() >= 0


def test_the_command_runs_the_forms_on_three_ranks_and_resumes_on_one(tmp_path):
    room = Room(4, 3).with_exit("east", at=1.5, width=1)
    room.write(tmp_path / "room.geo")
    command = ["-m", "solvers.evacuate", "room.geo", "--people", 8, "--mesh-size", 0.5]
    command += ["--backend", "ufl", "--no-pictures", "--all-ranks", "--out", "run"]
    assert python(*command, "--max-time", 4, ranks=3, cwd=tmp_path).returncode == 3
    assert summary_in(tmp_path / "run")["ranks"] == 3
    assert python(*command, "--resume", cwd=tmp_path).returncode == 0
    kernels = simulate(build_model(Scenario(room.plan(), people=8), mesh_size=0.5))
    summary = summary_in(tmp_path / "run")
    assert summary["backend"] == "ufl"
    assert summary["evacuation_time_s"] == pytest.approx(kernels.evacuation_time, rel=1e-3)


def test_the_faces_round_every_node_close():
    rig = Rig(
        mesh_plan(Room(4, 3).with_exit("east", at=1, width=1).plan()), MODEL, lambda x, y: (1, 0)
    )
    edges, boundary = rig.scheme.floor.edges, rig.scheme.floor.boundary
    outwards = np.zeros(len(rig.x), complex)
    np.add.at(outwards, edges.ends, (edges.normal * edges.length)[:, None] * [1, -1])
    np.add.at(outwards, boundary.node, boundary.normal * boundary.length)
    assert np.abs(outwards).max() < 1e-13
    assert boundary.length[boundary.opening != WALL].sum() == pytest.approx(1)
