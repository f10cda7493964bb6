import pytest

from examples.demos import door, functional, rarefaction, slope


def test_greenshields_law_meets_its_exact_rarefaction(tmp_path):
    fine = rarefaction.solve(picture=tmp_path / "fan.png")
    assert fine < 0.01 and fine < rarefaction.solve(mesh_size=1)
    assert (tmp_path / "fan.png").exists()


def test_a_slope_slows_people_by_gravity_over_their_resistance():
    assert slope.walk(0)[10] - slope.walk(0.05)[10] == pytest.approx(9.81 * 0.05 / 2, rel=0.03)


@pytest.mark.parametrize("model", ["continuum", "social-force", "grid"])
def test_the_second_exit_adds_its_capacity_once_it_is_opened(model, tmp_path):
    time, expected = door.solve(model=model, picture=tmp_path / "door.png")
    assert time == pytest.approx(expected, rel=0.02 if model == "continuum" else 0.1)


def test_the_time_spent_is_that_of_a_queue(tmp_path):
    total, miscount = functional.solve(picture=tmp_path / "time.png")
    assert total == pytest.approx(60**2 / (2 * 1.17), rel=0.01) and miscount < 1e-10
