"""What the drivers give a model, and what they ask of it."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

from analysis.results.people import People
from analysis.results.vtk_series import Piece
from geometry.meshing.mesh import FloorMesh
from geometry.routes import Routes
from geometry.routes.router import Router
from geometry.scenario import Scenario
from geometry.support.arrays import Floats

type Point = tuple[float, float]
type State = dict[str, Any]


class Problem(NamedTuple):
    """A scenario made ready to run. Of ranks that share a run, only rank 0 holds it."""

    scenario: Scenario
    mesh: FloorMesh
    router: Router
    routes: Routes
    probes: Floats
    """Points with shape (n, 2)."""
    layout: Any
    """What the model has prepared for all its runs."""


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


class DivergedError(ArithmeticError):
    """No step is short enough to keep the state finite and the density non-negative."""


class Simulation(Protocol):
    """A model in motion. Under MPI, every method is collective."""

    def advance(self, until: float) -> None:
        """Go on to exactly this time, or raise `DivergedError` and keep the last good state."""

    def sample(self) -> Sample:
        """Count the crowd."""

    def piece(self) -> Piece:
        """This rank's piece of the problem's mesh."""

    def fields(self) -> Mapping[str, Floats]:
        """The fields at the nodes of that piece."""

    def people(self) -> People | None:
        """The single people, if the model has them."""

    def trouble_spot(self) -> Point:
        """Where the model diverged, or else where the crowd is densest."""

    def state(self) -> State:
        """On rank 0, all that has changed since the start. See `analysis.results.checkpoint`."""

    def restore(self, state: State | None) -> None:
        """Take up the state that rank 0 gives."""

    def figures(self) -> dict[str, Any]:
        """The model's own entries in the summary, the peak density among them."""
