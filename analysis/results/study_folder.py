"""The folder of a command that is no single evacuation: a summary, tables and figures."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from analysis.results.folder import make_folder, require_usable, write_summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Claim(NamedTuple):
    """A published statement, beside what was measured here."""

    claim: str
    published: str
    ours: str
    holds: bool


class Findings(NamedTuple):
    """What a study found. `summary` holds the `summary.json` of its folder."""

    folder: Path
    summary: dict[str, Any]


class Results:
    """Checks its folder at once, and makes it at the first write, so bad input leaves none.

    Args:
        folder: by default a new one under `runs`.
        name: the start of that new folder's name.
        overwrite: whether files of the same names in `folder` may be replaced.
    """

    def __init__(self, folder: str | Path | None, *, name: str, overwrite: bool = False) -> None:
        self._wanted, self._name = None if folder is None else Path(folder), name
        if self._wanted:
            require_usable(self._wanted, overwrite=overwrite)

    @cached_property
    def folder(self) -> Path:
        """Where the files go."""
        return make_folder(self._wanted, name=self._name)

    def add_table(self, name: str, columns: Mapping[str, Iterable[Any]]) -> None:
        """Write `name`.csv, from columns of equal length."""
        from analysis.results.tables import write_table

        write_table(self.folder / f"{name}.csv", columns)

    def add_rows(self, name: str, rows: Sequence[Mapping[str, Any]]) -> None:
        """The same from rows, which all have the same keys."""
        self.add_table(name, {key: [row[key] for row in rows] for key in rows[0]})

    def add_figure(self, name: str, figure: "Figure") -> None:
        """Write `name`.png."""
        figure.savefig(self.folder / f"{name}.png", dpi=125)

    def add_summary(self, summary: Mapping[str, Any]) -> None:
        """Write `summary.json`, which marks the folder as finished."""
        write_summary(self.folder, summary)
