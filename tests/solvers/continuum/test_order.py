"""The order of accuracy, against a manufactured solution with every term switched on."""

from functools import cache

import numpy as np
import pytest
import sympy as sp

from geometry import mesh_plan
from solvers.continuum import scheme
from solvers.continuum.kernel_scheme import KernelScheme
from solvers.continuum.stepper import Stepper
from tests.solvers.continuum.rig import EVERY_TERM, Rig, fitted_order, primitive
from tests.support import corridor

SIDE, END = 2.0, 0.4


@cache
def manufactured(m):
    """The solution, its heading, and the source that makes it solve the equations."""
    x, y, t = sp.symbols("x y t")
    a, b = sp.pi * x / SIDE, sp.pi * y / SIDE
    rho = 2.4 + 0.5 * sp.sin(a + 2 * t) * sp.cos(0.7 * b + 0.3)
    shape = [sp.sin(a) * sp.cos(b), sp.cos(2 * a) * sp.sin(b)]
    if m.wall == "no-slip":
        shape = [sp.sin(a) * sp.sin(b), sp.sin(2 * a) * sp.sin(b)]
    v = sp.Matrix([0.5 * sp.cos(2 * t) * shape[0], -0.4 * (1 + t) * shape[1], 0])
    p = sp.Matrix([0.6 + 0.3 * sp.sin(b - t), 0.5 * sp.cos(a + t), 0])
    e = sp.Matrix([sp.cos(0.4 * x - 0.3 * y), sp.sin(0.4 * x - 0.3 * y), 0])

    pressure = m.soft_pressure * rho**2
    pressure += m.stiff_pressure * (rho / m.max_density) ** m.pressure_exponent
    walking = m.free_speed * (1 - sp.exp(-m.speed_decay * (1 / rho - 1 / m.max_density)))
    v_max = walking * (m.drive_rate + m.friction - 1) / m.drive_rate
    mass = rho.diff(t) + (rho * v[0]).diff(x) + (rho * v[1]).diff(y)
    velocity = (
        v.diff(t)
        + v[0] * v.diff(x)
        + v[1] * v.diff(y)
        + m.friction * v
        - p
        - m.drive_rate * sp.Max(v_max - v.dot(e), 0) * e
        + sp.Matrix([pressure.diff(x), pressure.diff(y), 0]) / rho
        - m.viscosity * (v.diff(x, 2) + v.diff(y, 2))
    )
    propulsion = (
        p.diff(t)
        + m.propulsion_rate * (p - v)
        + m.chirality**2 * p.cross(v).cross(p)
        - m.panic_strength * e  # the density is above the threshold everywhere
    )
    source = [mass, *(rho * velocity + v * mass)[:2], *propulsion[:2]]
    return (
        sp.lambdify((x, y, t), [rho, *v[:2], *p[:2]]),
        sp.lambdify((x, y), e[:2]),
        sp.lambdify((x, y, t), source, cse=True),
    )


class ForcedScheme(KernelScheme):
    source = 0.0

    def stage(self, state, dt, *, result, flow):
        super().stage(state, dt, result=result, flow=flow)
        result += dt * self.source


def errors(parameters, size):
    """The mean error of ρ, v and p in a closed square, on an unstructured mesh."""
    exact, heading, source = manufactured(parameters)
    mesh = mesh_plan(corridor(SIDE, SIDE), size=size)
    vars(mesh)["exit_edges"] = ()
    rig = Rig(mesh, parameters, heading, scheme_type=ForcedScheme)
    stepper = Stepper(
        rig.scheme, rig.state(*exact(rig.x, rig.y, 0.0)), courant_number=parameters.courant_number
    )
    times, dt = np.linspace(0, END, round(16 * END / size) + 1, retstep=True)
    for time in times[1:]:
        rig.scheme.source = rig.nodal(source(rig.x, rig.y, time - dt / 2))
        stepper.advance(time)
    return np.abs(primitive(stepper.state) - rig.nodal(exact(rig.x, rig.y, END))) @ rig.area


@pytest.mark.parametrize("wall", ["slip", "no-slip"])
@pytest.mark.parametrize("is_implicit", [False, True])
def test_smooth_flow_converges_at_second_order(wall, is_implicit, monkeypatch):
    monkeypatch.setattr(scheme, "_IMPLICIT_FROM", 0 if is_implicit else np.inf)
    sizes = [0.1, 0.05, 0.025]
    orders = fitted_order(sizes, [errors(EVERY_TERM.changed({"wall": wall}), h) for h in sizes])
    print("orders of ρ, v_x, v_y, p_x, p_y:", orders.round(2))
    assert orders.min() > 1.8
