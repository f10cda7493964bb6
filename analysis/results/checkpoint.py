"""The part of a run folder from which an unfinished run goes on."""

import json
import os
import shutil
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from analysis.results.folder import CHECKPOINT, replacing
from geometry.support.errors import InputError

FORMAT_VERSION = 2
"""In version 1, the agent models kept their places by door, and not by gate."""


class Checkpoints:
    """Named states, each of which is replaced whole or not at all.

    A state is a dictionary of arrays, of what JSON can hold, and of other states. Nothing is
    pickled, so opening one runs no code.
    """

    def __init__(self, run_folder: Path) -> None:
        self._folder = run_folder / CHECKPOINT

    def save(self, name: str, state: Mapping[str, Any]) -> None:
        """Store a state."""
        arrays: dict[str, Any] = {}

        def set_aside(value: Any) -> Any:
            if isinstance(value, np.generic):
                return value.item()
            arrays[key := f"array_{len(arrays)}"] = value
            return {"array": key}

        outline = json.dumps({"format_version": FORMAT_VERSION, "state": state}, default=set_aside)
        self._folder.mkdir(exist_ok=True)
        with replacing(self._folder / f"{name}.npz") as draft, draft.open("wb") as file:
            np.savez(
                file,
                allow_pickle=False,
                outline=np.frombuffer(outline.encode(), np.uint8),
                **arrays,
            )
            file.flush()
            os.fsync(file.fileno())

    def load(self, name: str) -> dict[str, Any] | None:
        """A stored state, or None if there is none of that name."""
        if not (path := self._folder / f"{name}.npz").exists():
            return None
        try:
            with np.load(path) as arrays:
                record = json.loads(
                    arrays["outline"].tobytes(),
                    object_hook=lambda value: arrays[value["array"]] if "array" in value else value,
                )
        except (ValueError, KeyError, EOFError, zipfile.BadZipFile):
            raise InputError(f"{path} is damaged. Remove it, and --resume starts anew.") from None
        if record["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path} was written by a later crowdfem. Upgrade to resume it.")
        return record["state"]

    def clear(self) -> None:
        """Remove them all, once the run has ended for good."""
        shutil.rmtree(self._folder, ignore_errors=True)
