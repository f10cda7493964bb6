"""The continuum model as the drivers see it: from a scenario to head counts and fields."""

import sys
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from mpi4py import MPI

import numpy as np
import petsc4py

if "petsc4py.PETSc" not in sys.modules:
    # Left to itself, PETSc would start on all ranks together, and wait for those that sleep.
    petsc4py.init(["crowdfem", "-no_signal_handler"], comm=MPI.COMM_SELF)

from analysis.vtk_series import Piece
from geometry.compiled import typed_once
from geometry.heap import return_freed_memory
from geometry.routes.dispatch import GETTING_GOING
from geometry.shapes import Floats
from solvers.continuum.domain import distribute
from solvers.continuum.gauges import gauge_weights, tally
from solvers.continuum.guidance import Guidance
from solvers.continuum.layout import DENSITY, EMPTY, MOMENTUM, PROPULSION, STATE_ROWS
from solvers.continuum.parameters import ContinuumParameters
from solvers.continuum.partition import deal_cells
from solvers.continuum.phases import pressures
from solvers.continuum.reserves import Reserves
from solvers.continuum.scheme import Scheme
from solvers.continuum.stepper import Stepper
from solvers.peaks import Peaks
from solvers.simulation import Census, Point, Site, State


class ContinuumSimulation:
    """Implements `solvers.simulation.Simulation`. Only rank 0 has the site."""

    def __init__(
        self, comm: MPI.Intracomm, parameters: ContinuumParameters, site: Site | None
    ) -> None:
        self._comm, self._free_speed = comm, parameters.free_speed
        cell_ranks = deal_cells(site, comm.size) if site and comm.size > 1 else None
        domain = distribute(comm, site and site.mesh, cell_ranks)
        shared = comm.bcast(site and _shared(site))
        self._cuts, self._kinds, sources, self._probe_count, self._opening_count = shared
        self._bulks = np.array([kind.bulk for kind in self._kinds])
        has_standing = any(source.start and not source.is_inflow for source in sources)
        self._scheme = scheme = Scheme(
            domain, parameters, self._cuts, bulks=self._bulks.tolist(), has_standing=has_standing
        )
        # DOLFINx's mesh would keep a fifth of the memory.
        self._domain = domain = replace(domain, space=None)
        return_freed_memory()
        self._points = domain.part.points[: len(domain.dofs)]
        factor = domain.scatter(site and site.scenario.speed_factor(site.mesh.points))
        for fluid, kind in zip(scheme.fluids, self._kinds, strict=True):
            fluid.nodes.pace[:] = factor * kind.speed / parameters.free_speed
        self._gauges = domain.scatter(site and gauge_weights(site)).T.tocsr()

        state = np.zeros((STATE_ROWS * len(self._kinds), len(self._points)))
        densities = domain.scatter(site and site.layout.densities)
        self._reserves = Reserves(scheme, sources, densities, self._bulks)
        self._reserves.release(state, 0.0)
        self._guidance = Guidance(domain, scheme, self._kinds, site)
        self._guidance.update(0.0, lambda: _summed(state)[DENSITY] * scheme.nodes.area)
        self._stepper = Stepper(scheme, state, courant_number=parameters.courant_number)
        self._peaks, self._tally = Peaks(len(self._points)), typed_once(tally)

    def advance(self, until: float) -> None:
        """Go on to this time."""
        stepper, area = self._stepper, self._scheme.nodes.area
        if self._reserves.release(stepper.state, (stepper.time + until) / 2):
            self._scheme.survey(stepper.state)
        self._guidance.update(stepper.time, lambda: _summed(stepper.state)[DENSITY] * area)
        stepper.advance(until)
        density = self._density()
        self._peaks.add(
            until, density, density if self._scheme.floor.mixture is None else self._packing()
        )

    def census(self) -> Census:
        """Count the crowd."""
        stepper, guidance, exits = self._stepper, self._guidance, len(self._cuts.exit_gates)
        totals, queues = np.zeros(2), np.zeros(self._opening_count)
        for fluid in self._scheme.fluids:
            route = guidance.distance[fluid.number], guidance.opening[fluid.number]
            state = stepper.state[fluid.rows]
            totals += self._tally(state, fluid.nodes, *route, self._free_speed, queues)
        passed, gauges = stepper.passed.copy(), self._read_gauges()
        parts = [totals, queues, gauges, passed]
        if self._comm.size > 1:
            sums = np.concatenate([part.ravel() for part in parts])
            self._comm.Allreduce(MPI.IN_PLACE, sums)
            for part, summed in zip(
                parts, np.split(sums, np.cumsum([p.size for p in parts])), strict=False
            ):
                part[:] = summed.reshape(part.shape)
        if len(gauges):
            gauges[:, 1:] = _per_person(gauges[:, 1:], gauges[:, 0])
        return Census(
            time=stepper.time,
            remaining=float(totals[0]) + self._reserves.people,
            evacuated=passed[:, :exits].sum(axis=0),
            way_left=float(totals[1]),
            probes=gauges[: self._probe_count, :3],
            crossed=np.abs(passed[:, exits:]).sum(axis=0),
            queues=queues * (stepper.time > GETTING_GOING),
            areas=gauges[self._probe_count :, ::3],
        )

    def fields(self) -> Mapping[str, Floats]:
        """Velocity and propulsion are means over the people, or zero."""
        by_fluid = self._stepper.state.reshape(-1, STATE_ROWS, len(self._points))
        density, (peak, _, exposure) = self._density(), self._peaks.rows
        propulsion = (by_fluid[:, PROPULSION:] * by_fluid[:, DENSITY, None]).sum(axis=0)
        fields = {
            "density": density,
            "velocity": _per_person(by_fluid[:, MOMENTUM:PROPULSION].sum(axis=0).T, density),
            "propulsion": _per_person(propulsion.T, density),
            "pressure": pressures(self._packing(), self._scheme.model),
            "travel_time": self._guidance.nearest.distance / self._free_speed,
            "peak_density": peak,
            "exposure": exposure,
        }
        if len(by_fluid) > 1:
            fields |= {f"density_{n}": own for n, own in enumerate(by_fluid[:, DENSITY], 1)}
        if halo := self._scheme.halo:
            return {name: halo.with_ghosts(values) for name, values in fields.items()}
        return fields

    def piece(self) -> Piece:
        """The cells whose first corner this rank owns."""
        nodes, points, _, triangles, _, _ = self._domain.part
        return Piece(points, triangles[triangles[:, 0] < len(self._points)], nodes)

    def people(self) -> None:
        """A fluid has none."""

    def trouble_spot(self) -> Point:
        """Where the steps failed, or else where the crowd is densest."""
        distress = self._stepper.distress
        return self._highest(self._density() if distress is None else distress)[1]

    def figures(self) -> dict[str, Any]:
        """The model's own entries in the summary."""
        peak, place, time = self._highest(self._peaks.rows[0])
        exposure = float(self._peaks.rows[2] @ self._scheme.nodes.area)
        return {
            "peak_density": peak,
            "peak_density_at": place,
            "peak_density_time_s": time,
            "exposure_person_s": self._comm.allreduce(exposure),
            "casualties": 0,
            "steps": self._stepper.steps,
            "nodes": self._domain.index_map.size_global,
            "fluids": [kind._asdict() for kind in self._kinds],
        }

    def state(self) -> State:
        """On rank 0, what a checkpoint keeps, in the mesh's own numbering."""
        stepper = self._stepper
        return {
            "nodal": self._domain.gather(np.vstack([self._peaks.rows, stepper.state]).T),
            "clock": [stepper.time, stepper.steps],
            "passed": self._comm.allreduce(stepper.passed),
            "released": self._reserves.released,
            "routes": self._guidance.state(),
        }

    def restore(self, state: State | None) -> None:
        """The reverse of `state`, on any number of ranks."""
        stepper = self._stepper
        nodal = self._domain.scatter(state and state["nodal"]).T
        self._peaks.rows[:], stepper.state[:] = nodal[:3], nodal[3:]
        shared = state and [state[key] for key in ("clock", "passed", "released")]
        (stepper.time, stepper.steps), passed, released = self._comm.bcast(shared)
        stepper.passed[:], self._peaks.time = passed * (self._comm.rank == 0), stepper.time
        self._reserves.restore(released)
        self._guidance.restore(state and state["routes"])
        self._scheme.survey(stepper.state)

    def _density(self) -> Floats:
        rows = self._stepper.state[DENSITY::STATE_ROWS]
        density = rows.sum(axis=0) if len(rows) > 1 else rows[0]
        return density + self._reserves.standing() if self._reserves.people else density

    def _packing(self) -> Floats:
        """The density with each person weighed by their size."""
        return self._bulks @ self._stepper.state[DENSITY::STATE_ROWS] + self._scheme.standing

    def _read_gauges(self) -> Floats:
        """ρ, ρ v_x, ρ v_y and ρ |v| at each gauge."""
        if self._gauges.shape[0] == 0:
            return np.zeros((0, 4))
        by_fluid = self._stepper.state.reshape(-1, STATE_ROWS, len(self._points))
        momenta = by_fluid[:, MOMENTUM:PROPULSION]
        speeds = np.linalg.norm(momenta, axis=1).sum(axis=0)
        return self._gauges @ np.column_stack([self._density(), *momenta.sum(axis=0), speeds])

    def _highest(self, values: Floats) -> tuple[float, Point, float]:
        """A nodal field's maximum, its place, and the time of the peak density there."""
        highest = np.flatnonzero(values == values.max(initial=0))[-1:]
        best = [
            (
                float(values[node]),
                tuple(self._points[node].tolist()),
                self._peaks.rows[1, node].item(),
            )
            for node in highest
        ]
        return max(self._comm.allreduce(best))


def _shared(site: Site) -> tuple[Any, ...]:
    layout, counts = site.layout, (len(site.probes), len(site.scenario.openings))
    return layout.cuts, layout.kinds, layout.sources, *counts


def _summed(state: Floats) -> Floats:
    return state.reshape(-1, STATE_ROWS, state.shape[1]).sum(axis=0)


def _per_person(amounts: Floats, density: Floats) -> Floats:
    return amounts / np.where(density > 1000 * EMPTY, density + EMPTY, np.inf)[:, None]
