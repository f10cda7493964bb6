"""The folder in which the editor was started. It writes nowhere else."""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import IO

from geometry import InputError

SUFFIXES = (".toml", ".geo", ".msh", ".dxf", ".wkt", ".geojson", ".json", ".ifc")
_MOST_LISTED, _DEEPEST = 300, 3


class WouldOverwriteError(InputError):
    """Files of those names exist, and the user has not agreed to replace them."""


class Workspace:
    """Drafts, uploads and runs in progress are kept in its hidden folder `.crowdfem`."""

    def __init__(self, root: Path, plan: Path | None) -> None:
        self.root = root.resolve()
        self.plan = os.path.relpath(plan.absolute(), self.root) if plan else None
        self._own = self.within(".crowdfem")
        self._own.mkdir(exist_ok=True)
        self.scratch = Path(tempfile.mkdtemp(prefix="work-", dir=self._own))
        self.key = hashlib.sha256(f"{self.root}/{self.plan}".encode()).hexdigest()[:16]
        self._draft = self._own / f"draft-{self.key}.json"

    def close(self) -> None:
        """Remove the runs in progress."""
        shutil.rmtree(self.scratch, ignore_errors=True)

    def within(self, name: str) -> Path:
        """A path to write to, once links are followed."""
        if not (
            name.isprintable() and (path := (self.root / name).resolve()).is_relative_to(self.root)
        ):
            raise InputError(f"The editor writes only under {self.root}. Choose a name in there.")
        return path

    def scenario_named(self, name: str) -> Path:
        """Where the scenario file of a drawing goes."""
        name = re.sub(r"\.(toml|geo)$", "", name.strip(), flags=re.IGNORECASE)
        if not Path(name).name.strip(".") or name.endswith("/") or "\\" in name:
            raise InputError("Give the drawing a name, such as hall or layouts/hall.")
        return self.within(f"{name}.toml")

    def write(self, files: Mapping[Path, str], *, overwrite: bool) -> None:
        """Each file appears whole, or not at all."""
        paths = {self.within(str(path)): text for path, text in files.items()}
        taken = [str(path.relative_to(self.root)) for path in paths if path.exists()]
        if taken and not overwrite:
            raise WouldOverwriteError(
                f"{' and '.join(taken)} exist{'s' * (len(taken) < 2)} already."
            )
        for path, text in paths.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=path.parent, prefix=".") as folder:
                (Path(folder) / "new").write_text(text, encoding="utf-8")
                (Path(folder) / "new").replace(path)

    def draft(self) -> str | None:
        """What the page last had, unless the plan's file has changed since."""
        if not self._draft.exists():
            return None
        if self.plan and (self.root / self.plan).stat().st_mtime > self._draft.stat().st_mtime:
            self._draft.replace(self._draft.with_suffix(".old"))
            return None
        return self._draft.read_text(encoding="utf-8")

    def keep_draft(self, text: str) -> None:
        """Store it."""
        self.write({self._draft: text}, overwrite=True)

    def receive(self, name: str, content: IO[bytes]) -> str:
        """Store an upload, and return its path from the root."""
        name = (
            re.sub(r"[^\w .()-]", "_", re.split(r"[/\\]", name)[-1])[-100:].lstrip(". ") or "plan"
        )
        path = Path(tempfile.mkdtemp(prefix="upload-", dir=self._own)) / name
        with path.open("xb") as file:
            shutil.copyfileobj(content, file)
        return path.relative_to(self.root).as_posix()

    def plans(self) -> list[str]:
        """The files that may be plans, nearest first."""
        found: list[Path] = []
        for folder, folders, files in self.root.walk():
            is_deep = len(folder.relative_to(self.root).parts) >= _DEEPEST - 1
            folders[:] = sorted(
                x for x in folders if x[0] not in "._" and x != "runs" and not is_deep
            )
            found += [folder / name for name in sorted(files) if name.lower().endswith(SUFFIXES)]
            if len(found) > _MOST_LISTED:
                break
        return [path.relative_to(self.root).as_posix() for path in found[:_MOST_LISTED]]
