"""The kernels against the same residual, written in UFL and assembled by DOLFINx.

On linear elements, a value and a gradient at the middle of an edge give the values at both ends.
So a sum over edges is a one-point integral over facets.
"""

import mpi4py.MPI  # noqa: F401

import dolfinx
import numpy as np
import pytest
import ufl
from ufl import as_vector, conditional, dot, grad, gt, inner, max_value, min_value, perp, sqrt

from geometry import Room, mesh_plan
from solvers.continuum.kernels.arrays import EMPTY, WALL
from tests.solvers.continuum.rig import EVERY_TERM, Rig

MODEL = EVERY_TERM.changed({"critical_density": 2.0, "push_speed": 0.3})
MIDPOINT = {"quadrature_degree": 1}


def pressure(rho):
    contact = (rho / MODEL.max_density) ** MODEL.pressure_exponent
    return MODEL.soft_pressure * rho**2 + MODEL.stiff_pressure * contact


def sound_speed(rho):
    rho = ufl.variable(rho)
    return sqrt(ufl.diff(pressure(rho), rho))


def hll(left, right, n):
    """The textbook form, for states (ρ, v_x, v_y)."""

    def parts(w):
        u, c, conserved = (
            w[1] * n[0] + w[2] * n[1],
            sound_speed(w[0]),
            w[0] * as_vector([1, w[1], w[2]]),
        )
        return u - c, u + c, conserved, u * conserved + pressure(w[0]) * as_vector([0, n[0], n[1]])

    (slow_l, fast_l, u_l, f_l), (slow_r, fast_r, u_r, f_r) = parts(left), parts(right)
    slow, fast = min_value(min_value(slow_l, slow_r), 0), max_value(max_value(fast_l, fast_r), 0)
    return (fast * f_l - slow * f_r + slow * fast * (u_r - u_l)) / (fast - slow)


def reconstructed(near, far, slope):
    def limiter(upwind, downwind):
        least = min_value(2 * min_value(abs(upwind), abs(downwind)), abs(upwind + downwind) / 2)
        return conditional(gt(upwind * downwind, 0), ufl.sign(downwind) * least, 0)

    jump = far - near
    change = [limiter(2 * slope[k] - jump[k], jump[k]) / 2 for k in range(3)]
    evenness = 4 * near[0] * far[0] / (near[0] + far[0]) ** 2
    return near + as_vector([min_value(change[0], near[0]), *(evenness * c for c in change[1:])])


def assembled(form, width):
    return dolfinx.fem.assemble_vector(dolfinx.fem.form(form)).array.reshape(-1, width).copy()


def function(mesh, values, element=("Lagrange", 1)):
    result = dolfinx.fem.Function(dolfinx.fem.functionspace(mesh, (*element, values.shape[1:])))
    result.x.array[:] = values.ravel()
    return result


def ufl_rates(rig, values, heading):
    """d/dt of ρ, (ρ + EMPTY) v and p at each node, without the terms on the outline."""
    mesh = rig.domain.space.mesh
    w, p, e = function(mesh, values[:, :3]), function(mesh, values[:, 3:]), function(mesh, heading)
    rho, v = w[0], as_vector([w[1], w[2]])
    test3, test2 = ufl.TestFunction(w.function_space), ufl.TestFunction(p.function_space)
    area = assembled(test2[0] * ufl.dx + test2[1] * ufl.dx, 2)[:, :1]
    slopes = function(mesh, np.zeros((len(values), 3, 2)))
    projection = assembled(inner(grad(w), ufl.TestFunction(slopes.function_space)) * ufl.dx, 6)
    slopes.x.array[:] = (projection / area).ravel()
    laplacian = function(mesh, assembled(-inner(grad(v), grad(test2)) * ufl.dx, 2) / area)
    cells = np.arange(mesh.topology.index_map(2).size_local, dtype=np.int32)
    centre = function(mesh, dolfinx.mesh.compute_midpoints(mesh, 2, cells)[:, :2], ("DG", 0))

    # The face of an edge joins the centres of the two cells beside it.
    edge = ufl.FacetArea(mesh) * perp(ufl.FacetNormal(mesh))

    def ends(f):
        return (f - dot(grad(f), edge) / 2)("+"), (f + dot(grad(f), edge) / 2)("+")

    (left, right), (left_slope, right_slope) = ends(w), ends(slopes)
    face = perp(centre("-") - centre("+"))
    flux = sqrt(dot(face, face)) * hll(
        reconstructed(left, right, dot(left_slope, edge("+"))),
        reconstructed(right, left, -dot(right_slope, edge("+"))),
        face / sqrt(dot(face, face)),
    )
    received = dot(flux, (dot(grad(test3), edge) / ufl.FacetArea(mesh))("+"))
    transport = assembled(received * ufl.dS(metadata=MIDPOINT), 3)

    m = MODEL
    room = 1 / rho - 1 / m.max_density
    walking = max_value(m.push_speed, m.free_speed * (1 - ufl.exp(-m.speed_decay * room)))
    v_max = walking * (m.drive_rate + m.friction - 1) / m.drive_rate
    drive = m.drive_rate * max_value(v_max - dot(v, e), 0) * e
    force = (rho + EMPTY) * (-m.friction * v + p + drive + m.viscosity * laplacian)
    turning = m.chirality**2 * dot(perp(p), v) * perp(p)
    panic = conditional(gt(rho, m.critical_density), m.panic_strength, 0) * e
    lumped = ufl.dx(metadata={"quadrature_rule": "vertex", "quadrature_degree": 1})
    transport[:, 1:] += assembled(dot(force, test2) * lumped, 2)
    change = assembled(dot(m.propulsion_rate * (v - p) - turning + panic, test2) * lumped, 2)
    return np.hstack([transport, change]) / area


def test_a_stage_equals_the_residual_assembled_from_ufl():
    plan = Room(4, 3).with_exit("east", at=1.5, width=1).with_pillar(2, 1.4, radius=0.4).plan()
    mesh = mesh_plan(plan, size=0.2)
    rig = Rig(mesh, MODEL, lambda x, y: (np.cos(x * y), np.sin(x * y)))
    random = np.random.default_rng(1)
    values = random.uniform([0.1, -2, -2, -1, -1], [4, 2, 2, 1, 1], (len(rig.x), 5))
    state = rig.state(*values.T)
    after = np.empty_like(state)
    rig.scheme.settle(state)
    rig.scheme.stage(state, 1.0, result=after, flow=np.zeros((1, 1)))

    by_dof = np.argsort(rig.domain.dofs)
    expected = ufl_rates(rig, values[by_dof], rig.scheme.nodes.heading.T[by_dof])[rig.domain.dofs]
    inside = ~np.isin(np.arange(len(rig.x)), rig.scheme.floor.boundary.node)
    assert inside.sum() > 200
    assert (after - state).T[inside] == pytest.approx(expected[inside], rel=1e-9, abs=1e-9)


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
