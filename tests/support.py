"""Plans and commands that many tests share."""

import json
import subprocess
import sys
from pathlib import Path

import shapely
from hypothesis import assume
from hypothesis import strategies as st

from geometry import Exit, FloorPlan, InputError, Room

REPOSITORY = Path(__file__).parents[1]

STUDIO = """\
Point(1) = {0, 0, 0}; Point(2) = {8, 0, 0}; Point(3) = {8, 2, 0};
Point(4) = {8, 3, 0}; Point(5) = {8, 5, 0}; Point(6) = {0, 5, 0};
For k In {1:6}
  Line(k) = {k, k % 6 + 1};
EndFor
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};
"""
"""40 m², in which curve 3 is 1 m long."""

STUDIO_WITH_EXIT = STUDIO + 'Physical Curve("exit") = {3};\n'


def plan_of(floor, *exits):
    """A plan whose exits are given as (x0, y0, x1, y1)."""
    lines = [shapely.LineString([ends[:2], ends[2:]]) for ends in exits]
    return FloorPlan(floor=floor, exits=tuple(Exit(f"exit {n}", x) for n, x in enumerate(lines)))


def corridor(length, width):
    """Open over its whole east end."""
    return Room(length, width).with_exit("east", at=width / 2, width=width).plan()


def two_rooms(door, wall=0.2):
    """A door at x = 5 leads to a room with an exit 3 m wide."""
    room = Room(9, 5).with_exit("east", at=2.5, width=3)
    low, high = 2.5 - door / 2, 2.5 + door / 2
    return room.with_block(5, 0, 5 + wall, low).with_block(5, high, 5 + wall, 5).plan()


def trap():
    """A U that opens away from the exit, with its hollow round (5.5, 4)."""
    room = Room(10, 8).with_exit("east", at=4, width=1.5).with_block(7, 2, 7.2, 6)
    return room.with_block(4, 2, 7, 2.2).with_block(4, 5.8, 7, 6).plan()


@st.composite
def rooms(draw):
    """Rooms whose obstacles may touch each other and the walls, but seal nothing off."""

    def metres(low, high):
        return draw(st.integers(round(100 * low), round(100 * high))) / 100

    room = Room(metres(4, 8), metres(4, 7))
    sides = st.sampled_from(["north", "south", "east", "west"])
    for side in draw(st.lists(sides, min_size=1, max_size=3, unique=True)):
        room = room.with_exit(side, at=metres(1, 3), width=metres(0.7, 2))
    for _ in range(draw(st.integers(0, 4))):
        x, y = metres(0.2, room.length - 0.2), metres(0.2, room.width - 0.2)
        if draw(st.booleans()):
            room = room.with_pillar(x, y, radius=metres(0.1, 0.6))
        else:
            room = room.with_block(x, y, x + metres(0.1, 3), y + metres(0.1, 2))
    try:
        plan = room.plan()
    except InputError:  # an obstacle stands in an exit
        assume(False)
    assume(plan.sealed.area == 0)
    return room


def python(*arguments, ranks=None, cwd=None, env=None):
    """Run Python in a real process, under a real mpirun if `ranks` is given."""
    launcher = [str(Path(sys.executable).with_name("mpirun")), "-n", str(ranks)] if ranks else []
    command = [*launcher, sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=300)


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text())
