"""One row of the table of results."""

from typing import NamedTuple

HEADER = "| Figure | Measured | Result | Target |\n|---|---|---|---|"


class Figure(NamedTuple):
    """A `value`, as a rule the ratio of the two things that were `measured`, and its bounds."""

    name: str
    measured: str
    value: float
    at_least: float | None = None
    at_most: float | None = None

    @property
    def row(self) -> str:
        """In Markdown."""
        target, is_met = "", True
        if self.at_least is not None:
            target, is_met = f"≥ {self.at_least:g}", self.value >= self.at_least
        if self.at_most is not None:
            target, is_met = f"≤ {self.at_most:g}", self.value <= self.at_most
        value = f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.3g}"
        return (
            f"| {self.name} | {self.measured} | {value} | {target}{'' if is_met else ', missed'} |"
        )
