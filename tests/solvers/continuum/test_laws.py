import math

import numpy as np
import pytest
import ufl
from hypothesis import given
from hypothesis import strategies as st

from geometry import InputError, Scenario
from geometry.routes.crowding import Crowding
from solvers import Laws, build_model, simulate
from solvers.continuum.physics import law_table
from solvers.continuum.physics.checked_laws import check_laws
from solvers.continuum.physics.parameters import PRESETS
from tests.support import corridor, two_rooms

DESIGN = PRESETS["design"]
RHO = np.geomspace(1e-3, 30, 2000)


def read(laws, quantity, densities=RHO):
    return law_table.look_up(laws.table, quantity, densities)


@given(st.floats(0.1, 2), st.floats(1.5, 10))
def test_sound_speed_and_enthalpy_follow_from_the_pressure(a, n):
    laws = check_laws(DESIGN, Laws(pressure=lambda rho: 3 + a * rho**n))
    assert read(laws, law_table.SOUND_SPEED) == pytest.approx(
        np.sqrt(a * n * RHO ** (n - 1)), rel=1e-8
    )
    dense = RHO[RHO > 1]  # P(0) is taken off, and leaves its rounding
    assert read(laws, law_table.PRESSURE, dense) == pytest.approx(a * dense**n, rel=1e-8)
    rise = np.diff(read(laws, law_table.ENTHALPY, dense))
    assert rise == pytest.approx(np.diff(a * n / (n - 1) * dense ** (n - 1)), rel=1e-6)


def test_a_kink_is_met_without_overshooting():
    speed = read(check_laws(PRESETS["panic"]), law_table.SPEED, rho := np.linspace(1e-3, 9, 10**5))
    exact = np.maximum(0.3, 1.34 * (1 - np.exp(-1.913 * (1 / rho - 1 / 5.4))))
    assert speed.min() == pytest.approx(0.3, abs=1e-12) and np.diff(speed).max() < 1e-12
    assert np.abs(speed - exact).max() < 1e-3 and np.mean(np.abs(speed - exact) > 1e-9) < 0.005


def test_the_built_in_laws_are_values_like_any_other():
    own = Laws(
        speed=lambda rho: 1.34 * (1 - ufl.exp(-1.913 * (1 / rho - 1 / 5.4))),
        pressure=lambda rho: 0.2 * rho**2 + 2 * (rho / 5.4) ** 10,
    )
    scenario = Scenario(two_rooms(1), people=30, route_choice="quickest")
    times = [simulate(build_model(scenario, laws=laws)).evacuation_time for laws in (None, own)]
    assert times[1] == pytest.approx(times[0], rel=1e-9)


def test_a_lone_walker_and_the_routes_take_the_laws_speed(monkeypatch):
    seen, factor = [], Crowding.factor
    monkeypatch.setattr(Crowding, "factor", lambda *a: seen.append(factor(*a)) or seen[-1])
    scenario = Scenario(corridor(10, 4), density=2, route_choice="quickest")
    laws = Laws(speed=lambda rho: 2 * (1 - rho / 5.4))
    model = build_model(scenario, laws=laws, parameters={"V0": 1, "exit_law": "free"})
    assert seen[0] == pytest.approx(1 / (1 - 2 / 5.4), rel=0.01)
    model.step(6)
    assert np.hypot(*model.fields().velocity.T).max() > 1.5
    assert "replaces the parameter V0" in " ".join(simulate(model, until=6).notices)


@pytest.mark.parametrize(
    ("laws", "message"),
    [
        (Laws(speed=lambda rho: 1 - rho / 2), "speed law is negative at 2.00"),
        (Laws(speed=lambda rho: ufl.sqrt(3 - rho)), "speed law is not finite at 3.00"),
        (Laws(speed=lambda rho: 1 / rho), "above 20 m/s at 0.000"),
        (Laws(speed=lambda rho: rho), "nobody would walk"),
        (Laws(pressure=lambda rho: rho * (8 - rho)), "pressure law falls at 4.00"),
        (Laws(pressure=lambda rho: rho**2 - 1), "pressure law is negative at 0.000"),
        (Laws(pressure=lambda rho: rho / (6 - rho)), r"pressure law \D+ at (6.00|5.99)"),
        (Laws(pressure=lambda rho: ufl.conditional(rho > 3, 1 + rho, rho)), "jumps at (3.00|2.99)"),
        (Laws(speed=lambda rho: math.exp(-rho)), "use ufl.exp"),
        (Laws(speed=lambda rho: max(0, 1 - rho / 5.4)), "use ufl.exp"),
        (Laws(speed=1.3), "cannot be read"),
        ({"speed": abs}, "must be Laws"),
    ],
)
def test_a_law_that_makes_no_sense_is_refused(laws, message):
    with pytest.raises(InputError, match=message):
        build_model(Scenario(corridor(4, 2)), laws=laws)
