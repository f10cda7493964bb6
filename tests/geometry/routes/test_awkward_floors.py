"""No valid floor hangs the mesher, or gives it a triangle with no area."""

import numpy as np
import pytest
import shapely

from geometry import InputError, find_routes, mesh_plan
from geometry.meshing.triangles import signed_areas
from geometry.support import limits
from tests.support import plan_of


def awkward_floor(seed):
    """Needles, slivers and obstacles that touch, or all but touch, at their corners."""
    random = np.random.default_rng(seed)
    corners, solids = [np.array([0.0, 3.0]), np.array([5.0, 6.0])], []
    for _ in range(random.integers(2, 9)):
        start = (
            corners[random.integers(len(corners))]
            if random.random() < 0.7
            else random.uniform(1, 5, 2)
        )
        start = start + random.choice([0, 1e-9, 1e-5, 1e-3]) * random.normal(size=2)
        end = (start + random.normal(0, 1.2, 2)).clip(0.2, (8, 5.8))
        third = end + random.choice([1e-7, 1e-5, 1e-3, 0.05, 0.6]) * random.normal(size=2)
        solids.append(shapely.Polygon([start, end, third]))
        corners += [end, third]
    return shapely.box(0, 0, 12, 6) - shapely.union_all(solids)


@pytest.mark.parametrize("seed", range(25))
def test_an_awkward_floor_gets_a_sound_mesh(seed):
    plan = plan_of(awkward_floor(seed), (12, 2, 12, 3.2))
    mesh = mesh_plan(plan)
    areas = signed_areas(mesh.points[mesh.triangles])
    assert areas.min() > 1e-5
    assert areas.sum() == pytest.approx(plan.walkable.area, rel=0.01)
    assert np.isfinite(find_routes(plan, mesh).distance).all()


def test_meshing_has_a_time_limit_and_goes_on_afterwards(monkeypatch):
    plan = plan_of(shapely.box(0, 0, 60, 60) - shapely.box(20, 20, 20.5, 21), (60, 2, 60, 4))
    with (
        monkeypatch.context() as patch,
        pytest.raises(InputError, match=r"limit.*tightest at \(20"),
    ):
        patch.setattr(limits, "MESH_SECONDS", 0.001)
        mesh_plan(plan, size=0.05)
    assert mesh_plan(plan, size=2).node_areas.sum() == pytest.approx(3599.5)
