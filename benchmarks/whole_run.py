"""Whole commands, with their default settings, in units of JuPedSim's time for one second."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.harness.figure import Figure
from benchmarks.harness.floors import PEOPLE, hall, office_floor
from benchmarks.harness.timing import evacuate, medians
from benchmarks.harness.yardstick import unit
from geometry import example_path
from geometry.building.geo_writer import plan_script


def figures(scratch: Path) -> Iterator[Figure]:
    """Each is a median of runs that are taken in turn."""

    def seconds(plan: Path, ranks: int | None = None, *, pictures: bool = False) -> float:
        out = scratch / "run"
        return evacuate(plan, "--people", PEOPLE, out=out, ranks=ranks, pictures=pictures)[
            0
        ].seconds

    hall().write(hall_file := scratch / "hall.geo")
    (office_file := scratch / "office.geo").write_text(plan_script(office_floor()))
    drawn = partial(seconds, office_file, pictures=True)
    drawn()  # fills the caches
    one, in_hall, in_office, with_pictures, on_eight = medians(
        unit,
        partial(seconds, hall_file),
        partial(seconds, office_file),
        drawn,
        partial(seconds, hall_file, 8),
        rounds=5,
    )
    for name, ours, other, most in (
        ("The hall, in units", in_hall, one, 5),
        ("The office with pictures, in units", with_pictures, one, 10),
        ("The office with pictures, over without", with_pictures, in_office, 1.4),
        ("The hall, `-n 8` over one process", on_eight, in_hall, None),
    ):
        yield Figure(name, f"{ours:.2f} s; {other:.2f} s", ours / other, at_most=most)
    usage, _ = evacuate(example_path("room"), out=scratch / "run")
    yield Figure("`room.geo`, MB", f"{usage.seconds:.1f} s", usage.megabytes)
