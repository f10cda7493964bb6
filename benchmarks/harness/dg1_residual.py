"""The crowd's equations as a DOLFINx user would first write them: discontinuous linear elements.

It is the yardstick for the cost of a step, so it takes the cheap choices: a Rusanov flux, no
limiter, second-degree quadrature, and no solve with the mass matrix.
"""

from collections.abc import Callable

import mpi4py.MPI  # noqa: F401

import dolfinx
import numpy as np
import ufl
from ufl import as_vector, avg, dot, grad, inner, jump, max_value

from solvers.continuum.physics.parameters import ContinuumParameters


def dg1_residual(mesh: dolfinx.mesh.Mesh, m: ContinuumParameters) -> Callable[[], object]:
    """A function that assembles the residual once, for a crowd that fills the floor."""
    state = dolfinx.fem.Function(dolfinx.fem.functionspace(mesh, ("DG", 1, (5,))))
    state.x.array.reshape(-1, 5)[:] = [1.0, 0.8, 0.1, 0.8, 0.1]
    e = dolfinx.fem.Function(dolfinx.fem.functionspace(mesh, ("Lagrange", 1, (2,))))
    e.x.array[:] = np.sqrt(0.5)
    test, n = ufl.TestFunction(state.function_space), ufl.FacetNormal(mesh)
    rho, momentum, p = state[0], as_vector([state[1], state[2]]), as_vector([state[3], state[4]])
    conserved, test_conserved = (as_vector([f[0], f[1], f[2]]) for f in (state, test))
    test_v, test_p = as_vector([test[1], test[2]]), as_vector([test[3], test[4]])
    v = momentum / rho

    contact = m.stiff_pressure * (rho / m.max_density) ** m.pressure_exponent
    pressure = m.soft_pressure * rho**2 + contact
    signal = abs(dot(v, n)) + ufl.sqrt(
        2 * m.soft_pressure * rho + m.pressure_exponent * contact / rho
    )
    stress = ufl.outer(momentum, v) + pressure * ufl.Identity(2)
    flux = ufl.as_matrix(
        [[momentum[k] for k in (0, 1)], *([stress[j, k] for k in (0, 1)] for j in (0, 1))]
    )
    upwind = dot(avg(flux), n("+")) + max_value(signal("+"), signal("-")) / 2 * jump(conserved)

    room = 1 / rho - 1 / m.max_density
    walking = max_value(m.push_speed, m.free_speed * (1 - ufl.exp(-m.speed_decay * room)))
    v_max = walking * (m.drive_rate + m.friction - 1) / m.drive_rate
    acceleration = -m.friction * v + p + m.drive_rate * max_value(v_max - dot(v, e), 0) * e
    propulsion = (
        m.propulsion_rate * (v - p)
        - m.chirality**2 * (dot(p, p) * v - dot(p, v) * p)
        + ufl.conditional(ufl.gt(rho, m.critical_density), m.panic_strength, 0) * e
    )
    viscous_flux = dot(avg(grad(v)), n("+")) - 4 / ufl.FacetArea(mesh)("+") * jump(v)

    cells = inner(flux, grad(test_conserved)) + rho * dot(acceleration, test_v)
    cells += dot(propulsion, test_p) - m.viscosity * inner(grad(v), grad(rho * test_v))
    facets = m.viscosity * dot(viscous_flux, jump(rho * test_v)) - dot(upwind, jump(test_conserved))
    walls = -pressure * dot(n, test_v)
    form = dolfinx.fem.form(
        cells * ufl.dx(degree=2) + facets * ufl.dS(degree=2) + walls * ufl.ds(degree=2)
    )
    residual = np.zeros_like(state.x.array)
    return lambda: dolfinx.fem.assemble_vector(residual, form)
