"""What every agent model offers to the code that runs it."""

from typing import Protocol

from analysis.people import People
from geometry.shapes import Floats


class Crowd(Protocol):
    """People in motion.

    Attributes:
        time: in seconds.
        evacuated: the persons out so far, for each exit.
        casualties: the persons who have fallen.
        steps: the steps taken.
        person_steps: the people inside, summed over those steps.
    """

    @property
    def time(self) -> float: ...
    @property
    def evacuated(self) -> Floats: ...
    @property
    def casualties(self) -> int: ...
    @property
    def steps(self) -> int: ...
    @property
    def person_steps(self) -> int: ...

    def advance(self, until: float) -> None:
        """Go on to this time."""

    def way_left(self) -> float:
        """The metres to the exit, summed over everyone who still walks."""

    def people(self) -> People:
        """Everyone on the floor, in the order of their numbers."""
