import gc

import hypothesis
import pytest

from geometry import Room, Scenario
from solvers import run_evacuation

# The libraries and the compiler leave millions of objects, which are slow to search for cycles.
gc.set_threshold(100_000, 50, 100)

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=10,
    database=None,
    # Shrinking a failed simulation takes many minutes.
    phases=[hypothesis.Phase.generate],
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session")
def finished_run(tmp_path_factory):
    """A small run whose exit names would be code in a page or a spreadsheet."""
    from dataclasses import replace

    plan = Room(6, 4).with_exit("east", at=2, width=1.2).with_exit("west", at=1, width=1).plan()
    names = ["=1+1", "<script>$x^$|Süd</script>"]
    exits = tuple(replace(exit, name=name) for exit, name in zip(plan.exits, names, strict=True))
    return run_evacuation(
        Scenario(replace(plan, exits=exits, name="<b>$x^$"), people=20),
        probes=[(5, 2)],
        frame_interval=2,
        out=tmp_path_factory.mktemp("finished"),
    )
