"""The continuum model as the drivers see it: from a scenario to head counts and fields."""

import sys
from collections.abc import Mapping
from typing import Any

from mpi4py import MPI

import numpy as np
import petsc4py

if "petsc4py.PETSc" not in sys.modules:
    # Left to itself, PETSc would start on all ranks together, and wait for those that sleep.
    petsc4py.init(["crowdfem", "-no_signal_handler"], comm=MPI.COMM_SELF)

from geometry.interpolation import locate, spread
from geometry.shapes import Floats
from solvers.continuum.domain import distribute
from solvers.continuum.layout import DENSITY, EMPTY, MOMENTUM, PROPULSION, STATE_ROWS
from solvers.continuum.parameters import ContinuumParameters
from solvers.continuum.scheme import Scheme
from solvers.continuum.stepper import Stepper
from solvers.continuum.update import pressures
from solvers.simulation import Census, Point, Site


class ContinuumSimulation:
    """Implements `solvers.simulation.Simulation`. Only rank 0 has the site."""

    def __init__(
        self, comm: MPI.Intracomm, parameters: ContinuumParameters, site: Site | None
    ) -> None:
        self._comm = comm
        self._domain = distribute(comm, site and site.mesh)
        self._site, self._free_speed = site, parameters.free_speed
        nodal = self._domain.scatter(site and _nodal_data(site))
        self._points, heading = nodal[:, 0:2], nodal[:, 2:4]
        self._distance, density = nodal[:, 4].copy(), nodal[:, 5]
        widths, door_cuts, probes = comm.bcast(site and _shared_data(site))

        capacity = np.array([parameters.capacity(width) for width in widths])
        self._exit_count = len(widths) - len(door_cuts)
        self._scheme = Scheme(
            self._domain, parameters, heading=heading, capacity=capacity, door_cuts=door_cuts
        )
        state = np.zeros((STATE_ROWS, len(density)))
        state[DENSITY] = density
        self._stepper = Stepper(self._scheme, state, courant_number=parameters.courant_number)
        self._probe_nodes, self._probe_weights = self._owned_part(*probes)
        self._peak, self._peak_time = density.copy(), np.zeros(len(density))

    def advance(self, until: float) -> None:
        """Go on to this time."""
        self._stepper.advance(until)
        density = self._stepper.state[DENSITY]
        self._peak_time[density > self._peak] = until
        np.maximum(self._peak, density, out=self._peak)

    def census(self) -> Census:
        """Count the crowd."""
        state = self._stepper.state
        people = state[DENSITY] * self._scheme.nodes.area
        at_probes = (state[:PROPULSION, self._probe_nodes] * self._probe_weights).sum(axis=2)
        sums = np.append(at_probes.T, [people.sum(), (people * self._distance).sum()])
        self._comm.Allreduce(MPI.IN_PLACE, sums)
        probes = sums[:-2].reshape(-1, 3)
        probes[:, 1:] = _velocity(probes[:, 0], probes[:, 1:])
        evacuated = self._stepper.passed[: self._exit_count].copy()
        return Census(self._stepper.time, float(sums[-2]), evacuated, float(sums[-1]), probes)

    def fields(self) -> Mapping[str, Floats] | None:
        """On rank 0, the fields. Velocity and propulsion read zero on empty floor."""
        whole = self._domain.gather(np.vstack([self._stepper.state, self._peak]).T)
        if whole is None or self._site is None:
            return None
        density = whole[:, DENSITY].copy()
        return {
            "density": density,
            "velocity": _velocity(density, whole[:, MOMENTUM : MOMENTUM + 2]),
            "propulsion": whole[:, PROPULSION : PROPULSION + 2] * _is_occupied(density),
            "pressure": pressures(density, self._scheme.model),
            "travel_time": self._site.routes.distance / self._free_speed,
            "peak_density": whole[:, STATE_ROWS],
        }

    def people(self) -> None:
        """A fluid has none."""

    def trouble_spot(self) -> Point:
        """Where the steps failed, or else where the crowd is densest."""
        distress = self._stepper.distress
        return self._highest(self._stepper.state[DENSITY] if distress is None else distress)[1]

    def figures(self) -> dict[str, Any]:
        """The model's own entries in the summary."""
        peak, place, time = self._highest(self._peak)
        return {
            "peak_density": peak,
            "peak_density_at": place,
            "peak_density_time_s": time,
            "casualties": 0,
            "steps": self._stepper.steps,
            "nodes": self._domain.space.dofmap.index_map.size_global,
        }

    def _highest(self, values: Floats) -> tuple[float, Point, float]:
        """A nodal field's maximum, its place, and the time of the peak density there."""
        best = [
            (float(values[node]), tuple(self._points[node].tolist()), float(self._peak_time[node]))
            for node in np.argsort(values)[-1:]
        ]
        return max(self._comm.allreduce(best))

    def _owned_part(self, nodes: np.ndarray, weights: Floats) -> tuple[np.ndarray, Floats]:
        """Local numbers for the nodes of an interpolation, with no weight on other ranks' nodes."""
        is_same = nodes[..., None] == self._domain.original
        return is_same.argmax(axis=-1), weights * is_same.any(axis=-1)


def _nodal_data(site: Site) -> Floats:
    density = spread(site.mesh, area=site.scenario.start_area, amount=site.scenario.people)
    return np.column_stack([site.mesh.points, site.routes.heading, site.routes.distance, density])


def _shared_data(site: Site) -> tuple[list[float], Floats, tuple[np.ndarray, Floats]]:
    plan = site.scenario.plan
    widths = [opening.width for opening in plan.exits + plan.doors]
    cuts = np.array([door.cut(plan.walkable) for door in plan.doors]).reshape(-1, 2, 2)
    return widths, cuts, locate(site.mesh, site.probes)


def _is_occupied(density: Floats) -> np.ndarray:
    return density[:, None] > 1000 * EMPTY


def _velocity(density: Floats, momentum: Floats) -> Floats:
    return momentum / (density[:, None] + EMPTY) * _is_occupied(density)
