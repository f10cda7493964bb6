"""What the page edits: shapes on storeys, and the choices for a run."""

import hashlib
import json
from typing import Annotated, Any, Literal, Self

import shapely
from pydantic import Field, model_validator

from geometry.support.record import Positive, Record

type Ring = list[tuple[float, float]]
type Kind = Literal["floor", "wall", "furniture", "column", "start", "exit", "door", "area", "line"]

AREAS = ("floor", "furniture", "start", "area")
_FEWEST_POINTS = dict.fromkeys(AREAS, 3) | {"column": 1}


class Shape(Record):
    """An `area` or a `line` is one that the scenario file refers to by name.

    Attributes:
        points: the corners of an area, the ends of a wall or an opening, or a column's centre.
        size: a wall's thickness, or a column's diameter.
    """

    kind: Kind
    points: Ring
    name: str = ""
    size: Positive | None = None
    holes: list[Ring] = Field(default_factory=list)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if len(self.points) < _FEWEST_POINTS.get(self.kind, 2) or any(
            len(x) < 3 for x in self.holes
        ):
            raise ValueError(f"this {self.kind} has too few points")
        if self.size is None and self.kind in ("wall", "column"):
            raise ValueError(f"this {self.kind} needs a size")
        return self

    @property
    def geometry(self) -> shapely.Geometry:
        """What it covers, before any door is cut through it."""
        if self.kind in AREAS:
            return shapely.Polygon(self.points, self.holes)
        if self.kind == "column":
            return shapely.Point(self.points[0]).buffer((self.size or 0) / 2)
        line = shapely.LineString(self.points)
        return (
            line.buffer((self.size or 0) / 2, cap_style="square") if self.kind == "wall" else line
        )


class DrawnStorey(Record):
    """The one floor of a plan has no name.

    Attributes:
        source: the `[plan]` table from which it was read, with a path from the editor's folder.
        digest: of its shapes at that time.
    """

    name: str = ""
    shapes: list[Shape]
    source: dict[str, Any] | None = None
    digest: str = ""

    @classmethod
    def as_read(cls, name: str, shapes: list[Shape], source: dict[str, Any]) -> Self:
        """A storey that has not been edited yet."""
        return cls(name=name, shapes=shapes, source=source, digest=_digest(shapes))

    @property
    def is_as_read(self) -> bool:
        """Whether its source still describes it."""
        return self.source is not None and self.digest == _digest(self.shapes)


class Drawing(Record):
    """All that is saved.

    Attributes:
        name: the path at which it is saved, from the editor's folder and with no suffix.
        people: None leaves the size of the crowd to the scenario, or to the default density.
        scenario: the text of the scenario file that was opened. What the page cannot edit is kept.
        scenario_folder: that to which its paths are relative.
        has_own_crowd: whether that file has groups which the page leaves alone.
        is_locked: whether it is a model of a whole building, whose shapes are only shown.
    """

    name: str = "room"
    storeys: Annotated[list[DrawnStorey], Field(min_length=1)]
    people: Positive | None = None
    model: str = "continuum"
    preset: str = "design"
    route_choice: str = "nearest"
    motivation: str | float = "normal"
    scenario: str = ""
    scenario_folder: str = "."
    has_own_crowd: bool = False
    is_locked: bool = False


def plain_room() -> Drawing:
    """20 × 10 m, with 200 people and one exit."""
    floor = Shape(kind="floor", points=[(0, 0), (20, 0), (20, 10), (0, 10)])
    exit = Shape(kind="exit", name="exit 1", points=[(20, 4.2), (20, 5.8)])
    return Drawing(storeys=[DrawnStorey(shapes=[floor, exit])], people=200)


def _digest(shapes: list[Shape]) -> str:
    # A browser writes −0 as 0.
    text = json.dumps([shape.model_dump() for shape in shapes]).replace("-0.0,", "0.0,")
    return hashlib.sha256(text.replace("-0.0]", "0.0]").encode()).hexdigest()
