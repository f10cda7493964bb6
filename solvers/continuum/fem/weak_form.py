"""The whole method, in UFL. The `ufl` back end solves these forms, and the kernels are held to it.

The unknowns U = (ρ, (ρ + ε) v, p) are continuous and piecewise linear, and ε is `EMPTY`. With the
flux F = (ρv, ρ v⊗v + P I, 0) and the sources S, the equations read ∂U/∂t + ∇·F = S. For each test
function φ, and with a lumped mass,

    ∫ ∂U/∂t·φ = Σ_edges θ F̂·(φ_head − φ_tail) − Σ_edges (1 − θ) Σ_ends F_wall·φ
                − Σ_outline F_out·φ + ∫ S·φ.

F̂ is the upwind flux through the face that an edge crosses, and θ says how far the gates there stand
open. A sum over edges is an integral whose quadrature points are their midpoints. There, a value
and a gradient give the values at both ends, and a Crouzeix–Raviart function has the edge's data.
On a flight, the two integrals run along the slope.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import ufl
from ufl import as_vector, conditional, dot, grad, gt, inner, max_value, min_value, perp, sqrt
from ufl.core.expr import Expr

from solvers.continuum.fem.assembly import AT_VERTICES
from solvers.continuum.fem.upwinding import Side, hll, norm, piston, reconstructed, unit
from solvers.continuum.fem.viscosity import NO_SLIP_PENALTY
from solvers.continuum.kernels.arrays import EMPTY
from solvers.continuum.physics.coefficients import Coefficients
from solvers.continuum.physics.crowd_physics import Physics
from solvers.continuum.physics.equations import LEAST_ROOM
from solvers.continuum.physics.laws import THINNEST, applied, slope

lumped = ufl.dx(metadata=AT_VERTICES)
at_midpoints = ufl.dx(
    metadata={
        "quadrature_rule": "custom",
        "quadrature_points": np.array([[0.5, 0.5], [0, 0.5], [0.5, 0]]),
        "quadrature_weights": np.full(3, 1 / 6),
    }
)

type Function = Any


class Floor(NamedTuple):
    """The functions that all the classes share. `edge`, `face` and `edge_mass` live on edges.

    Attributes:
        mass: m_i = ∫ φ_i, in plan.
        stretch: the same along the slope, over that.
        wall: ∫ φ_i n ds over the walls.
        exits: the same over an exit. A node between two exits has its second in a second function.
        edge: from the tail to the head.
        face: the normal of the edge's face, times its length.
        edge_mass: what `at_midpoints` weighs the edge with.
        bounds: `girth` and `stiffness`, as `Nodes` has them.
        mixture: the total density and its enthalpy; None if one class has the floor to itself.
    """

    mass: Function
    stretch: Function
    wall: Function
    exits: list[Function]
    edge: Function
    face: Function
    edge_mass: Function
    bounds: Function
    mixture: Function | None


class Pedestrians(NamedTuple):
    """The functions of one class.

    Attributes:
        state: U.
        route: the heading e, the factor on their speed, η and s of `felt_density`, and k_a.
        crowd: ρ, v_x and v_y, where ρ is zero on empty floor.
        slopes: the gradient of that, as a continuous function.
        laplacian: of v.
        open_edges: θ.
        open_exits: θ, for each of the floor's `exits`.
    """

    state: Function
    route: Function
    crowd: Function
    slopes: Function
    laplacian: Function
    open_edges: Function
    open_exits: list[Function]


class WeakForm:
    """The expressions and forms of one class, in the order in which a stage works them out."""

    def __init__(
        self, physics: Physics, model: Coefficients, floor: Floor, own: Pedestrians
    ) -> None:
        self._physics, self._model, self._floor, self._own = physics, model, floor, own
        self._total = own.state[0] if floor.mixture is None else floor.mixture[0]
        self._here = self._side(own.crowd, self._total)
        self._p = as_vector([own.state[3], own.state[4]])
        self._e, self._speed_factor = as_vector([own.route[0], own.route[1]]), own.route[2]
        self._if_occupied = conditional(gt(own.crowd[0], 0), 1.0, 0.0)

    def crowd(self) -> Expr:
        """At the nodes, with the limits on speed."""
        state, model = self._own.state, self._model
        v = as_vector([state[1], state[2]]) / (state[0] + EMPTY)
        if model.top_speed < math.inf:
            top = self._speed_factor * model.top_speed
            v *= top / max_value(norm(v), top)
        if (most := model.speed_limit) < math.inf:
            v = as_vector([max_value(-most, min_value(most, each)) for each in v])
        return as_vector([conditional(gt(state[0], EMPTY), state[0], 0), *v])

    def slopes(self, test: ufl.Argument) -> ufl.Form:
        """The lumped projection of the gradient."""
        return self._if_occupied * inner(grad(self._own.crowd), test) / self._floor.mass * lumped

    def laplacian(self, test: ufl.Argument) -> ufl.Form:
        """Its weak form, to be divided by the lumped mass."""
        return -inner(grad(self._here.velocity), grad(test)) * ufl.dx

    def flux(self) -> Expr:
        """F̂ at the middle of each edge, in persons/s and their momentum."""
        floor = self._floor
        (tail, head), slopes = self._crowd_at_ends(), self._ends(self._own.slopes)
        totals = self._ends(self._total)
        left = self._side(reconstructed(tail, head, dot(slopes[0], floor.edge)), totals[0])
        right = self._side(reconstructed(head, tail, -dot(slopes[1], floor.edge)), totals[1])
        return norm(floor.face) * hll(left, right, unit(floor.face))

    def outflow(self, exit: Function) -> Expr:
        """The persons/s that would leave each node, if the exit stood wide open."""
        return self._here.density * self._exit_speed(exit) * norm(exit)

    def transport(self, flux: ufl.Argument, test: ufl.Argument) -> ufl.Form:
        """The first sum, as a matrix that takes θ F̂ from each tail and gives it to the head."""
        floor = self._floor
        return dot(flux, dot(grad(test), floor.edge)) / floor.edge_mass * at_midpoints

    def residual(self, test: ufl.Argument) -> ufl.Form:
        """All the rest of the right-hand side."""
        for_flux = as_vector([test[0], test[1], test[2]])
        for_v, for_p = as_vector([test[1], test[2]]), as_vector([test[3], test[4]])
        inertia, stretch = self._own.state[0] + EMPTY, self._floor.stretch
        return (
            self._on_edges(for_v) / self._floor.edge_mass * at_midpoints
            - dot(self._through_outline(), for_flux) / self._floor.mass * lumped
            + stretch * inertia * dot(self._acceleration(), for_v) * lumped
            + stretch * dot(self._propulsion_change(), for_p) * lumped
        )

    def rate(self) -> Expr:
        """A bound at each node, in 1/s, on how fast the state changes."""
        model, v, p = self._model, self._here.velocity, self._p
        turning = model.chirality**2 * (2 * dot(p, p) + dot(v, v))
        reaction = model.friction + self._own.route[5] + model.propulsion_rate + turning
        girth, stiffness = self._floor.bounds
        waves, viscous = girth * (norm(v) + self._here.sound), stiffness * model.viscosity
        return reaction + self._if_occupied * max_value(waves + viscous, waves / 2 + 2 * viscous)

    def _acceleration(self) -> Expr:
        model, v, e = self._model, self._here.velocity, self._e
        gap_factor, space, rate = (self._own.route[n] for n in (3, 4, 5))
        room = 1 + self._total * ((gap_factor - 1) / model.max_density - space)
        felt = gap_factor * self._total / max_value(room, LEAST_ROOM)
        walking = max_value(applied(self._physics.laws.speed, max_value(felt, THINNEST)), 0)
        target = (rate + model.net_friction) * self._speed_factor * walking
        friction = -model.friction * v
        drive = max_value(target - rate * dot(v, e), 0) * e
        viscosity = model.viscosity * self._laplacian_with_walls()
        return friction + self._p + drive + viscosity

    def _laplacian_with_walls(self) -> Expr:
        own, wall, bend = self._own, self._floor.wall / self._floor.mass, self._own.laplacian
        if self._physics.parameters.wall == "no-slip":  # after Nitsche (1971)
            across = as_vector([dot(own.slopes[n, :], wall) for n in (1, 2)])
            bend = bend + across - NO_SLIP_PENALTY * dot(wall, wall) * self._here.velocity
        return self._if_occupied * (bend - dot(bend, unit(wall)) * unit(wall))

    def _propulsion_change(self) -> Expr:
        model, v, p = self._model, self._here.velocity, self._p
        relaxation = model.propulsion_rate * (v - p)
        chirality = -(model.chirality**2) * dot(perp(p), v) * perp(p)
        panic = (
            model.panic_strength
            * conditional(gt(self._total, model.critical_density), 1, 0)
            * self._e
        )
        return relaxation + chirality + panic

    def _through_outline(self) -> Expr:
        floor, here = self._floor, self._here
        flux = norm(floor.wall) * piston(here, unit(floor.wall), 0)
        for exit, share in zip(floor.exits, self._own.open_exits, strict=True):
            flux += norm(exit) * piston(here, unit(exit), share * self._exit_speed(exit))
        return flux

    def _on_edges(self, test: Expr) -> Expr:
        """The shut part of a face is a wall. In a mixture, pressure acts as the force −ρ∇h."""
        floor, share, power = self._floor, self._own.open_edges, 0
        ends = zip(
            (1, -1), self._crowd_at_ends(), self._ends(self._total), self._ends(test), strict=True
        )
        for sign, crowd, total, own_test in ends:
            _, *push = piston(self._side(crowd, total), sign * unit(floor.face), 0)
            force = -(1 - share) * norm(floor.face) * as_vector(push)
            if floor.mixture is not None:
                force -= share * crowd[0] * dot(grad(floor.mixture[1]), floor.edge) / 2 * floor.face
            power += dot(force, own_test)
        return power

    def _exit_speed(self, exit: Function) -> Expr:
        model, arriving = self._model, dot(self._here.velocity, unit(exit))
        if model.is_exit_tanh:
            return model.exit_speed * ufl.tanh(self._total / model.critical_density)
        return max_value(max_value(arriving, (arriving + self._here.sound) / 2), 0)

    def _side(self, crowd: Expr, total: Expr) -> Side:
        law, is_alone = self._physics.laws.pressure, self._floor.mixture is None
        density = max_value(crowd[0] if is_alone else total, THINNEST)
        pressure = applied(law, density) - self._physics.checked.rest_pressure if is_alone else 0
        sound = sqrt(max_value(slope(law, density), 0))
        return Side(crowd[0], as_vector([crowd[1], crowd[2]]), sound, pressure)

    def _ends(self, function: Expr) -> tuple[Expr, Expr]:
        half = dot(grad(function), self._floor.edge) / 2
        return function - half, function + half

    def _crowd_at_ends(self) -> list[Expr]:
        """Rounding must not put anyone on empty floor."""
        ends = self._ends(self._own.crowd)
        return [as_vector([conditional(gt(w[0], EMPTY / 2), w[0], 0), w[1], w[2]]) for w in ends]


def face_form(floor: Floor, centre: Function, test: ufl.Argument) -> ufl.Form:
    """An edge's face runs from the centre of one cell, by the edge's middle, to the other's."""
    half = perp(centre - ufl.SpatialCoordinate(centre.function_space.mesh))
    weight = ufl.CellVolume(centre.function_space.mesh) / 3
    return ufl.sign(dot(half, floor.edge)) * dot(half, test) / weight * at_midpoints
