"""What every agent model offers to the code that runs it."""

from typing import Any, Protocol

from analysis.results.people import People
from geometry.support.arrays import Floats, Indices


class Crowd(Protocol):
    """People in motion."""

    @property
    def time(self) -> float:
        """In seconds."""

    @property
    def evacuated(self) -> Floats:
        """The persons out so far, for each exit."""

    @property
    def casualties(self) -> int:
        """The persons who have fallen."""

    @property
    def steps(self) -> int:
        """The steps taken."""

    @property
    def person_steps(self) -> int:
        """The people inside, summed over those steps."""

    def advance(self, until: float) -> None:
        """Go on to this time."""

    def stress(self, ids: Indices) -> None:
        """Change the behaviour of these calm people, by their numbers, for good."""

    def set_open(self, opening: int, is_open: bool) -> bool:
        """Open or shut an exit or door, by its index. Returns whether that changed anything."""

    def way_left(self) -> float:
        """The metres to the exit, summed over everyone who still walks."""

    def queues(self) -> Floats:
        """For each exit and then each door, the persons who head for it next and are queueing."""

    def state(self) -> dict[str, Any]:
        """All that has changed since the start. See `analysis.results.checkpoint`."""

    def restore(self, state: dict[str, Any]) -> None:
        """Take up the `state` of a crowd with the same layout and seed."""

    def people(self) -> People:
        """Everyone on the floor, in the order of their numbers. A building is unfolded."""
