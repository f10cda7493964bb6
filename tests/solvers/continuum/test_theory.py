"""States whose answer is known in closed form, or from an independent integrator."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from geometry import mesh_plan
from solvers.continuum.physics.parameters import PRESETS
from solvers.continuum.stepper import Stepper
from solvers.models.protocol import DivergedError
from tests.solvers.continuum.rig import Rig, eastwards, primitive
from tests.support import corridor

DESIGN = PRESETS["design"]


def advanced(rig, state, until):
    stepper = Stepper(rig.scheme, state, courant_number=DESIGN.courant_number)
    stepper.advance(until)
    return stepper


def test_a_sparse_group_walks_at_the_free_speed():
    rig = Rig(mesh_plan(corridor(40, 2), size=0.25), DESIGN, eastwards)
    stepper = advanced(rig, rig.state(0.1 * np.exp(-((rig.x - 5) ** 2))), 8)

    def centre():
        return np.average(rig.x, weights=stepper.state[0] * rig.area)

    before = centre()
    stepper.advance(18)
    assert (centre() - before) / 10 == pytest.approx(1.34, rel=0.002)


@pytest.mark.parametrize("density", [0.5, 1.5, 3.0])
def test_an_even_crowd_walks_at_weidmanns_speed(density):
    rig = Rig(mesh_plan(corridor(100, 2), size=0.5), DESIGN, eastwards)
    speed = primitive(advanced(rig, rig.state(density), 10).state)[1]
    weidmann = 1.34 * (1 - np.exp(-1.913 * (1 / density - 1 / 5.4)))
    assert speed[np.abs(rig.x - 50) < 5] == pytest.approx(weidmann, rel=1e-3)


def test_a_jam_at_rest_has_the_hydrostatic_profile():
    m = DESIGN.changed({"push_speed": 0.3})
    rig = Rig(mesh_plan(corridor(12, 1), size=0.1), m, eastwards, capacity=0.0)
    density, speed = primitive(advanced(rig, rig.state(4.0), 60).state)[:2]

    # At rest, dP/dx = ρ f with f = (k_a + γ − 1) V_push. So ∫ dP/ρ rises with slope f.
    beta = m.pressure_exponent
    contact = m.stiff_pressure / m.max_density * (density / m.max_density) ** (beta - 1)
    enthalpy = 2 * m.soft_pressure * density + beta / (beta - 1) * contact
    jam = density > 3.5  # where V has fallen to V_push
    slope, offset = np.polyfit(rig.x[jam], enthalpy[jam], 1)
    assert np.ptp(rig.x[jam]) > 7
    assert slope == pytest.approx(2 * 0.3, rel=0.005)
    assert enthalpy[jam] == pytest.approx(slope * rig.x[jam] + offset, rel=0.01)
    assert np.abs(speed[jam]).max() < 0.005


def test_flow_between_no_slip_walls_has_the_brinkman_profile():
    m = DESIGN.changed({"wall": "no-slip", "viscosity": 0.2, "exit_law": "free"})
    rig = Rig(mesh_plan(corridor(40, 2), size=0.1), m, eastwards)
    speed = primitive(advanced(rig, rig.state(0.05), 9).state)[1]
    layer = np.sqrt(m.viscosity / (m.drive_rate + m.friction - 1))
    profile = 1.34 * (1 - np.cosh((rig.y - 1) / layer) / np.cosh(1 / layer))
    middle = np.abs(rig.x - 25) < 2
    assert speed[middle] == pytest.approx(profile[middle], abs=0.04)


def test_the_papers_crowd_speeds_up_as_its_equations_say_until_the_limit():
    m = PRESETS["paper"].changed({"wall": "slip"})
    rig = Rig(mesh_plan(corridor(200, 2), size=1), m, eastwards)

    def rates(_, state):
        v, p = state
        return -0.1 * v + p + 0.2 * max(3 - v, 0), 0.5 * (v - p)

    far_from_ends = np.abs(rig.x - 120) < 10
    stepper = advanced(rig, rig.state(1.0), 4)
    expected = solve_ivp(rates, (0, 4), [0, 0], rtol=1e-9).y[0, -1]
    assert primitive(stepper.state)[1, far_from_ends] == pytest.approx(expected, rel=0.005)
    stepper.advance(9)
    assert primitive(stepper.state)[1, far_from_ends] == pytest.approx(10)


@pytest.mark.parametrize(
    ("law", "speed", "expected"),
    [
        ("tanh", 0.0, 2 * 1.5 * 7 * np.tanh(1.5 / 5)),
        ("free", 1.2, 2 * 1.5 * 1.2),
        ("free", -2.0, 0.0),
        ("capacity", 1.2, 1.3 * (2 - 0.3)),
        ("capacity", -2.0, 0.0),
    ],
)
def test_each_exit_law_gives_its_flow_and_lets_nobody_in(law, speed, expected):
    m = DESIGN.changed({"exit_law": law})
    rig = Rig(mesh_plan(corridor(4, 2)), m, eastwards, capacity=m.capacity(2))
    state, flow = rig.state(1.5, speed), np.zeros((1, 1))
    rig.scheme.settle(state)
    rig.scheme.stage(state, 0.01, result=state.copy(), flow=flow)
    assert flow[0, 0] == pytest.approx(expected)


def test_a_nan_stops_the_run_and_is_located():
    rig = Rig(mesh_plan(corridor(10, 2), size=0.25), DESIGN, eastwards)
    stepper = advanced(rig, rig.state(1.0), 0.5)
    rig.scheme.nodes.heading[:, np.hypot(rig.x - 7, rig.y - 1).argmin()] = np.nan
    with pytest.raises(DivergedError):
        stepper.advance(1)
    assert np.isfinite(stepper.state).all()
    assert rig.x[stepper.distress.argmax()] == pytest.approx(7, abs=0.3)
