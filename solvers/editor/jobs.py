"""The work that a worker does for the page. Each job runs the files that Save would write."""

import os
import re
import shutil
from pathlib import Path
from typing import Any

import analysis
import geometry
import solvers
from geometry import InputError
from solvers.editor.answer import answer_of, film_of
from solvers.editor.drawing import Drawing, plain_room
from solvers.editor.saving import files_of


class Jobs:
    """Each public method is one. Their results are plain values."""

    def __init__(self, root: Path, scratch: Path) -> None:
        self._root, self._scratch = root, scratch
        self._last: analysis.Run | None = None

    def warm_up(self) -> None:
        """Load the libraries and the kernels."""
        self.evaluate(plain_room().changed(people=2))

    def evaluate(self, drawing: Drawing) -> dict[str, Any]:
        """Run it."""
        self._last = None
        shutil.rmtree(out := self._scratch / "run", ignore_errors=True)
        scenario, options = self._read(drawing)
        self._last = solvers.run_evacuation(scenario, out=out, trajectories=False, **options)
        return answer_of(self._last)

    def film(self) -> dict[str, Any] | None:
        """The playback of the last run."""
        return film_of(self._last) if self._last else None

    def report(self, drawing: Drawing) -> str:
        """Run it into a new folder under `runs`, and return the path of its report."""
        scenario, options = self._read(drawing)
        return str(analysis.write_report(solvers.run_evacuation(scenario, **options)))

    def search(self, drawing: Drawing) -> dict[str, Any]:
        """Find the best places for as many exits, with the same total width, under `runs`."""
        scenario, options = self._read(drawing)
        widths = [round(exit.width, 3) for exit in scenario.plan.exits]
        size = {"exit_width": widths[0]} if len(set(widths)) == 1 else {"total_width": sum(widths)}
        found = solvers.optimize_exits(
            scenario, exits=len(widths), pictures=False, **options | size
        )
        return {
            "exits": [exit["ends"] for exit in found.summary["exits"].values()],
            "notices": [
                f"The search, in {os.path.relpath(found.folder)}: {x}"
                for x in found.summary["notices"]
            ],
        }

    def _read(self, drawing: Drawing) -> tuple[geometry.Scenario, dict[str, Any]]:
        name = re.sub(r"[^\w -]", "_", Path(drawing.name).name)[:100] or "room"
        path = self._scratch / f"{name}.toml"
        for file, text in files_of(drawing, self._root, path, keeps_sources=True).items():
            file.write_text(text, encoding="utf-8")
        try:
            return geometry.read_scenario(path)
        except InputError as error:  # as it would read in the folder of the saved files
            raise InputError(str(error).replace(f"{self._scratch}/", "")) from None
