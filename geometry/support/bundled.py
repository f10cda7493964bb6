"""Finds and copies the example plans, in a checkout or in an installed wheel."""

import shutil
from pathlib import Path

from geometry.support.errors import InputError
from geometry.support.wording import quoted


def example_path(name: str) -> Path:
    """The file of an example plan or scenario, such as `"classroom"`."""
    plans = {path.stem: path for path in _plans()}
    stem = Path(name).stem
    if stem not in plans:
        raise InputError(f'There is no example "{name}". Choose from {quoted(plans)}.')
    return plans[stem]


def copy_examples(folder: Path) -> list[Path]:
    """Copy the examples that `folder` lacks into it, and return the new files."""
    source, copies = examples_folder(), []
    for path in sorted(source.rglob("*.*")):
        target = folder / path.relative_to(source)
        if path.suffix != ".pyc" and not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            copies.append(shutil.copyfile(path, target))
    return copies


def examples_folder() -> Path:
    """Where the examples are."""
    package = Path(__file__).parents[1]
    in_wheel = package / "bundled_examples"
    return in_wheel if in_wheel.is_dir() else package.parent / "examples"


def _plans() -> list[Path]:
    return sorted(path for path in examples_folder().iterdir() if path.is_file())
