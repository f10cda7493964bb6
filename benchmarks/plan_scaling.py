"""How the cost of reading and meshing grows with the floor: its rooms, doors, pillars and exits."""

import resource
import sys
from collections.abc import Iterator
from pathlib import Path

import shapely

from benchmarks.harness.figure import Figure
from geometry import mesh_plan, read_plan
from geometry.meshing.mesher import end_worker
from geometry.support.child_process import run_module

_SIDE = 6.0


def write_building(path: Path, rooms: int) -> None:
    """Rooms in rows. Each has a pillar and a door to the south, where the exits are."""
    rows, columns = (rooms // 10, 10) if rooms < 400 else (rooms // 25, 25)
    floor = shapely.box(0, 0, columns * _SIDE, rows * _SIDE)
    solids, doors, exits = [], [], []
    for column in range(columns):
        x = column * _SIDE
        exits.append(shapely.LineString([(x + 2, 0), (x + 3.2, 0)]))
        for row in range(rows):
            y = row * _SIDE
            solids.append(shapely.Point(x + 4, y + 3).buffer(0.3, quad_segs=4))
            if column:
                solids.append(shapely.box(x - 0.1, y + 2.2, x + 0.1, y + _SIDE))
            if row:
                solids += [shapely.box(x, y - 0.1, x + 1, y + 0.1)]
                solids += [shapely.box(x + 2.2, y - 0.1, x + _SIDE, y + 0.1)]
                doors.append(shapely.LineString([(x + 1, y), (x + 2.2, y)]))
    layers = {"floor": [floor], "obstacles": solids, "doors": doors, "exits": exits}
    (_write_dxf if path.suffix == ".dxf" else _write_geo)(path, layers)


def _write_dxf(path: Path, layers: dict[str, list[shapely.Geometry]]) -> None:
    from ezdxf.filemanagement import new

    document = new()
    for name, shapes in layers.items():
        for shape in shapes:
            points = shapely.get_coordinates(shape).tolist()
            document.modelspace().add_lwpolyline(points, dxfattribs={"layer": name})
    document.saveas(path)


def _write_geo(path: Path, layers: dict[str, list[shapely.Geometry]]) -> None:
    script, first = [], 1
    for name, shapes in layers.items():
        members = []
        for shape in shapes:
            points = shapely.get_coordinates(shape)[: -1 if shape.area else None]
            tags = list(range(first, first + len(points)))
            ends = zip(tags, tags[1:] + tags[:1] * (shape.area > 0), strict=False)
            script += [f"Point({t}) = {{{x}, {y}, 0}};" for t, (x, y) in enumerate(points, first)]
            script += [f"Line({a}) = {{{a}, {b}}};" for a, b in ends]
            if shape.area:
                script.append(f"Curve Loop({first}) = {{{first}:{tags[-1]}}};")
                script.append(f"Plane Surface({first}) = {{{first}}};")
            members.append(str(first))
            first += len(points)
        kind = "Surface" if shapes[0].area else "Curve"
        script.append(f'Physical {kind}("{name}") = {{{", ".join(members)}}};')
    path.write_text("\n".join(["Geometry.AutoCoherence = 0;", *script]))


def _measure(path: Path) -> None:
    """Print the processor seconds and peak megabytes of this process and its children."""
    mesh_plan(read_plan(path), size=0.3)
    end_worker()  # a child counts only once it has ended
    usages = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    seconds = sum(usage.ru_utime + usage.ru_stime for usage in usages)
    print(seconds, max(usage.ru_maxrss for usage in usages) / 1e3)


def figures(scratch: Path) -> Iterator[Figure]:
    """For 500 rooms beside 50."""
    for suffix in (".dxf", ".geo"):
        costs = []
        for rooms in (500, 50):
            write_building(path := scratch / f"{rooms}{suffix}", rooms)
            child = run_module("benchmarks.plan_scaling", path)
            child.check_returncode()
            costs.append(list(map(float, child.stdout.split())))
        for name, unit, large, small in zip(("time", "memory"), ("s", "MB"), *costs, strict=True):
            measured = f"{large:.4g} {unit}; {small:.3g} {unit}"
            yield Figure(
                f"Ten times the floor, `{suffix}`, {name}", measured, large / small, at_most=15
            )


if __name__ == "__main__":
    _measure(Path(sys.argv[1]))
