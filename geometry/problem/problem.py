"""A scenario made ready to run: all that any model reads."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from geometry.building.capacity import CapacityParameters
from geometry.building.doors import stair_door_names
from geometry.building.plan import FloorPlan
from geometry.meshing.mesh import FloorMesh
from geometry.problem.gates import Gates, find_gates
from geometry.problem.openness import openness
from geometry.problem.parameters import CrowdParameters
from geometry.problem.routing import RouteRules
from geometry.routes.router import Router
from geometry.scenario import Scenario
from geometry.scenario.source import Source
from geometry.shapes.operations import Area
from geometry.support.arrays import Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """Of ranks that share a run, only the first holds it.

    Attributes:
        sources: the groups, and then the inflows.
        last_event: the time after which nobody starts or arrives, and no opening changes.
        start_density: the highest, in persons/m², at which groups are spread.
        speed_factor: of the floor, at points with shape (n, 2).
        narrow_gaps: those that are too narrow for some source.
        lines, areas, probes: where to measure. In a building, all places are on the unfolded plan.
        trigger: the point from which stress spreads, if any.
        may_shut_doors: whether the scenario or a script can.
        is_of_first_release: whether that began the run, so that its speed classes must be kept.
    """

    plan: FloorPlan
    mesh: FloorMesh
    sources: tuple[Source, ...]
    people: float
    last_event: float
    start_density: float
    speed_factor: Callable[[Floats], Floats]
    gates: Gates
    narrow_gaps: tuple[shapely.LineString, ...]
    router: Router
    rules: RouteRules
    lines: Mapping[str, shapely.LineString]
    areas: Mapping[str, Area]
    probes: Floats
    trigger: tuple[float, float] | None
    may_shut_doors: bool
    is_of_first_release: bool

    @property
    def slowest_speed(self) -> float:
        """Of anyone, on open floor."""
        return min(s.speed.bounds[0] if s.speed else self.rules.speed for s in self.sources)

    @property
    def node_speed_factor(self) -> Floats:
        """That of the floor round each node, which may lie partly on a flight."""
        mesh, levels = self.mesh, self.plan.levels
        slow = self.speed_factor(mesh.places) / levels.speed_factor(mesh.places)
        return slow / mesh.node_means(1 / levels.speed_factors[:, 0])

    def time_gap_factor(self, competition: float) -> Floats:
        """At each node. On open floor, people cut their time gap by the share `competition`."""
        if competition == 0:
            return np.ones(len(self.mesh.points))
        return 1 - competition * openness(self.plan, self.mesh.places)

    @property
    def expected_time(self) -> float:
        """A rough guess at the run's length, by which to space what is recorded."""
        routes, exits = self.router.routes(), len(self.plan.exits)
        served = np.bincount(routes.exit, self.mesh.node_areas, exits)
        queue = float((self.people * served / served.sum() / self.rules.flows[:exits]).max())
        if self.plan.stair_doors:
            queue = max(queue, self._longest_queue_for_a_stair())
        return float(self.last_event + routes.distance.max() / self.slowest_speed + queue)

    def _longest_queue_for_a_stair(self) -> float:
        routes, openings = self.router.routes(), self.plan.exits + self.plan.doors
        on_stairs = stair_door_names(self.plan)
        share, longest = self.mesh.node_areas / self.mesh.node_areas.sum(), 0.0
        for opening, flow in zip(openings, self.rules.flows, strict=True):
            if opening.name in on_stairs and flow > 1e-6:
                node = np.abs(self.mesh.places - opening.centre).sum(axis=1).argmin()
                is_behind = routes.distance > routes.distance[node]
                is_behind &= routes.exit == routes.exit[node]
                longest = max(longest, self.people * share[is_behind].sum() / flow)
        return longest


def pose_problem(
    scenario: Scenario,
    parameters: CrowdParameters,
    mesh: FloorMesh,
    probes: Sequence[Sequence[float]] = (),
    *,
    is_scripted: bool = False,
) -> Problem:
    """Lay a scenario on a mesh of its plan."""
    outlet_width = {exit: line.length for exits, line in scenario.outlets for exit in exits}
    firsts = {exit: exits[0] for exits, _ in scenario.outlets for exit in exits}
    plan, trigger = scenario.plan, scenario.trigger
    return Problem(
        plan=scenario.plan,
        mesh=mesh,
        sources=scenario.sources,
        people=scenario.people,
        last_event=scenario.last_event,
        start_density=scenario.densest[0],
        speed_factor=scenario.speed_factor,
        gates=find_gates(scenario, parameters),
        narrow_gaps=scenario.narrow_gaps,
        router=Router(scenario.plan, mesh, scenario.speed_factor, scenario.narrow_gaps),
        rules=RouteRules(
            destinations=list(dict.fromkeys(source.destination for source in scenario.sources)),
            timetable=scenario.timetable,
            is_quickest=scenario.route_choice == "quickest",
            exit_widths=np.array([outlet_width[exit] for exit in sorted(outlet_width)]),
            wholes=np.array([firsts.get(n, n) for n in range(len(scenario.openings))]),
            flows=typical_flows(scenario, parameters),
            speed=parameters.free_speed,
            avoidance=parameters.avoidance,
        ),
        lines=scenario.lines,
        areas=scenario.areas,
        probes=np.reshape([plan.require_walkable(at, "The probe") for at in probes], (-1, 2)),
        trigger=plan.require_walkable(trigger, "The trigger") if trigger else None,
        may_shut_doors=is_scripted or bool(scenario.timetable.spans),
        is_of_first_release=scenario.is_of_first_release,
    )


def typical_flows(scenario: Scenario, parameters: CapacityParameters) -> Floats:
    """Roughly the persons/s through each exit and door."""
    flows = np.array([parameters.typical_flow(opening.width) for opening in scenario.openings])
    for exits, line in scenario.outlets:
        widths = np.array([scenario.plan.exits[exit].width for exit in exits])
        flows[list(exits)] = parameters.typical_flow(line.length) * (widths / widths.sum())
    on_stairs = scenario.plan.levels.speed_factor(np.array([x.centre for x in scenario.openings]))
    flows *= np.minimum(on_stairs * max(parameters.free_speed / parameters.full_flow_speed, 1), 1)
    flows[list(scenario.flow_rates_by_index)] = list(scenario.flow_rates_by_index.values())
    return flows
