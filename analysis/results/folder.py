"""The names in a run folder, and the rules that keep an earlier run safe."""

import fcntl
import json
import math
import os
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from enum import StrEnum
from itertools import count
from pathlib import Path
from typing import Any

from geometry.support.errors import InputError

FORMAT_VERSION = 2
"""Version 2 adds buildings. The run of a plain floor is still written as version 1."""

SAMPLE_INTERVAL = 0.25
"""Seconds between the rows of the tables, and between the frames of the trajectories."""

SUMMARY = "summary.json"
CHECKPOINT = "checkpoint"
SETTINGS = f"{CHECKPOINT}/settings.json"
PLAN = "plan.json"
EGRESS = "egress.csv"
PROBES = "probes.csv"
MEASURES = "measures.csv"
FIELDS = "fields.pvd"
FRAMES = "fields"
PEOPLE = "people.pvd"
TRAJECTORIES = "trajectories.sqlite"
TRAJECTORY_FOLDER = "trajectories"
"""In a building, it holds a file for each storey and stair."""
PEOPLE_MAP = "people.png"
BUILDING = "building.png"
REPORT = "report.html"
EGRESS_CURVE = "egress.png"
ANIMATION = "animation.gif"
MAPS = ("density.png", "velocity.png", "peak-density.png", "travel-time.png")

_CONCLUSIONS = (SUMMARY, REPORT, EGRESS_CURVE, ANIMATION, PEOPLE_MAP, BUILDING, *MAPS)
_RECORDS = (
    SETTINGS,
    PLAN,
    EGRESS,
    PROBES,
    MEASURES,
    FIELDS,
    PEOPLE,
    TRAJECTORIES,
    f"{TRAJECTORIES}-journal",
)
_FRAME_NAME = r"(frame|people)-\d+(-\d+)?\.p?vtu"


class Outcome(StrEnum):
    """Why a run ended."""

    EMPTY = "empty"
    TIME_LIMIT = "time limit"
    STALLED = "stalled"
    DIVERGED = "diverged"
    STOPPED = "stopped"
    UNFINISHED = "unfinished"


def recording_interval(duration: float) -> float:
    """A round number of seconds, and of samples, that fits 60 to 150 times into a duration."""
    decade = 10.0 ** math.floor(math.log10(duration / 60))
    return whole_samples(
        max(n * decade for n in (1, 2, 5) if n == 1 or n * decade <= duration / 60)
    )


def whole_samples(seconds: float) -> float:
    """The nearest multiple of `SAMPLE_INTERVAL` above zero."""
    return SAMPLE_INTERVAL * max(round(seconds / SAMPLE_INTERVAL), 1)


def trajectory_file(folder: Path, index: int, name: str) -> Path:
    """That of the storey or stair which has this index and name among a building's `parts`."""
    return folder / TRAJECTORY_FOLDER / f"{index + 1:02d}-{_plain(name)[:60]}.sqlite"


def require_usable(folder: Path, *, overwrite: bool) -> None:
    """Refuse a folder that a run could not go into without loss."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"{nearest} is a file, so it cannot hold a run. Choose another --out.")
    if not overwrite and nearest == folder and any(folder.iterdir()):
        resume = ", or --resume to go on with its run" * (folder / SETTINGS).exists()
        raise InputError(
            f"{folder} is not empty. Choose another --out, or add --overwrite{resume}."
        )


def require_resumable(folder: Path | None) -> None:
    """Refuse to go on where no run was started."""
    if folder is None:
        raise InputError("--resume needs the run's folder. Add --out DIR.")
    if not any((folder / name).exists() for name in (SUMMARY, SETTINGS)):
        raise InputError(f"{folder} holds no run to resume. Check --out, or leave out --resume.")


def make_folder(folder: Path | None, *, name: str) -> Path:
    """The folder, made if need be; by default a new one under `runs`."""
    with _refusing_unwritable():
        folder = folder or _new_folder(name)
        folder.mkdir(parents=True, exist_ok=True)
    return folder


@contextmanager
def held(folder: Path) -> Iterator[None]:
    """Keep other processes from writing there. The lock ends with this one, even by a kill."""
    with _refusing_unwritable():
        descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{folder} is in use by another run. Wait for that to end, or choose another --out."
            ) from None
        except OSError:
            warnings.warn(f"{folder} cannot be locked. Start no second run in it.", stacklevel=1)
        yield
    finally:
        os.close(descriptor)


def clear(folder: Path, *, overwrite: bool) -> None:
    """Make the folder ready for a run.

    Overwriting removes what a run writes, and leaves every other file alone.
    """
    require_usable(folder, overwrite=overwrite)
    frames = [p for p in (folder / FRAMES).glob("*") if re.fullmatch(_FRAME_NAME, p.name)]
    reopen(folder)
    with _refusing_unwritable():
        for path in [
            *(folder / name for name in _RECORDS),
            *frames,
            *folder.glob(f"{CHECKPOINT}/*.npz"),
            *folder.glob(f"{TRAJECTORY_FOLDER}/[0-9][0-9]*-*.sqlite*"),
        ]:
            path.unlink(missing_ok=True)


def reopen(folder: Path) -> None:
    """Remove the summary and the pictures, which going on with the run will outdate."""
    with _refusing_unwritable():
        for name in _CONCLUSIONS:
            (folder / name).unlink(missing_ok=True)


def write_summary(folder: Path, summary: Mapping[str, Any], name: str = SUMMARY) -> None:
    """Write the file that marks a folder as finished, or the `SETTINGS` of a run that is not."""
    (folder / name).parent.mkdir(exist_ok=True)
    version = FORMAT_VERSION if "storeys" in summary.get("scenario", ()) else 1
    record = {"format_version": version, **summary}
    text = json.dumps(record, indent=2, allow_nan=False, default=lambda array: array.tolist())
    write_whole(folder / name, text + "\n")


def write_whole(path: Path, text: str) -> None:
    """Replace a text file in one move."""
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft that takes the file's place once it is whole, so a reader never meets half of it."""
    draft = path.with_name(f".{path.name}.part")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _refusing_unwritable() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{error.filename} cannot be written: {error.strerror}. Choose another --out."
        ) from None


def _plain(name: str) -> str:
    return re.sub(r"[^\w-]+", "-", name).strip("-")


def _new_folder(plan_name: str) -> Path:
    stem = _plain(Path(plan_name).stem) or "run"
    name = f"{stem}-{datetime.now():%Y%m%d-%H%M%S}"
    Path("runs").mkdir(exist_ok=True)
    for attempt in count(1):
        folder = Path("runs", name if attempt == 1 else f"{name}-{attempt}")
        try:
            folder.mkdir()
        except FileExistsError:
            continue
        break
    return folder
