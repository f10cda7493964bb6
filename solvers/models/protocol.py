"""What every evacuation model offers to the loop that runs it."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from analysis.results.folder import SAMPLE_INTERVAL
from analysis.results.people import People
from analysis.results.result import OpeningResult, Peak, PedestrianClass, Point
from analysis.results.vtk_series import Piece
from geometry.building.building import Building
from geometry.building.plan import StairDoors
from geometry.problem.problem import Problem
from geometry.support.arrays import Floats

if TYPE_CHECKING:
    from mpi4py import MPI

    import dolfinx
    import ufl

    from solvers.models.history import History

type State = dict[str, Any]
"""What a checkpoint file keeps. See `analysis.results.checkpoint`."""


class Places(NamedTuple):
    """The names of what a `Sample` measures, in its order, and where the openings are."""

    exits: dict[str, OpeningResult]
    doors: dict[str, OpeningResult]
    lines: list[str]
    areas: list[str]
    storeys: Mapping[str, float] = {}
    """With their elevations."""
    stairs: Sequence[StairDoors] = ()


def places_of(problem: Problem) -> Places:
    """They are small enough to send to every rank."""
    plan = problem.plan
    exits, doors = (
        {
            each.name: OpeningResult(width=each.width, centre=plan.levels.true_point(each.centre))
            for each in openings
        }
        for openings in (plan.exits, plan.doors)
    )
    storeys = {x.name: x.elevation for x in plan.storeys} if isinstance(plan, Building) else {}
    return Places(exits, doors, list(problem.lines), list(problem.areas), storeys, plan.stair_doors)


class Sample(NamedTuple):
    """The crowd at one time, the same on every rank."""

    time: float
    remaining: float
    """Persons not yet out, those who have yet to enter included."""
    evacuated: Floats
    """Persons out so far, for each exit."""
    way_left: float
    """The metres to the exit, summed over everyone inside."""
    probes: Floats
    """Density, v_x and v_y at each probe."""
    crossed: Floats
    """Persons past each door, and then each measuring line, less those who turned back."""
    queues: Floats
    """Persons queueing before each exit, and then each door."""
    areas: Floats
    """Density and mean speed in each measuring area."""
    added: float = 0.0
    """Persons whom terms have added so far, less those taken away."""
    occupants: Floats = np.zeros(0)
    """In a building: persons on each storey, on each stair, and in the rooms of each storey."""


class Fields(NamedTuple):
    """Values at the points of `Model.piece`, as the run folder's frames have them."""

    density: Floats
    velocity: Floats
    propulsion: Floats | None
    pressure: Floats
    travel_time: Floats
    peak_density: Floats
    exposure: Floats
    class_densities: Sequence[Floats] = ()


class Totals(NamedTuple):
    """What only the model knows of its run so far. See `analysis.EvacuationResult`."""

    peak_density: Peak
    exposure: float
    steps: int
    solve_seconds: float
    casualties: int = 0
    person_steps: int | None = None
    stressed: int | None = None
    nodes: int | None = None
    classes: Sequence[PedestrianClass] | None = None
    notices: Sequence[str] | None = None


class DivergedError(ArithmeticError):
    """No step is short enough to keep the state finite and the density non-negative."""


class Model(Protocol):
    """A crowd in motion, as `build_model` makes it. Under MPI, all ranks make each call together.

    Only `step`, `open`, `close` and `restore` change it.

    Attributes:
        comm: the ranks that share it.
        places: the names of its exits, doors, lines and areas, in the order of a `Sample`.
        problem: what it solves, with the `plan` and the whole `mesh`; None on all but rank 0.
        history: its `samples` so far, four a second.
    """

    comm: "MPI.Intracomm"
    places: Places
    problem: Problem | None
    history: "History"

    @property
    def time(self) -> float:
        """In seconds."""

    def step(self, dt: float = SAMPLE_INTERVAL) -> None:
        """Go on by so many seconds, or raise `DivergedError` and keep the last good state."""

    def sample(self) -> Sample:
        """Count the crowd. Until the next step, one rank may ask for this again by itself."""

    def queue(self, opening: str) -> float:
        """The persons who are queueing before the exit or door of this name."""

    def open(self, opening: str) -> None:
        """Open an exit or door that is shut now. The scenario's later closures still come."""

    def close(self, opening: str) -> None:
        """Shut an exit, a door, a stair or a stairwell from now on."""

    def will_add_people(self, until: float) -> bool:
        """Whether terms would bring people onto an empty floor before that time."""

    def piece(self) -> Piece:
        """This rank's piece of the mesh."""

    def fields(self) -> Fields:
        """The fields on that piece."""

    def people(self, *, unfolded: bool = False) -> People | None:
        """The single people, if the model has them. See `Building` for its `unfolded` plan."""

    def trouble_spot(self) -> Point:
        """Where the model diverged, or else where the crowd is densest."""

    def totals(self) -> Totals:
        """The model's own part of the result."""

    def state(self) -> State:
        """On rank 0, all that has changed since the start."""

    def restore(self, state: State | None) -> None:
        """Take up the state that rank 0 gives."""


class ContinuumModel(Model, Protocol):
    """The continuum, whose fields are DOLFINx functions too."""

    @property
    def mesh(self) -> "dolfinx.mesh.Mesh":
        """As the ranks share it."""

    @property
    def ds(self) -> "ufl.Measure":
        """The measure of the outline. `ds(0)` is the walls, and `ds(n)` the plan's nth exit."""

    def function(self, name: str) -> "dolfinx.fem.Function":
        """A field as a continuous, piecewise linear function, with its ghosts up to date.

        It follows the model from step to step, so a form of it need be compiled only once. Use its
        `copy()` to keep a moment. Writing to it does not change the model.

        Args:
            name: density, velocity, propulsion, pressure, travel_time, peak_density, exposure,
                or heading.
        """
