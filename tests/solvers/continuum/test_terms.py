import math

import numpy as np
import pytest
import ufl
from ufl import dot, dx, grad

from geometry import Closure, Group, InputError, Scenario
from solvers import Laws, Outcome, build_model, run_evacuation, simulate
from tests.support import corridor

PLAN = corridor(6, 4)


class Made:
    def __init__(self, equation, form, implicit=False):
        self.equation, self.form, self.implicit = equation, form, implicit


def shut_in(*terms, **crowd):
    """People who walk nowhere, so that only the terms act."""
    scenario = Scenario(PLAN, closures=[Closure(opening="exit east", opens_at=999)], **crowd)
    still = Laws(speed=lambda rho: 0.001, pressure=lambda rho: 0)
    return build_model(scenario, terms=terms, laws=still, mesh_size=0.25)


@pytest.mark.parametrize("implicit", [False, True])
def test_a_sink_decays_exponentially_beside_empty_floor_and_is_counted(implicit):
    sink = Made("mass", lambda u, w: -0.5 * u.density * w * dx, implicit)
    model = shut_in(sink, groups=[Group(people=6, area=(0, 0, 2, 4), speed=x) for x in (0.1, 0.2)])
    result = simulate(model, until=2)
    assert result.remaining == pytest.approx(12 / math.e, rel=1e-3)
    assert result.people == pytest.approx(12 + result.added) == result.remaining
    assert model.fields().density.min() >= 0


@pytest.mark.parametrize("implicit", [False, True])
def test_stiff_diffusion_damps_a_mode_at_its_rate(implicit):
    model = shut_in(
        Made("mass", lambda u, w: -2 * dot(grad(u.density), grad(w)) * dx, implicit),
        people=12,
        start=(0, 0, 3, 4),
    )
    mode = np.cos(np.pi * model.piece().points[:, 0] / 6) * model.problem.mesh.node_areas
    before = mode @ model.fields().density
    result = simulate(model, until=1)
    assert mode @ model.fields().density / before == pytest.approx(
        math.exp(-2 * (np.pi / 6) ** 2), rel=5e-3
    )
    assert (
        result.remaining == pytest.approx(12 + result.added, abs=1e-10) and abs(result.added) < 1e-6
    )


@pytest.mark.parametrize(
    ("term", "speed"),
    [
        # In steady walking, 2 (V − v) + f = 0 for an acceleration, and f/γ_p stands for one.
        (Made("momentum", lambda u, w: -50 * dot(u.velocity, w) * dx, True), 1.34 / 26),
        (
            Made("momentum", lambda u, w: -dot(u.velocity, u.velocity) * w[0] * dx, True),
            math.sqrt(1 + 2 * 1.34) - 1,
        ),
        (Made("propulsion", lambda u, w: -2 * dot(u.heading, w) * dx), 1.34 - 0.5),
    ],
)
def test_a_term_sets_the_steady_speed(term, speed):
    scenario = Scenario(corridor(20, 4), people=1, start=(0, 0, 19, 4))
    model = build_model(
        scenario,
        terms=[term],
        probes=[(14, 2)],
        mesh_size=0.5,
        parameters={"courant_number": 0.08 if speed < 0.1 else 1},
    )
    model.step(1 if speed < 0.1 else 8)
    assert model.sample().probes[0, 1] == pytest.approx(speed, rel=0.02)


def late_source(rate):
    def form(u, w):
        return ufl.conditional(ufl.And(u.time > 10, u.time < 14), rate / 4, 0) * w * u.ds(1)

    return Made("mass", form)


def test_a_run_waits_for_people_whom_a_term_adds_later_and_resumes_only_with_that_term(tmp_path):
    options = {"scenario": Scenario(PLAN, people=2), "out": tmp_path, "mesh_size": 0.5}
    whole = simulate(build_model(options["scenario"], terms=[late_source(2)], mesh_size=0.5))
    assert whole.added == pytest.approx(8, rel=0.01) and whole.evacuation_time > 13
    assert whole.evacuated + whole.remaining == pytest.approx(whole.people, abs=1e-10)

    first = run_evacuation(terms=[late_source(2)], max_time=12, **options)
    assert first.result.outcome == Outcome.TIME_LIMIT and first.evacuation_time is None
    assert first.summary["terms"][0]["equation"] == "mass"
    same, other_law = [late_source(2)], Laws(speed=lambda rho: 1.34 * (1 - rho / 5.4))
    for other in (
        {},
        {"terms": [late_source(3)]},
        {"terms": same, "laws": other_law},
        {"terms": same, "backend": "ufl"},
    ):
        with pytest.raises(InputError, match=r"other settings: (terms|laws|backend)"):
            run_evacuation(resume=True, **options | other)
    resumed = run_evacuation(terms=same, resume=True, **options).result
    assert (resumed.evacuation_time, resumed.people) == pytest.approx(
        (whole.evacuation_time, whole.people), rel=1e-12
    )


@pytest.mark.parametrize("implicit", [False, True])
@pytest.mark.parametrize(
    ("form", "reason"),
    [
        (lambda u, w: -w * dx, "takes away more people"),
        (lambda u, w: ufl.sqrt(u.density - 9) * w * dx, "is not finite"),
    ],
)
def test_a_term_that_breaks_the_run_is_named(form, reason, implicit):
    result = simulate(shut_in(Made("mass", form, implicit), people=4, start=(0, 0, 2, 2)))
    assert result.outcome == Outcome.DIVERGED and result.remaining == pytest.approx(4, abs=1e-3)
    assert f"The term Made {reason}" in result.notices[0]


@pytest.mark.parametrize(
    ("term", "message"),
    [
        (Made("energy", None), "Use mass, momentum, propulsion"),
        (Made("mass", lambda u, w: u.density * w), "must return a UFL form"),
        (Made("mass", lambda u, w: u.density * dx), "linear in the test function"),
        (Made("mass", lambda u, w: w * w * dx), "no valid form"),
        (Made("momentum", lambda u, w: w * dx), "is a vector"),
        (Made("mass", lambda u, w: w("+") * ufl.dS), "dx and ds only"),
        (Made, r"Write Made\(\)"),
        (abs, "has no equation"),
    ],
)
def test_a_bad_term_is_refused_before_anything_is_written(term, message, tmp_path):
    with pytest.raises(InputError, match=message):
        run_evacuation(Scenario(PLAN), terms=[term], out=tmp_path / "run")
    assert not (tmp_path / "run").exists()
