"""Drawings become files, and files become drawings."""

from functools import partial

import numpy as np
import pytest
import shapely

from geometry import InputError, read_plan, read_scenario
from geometry.support.bundled import copy_examples
from solvers import optimize_exits
from solvers.editor.drawing import Drawing, DrawnStorey, Shape, plain_room
from solvers.editor.jobs import Jobs
from solvers.editor.opening import open_file
from solvers.editor.saving import files_of
from solvers.editor.workspace import Workspace, WouldOverwriteError
from solvers.parallel.ranks import alone


def save(drawing, folder, name="saved/as", overwrite=False):
    workspace = Workspace(folder, None)
    path = workspace.scenario_named(name)
    workspace.write(files_of(drawing, folder, path, keeps_sources=False), overwrite=overwrite)
    return path


def random_drawing(seed):
    """A room, a wall across it with a door, a column and a desk. The area comes second."""
    random = np.random.default_rng(seed)
    length, depth, wall, door, size = random.uniform(
        [9, 5, 4, 0.8, 0.3], [15, 8, 5, 1.4, 0.8]
    ).round(2)
    shapes = [
        Shape(kind="column", points=[(2, 2)], size=size),
        Shape(kind="floor", points=[(0, 0), (length, 0), (length, depth), (0, depth)]),
        Shape(kind="wall", points=[(wall, 0), (wall, depth)], size=0.2),
        Shape(kind="door", name="door <b>é</b>", points=[(wall, 2), (wall, round(2 + door, 2))]),
        Shape(kind="column", points=[(2, 4)], size=size),
        Shape(kind="furniture", points=[(6.5, 1), (8, 1), (8, 2), (6.5, 2)]),
        Shape(kind="start", points=[(0, 0), (3, 0), (3, depth), (0, depth)]),
        Shape(kind="exit", name="exit // System 'ls';", points=[(length, 3), (length, 4)]),
    ]
    area = length * depth - 0.2 * (depth - door) - np.pi * size**2 / 2 - 1.5
    shuffled = [shapes[index] for index in random.permutation(len(shapes))]
    return (
        Drawing(storeys=[DrawnStorey(shapes=shuffled)], people=20, motivation="eager"),
        area,
        door,
    )


@pytest.mark.parametrize("seed", range(2))
def test_a_saved_drawing_is_the_floor_that_was_drawn_and_opens_unchanged(tmp_path, seed):
    drawing, area, door = random_drawing(seed)
    scenario = read_scenario(path := save(drawing, tmp_path)).scenario
    assert scenario.plan.area == pytest.approx(area, abs=0.01)
    assert [(x.name, round(x.width, 2)) for x in scenario.plan.named_doors] == [
        ("door <b>é</b>", door)
    ]
    assert (scenario.people, scenario.sources[0].motivation) == (20, 1)
    assert scenario.start_area.bounds[2] == 3

    again = open_file(tmp_path, "saved/as.toml").drawing
    assert again.storeys[0].shapes == drawing.storeys[0].shapes
    written = files_of(again, tmp_path, path, keeps_sources=False)
    assert written == {file: file.read_text(encoding="utf-8") for file in written}


def test_a_file_that_was_changed_by_hand_opens_as_it_now_is(tmp_path):
    path = save(plain_room(), tmp_path).with_suffix(".geo")
    path.write_text(
        path.read_text() + 'Disk(90) = {5, 5, 0, 1};\nPhysical Surface("column") = {90};\n'
    )
    shapes = open_file(tmp_path, "saved/as.geo").drawing.storeys[0].shapes
    (column,) = (shape.geometry for shape in shapes if shape.kind == "furniture")
    assert column.area == pytest.approx(np.pi, rel=0.02)


@pytest.mark.parametrize("name", ["lecture.toml", "three-storeys.toml"])
def test_saving_a_scenario_keeps_what_the_page_cannot_edit(tmp_path, name):
    copy_examples(tmp_path / "examples")
    path = save(open_file(tmp_path, f"examples/{name}").drawing, tmp_path)
    before, after = (read_scenario(file).scenario for file in (tmp_path / "examples" / name, path))
    assert (before.plan.floor ^ after.plan.floor).area < 1e-6
    assert {x.name for x in after.plan.exits} == {x.name for x in before.plan.exits}
    for part in ("groups", "inflows", "closures", "slow_areas", "route_choice"):
        assert getattr(after, part) == getattr(before, part)
    assert path.read_text().startswith((tmp_path / "examples" / name).read_text()[:40])


def test_an_island_in_a_hole_survives_and_so_do_map_coordinates(tmp_path):
    ring = shapely.box(0, 0, 12, 12) - shapely.box(3, 3, 9, 9)
    floor = shapely.transform(
        ring | shapely.box(5, 5, 7, 7), lambda xy: xy + np.array([500000.125, 5600000])
    )
    (tmp_path / "site.wkt").write_text(floor.wkt)
    exits = [(500000.125, 5600001, 500000.125, 5600002)]
    path = save(open_file(tmp_path, "site.wkt", {"exits": exits}).drawing, tmp_path)
    assert (read_plan(path.with_suffix(".geo")).floor ^ floor).area < 1e-6


def test_the_search_keeps_the_exits_number_and_width(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("solvers.optimize_exits", partial(optimize_exits, budget=4, runs=1))
    floor = Shape(kind="floor", points=[(0, 0), (9, 0), (9, 2), (0, 2)])
    exit = Shape(kind="exit", name="exit", points=[(9, 0), (9, 1)])
    with alone():
        found = Jobs(tmp_path, tmp_path).search(
            Drawing(storeys=[DrawnStorey(shapes=[floor, exit])], people=3)
        )
    (line,) = map(shapely.LineString, found["exits"])
    assert line.length == pytest.approx(1) and 1 < line.centroid.x < 8


def test_nothing_is_overwritten_unasked_or_written_outside(tmp_path):
    (root := tmp_path / "root").mkdir()
    (root / "room.geo").write_text("mine")
    (root / "link").symlink_to(tmp_path)
    (root / "linked.geo").symlink_to(tmp_path / "outside.geo")
    with pytest.raises(WouldOverwriteError, match=r"room\.geo exists"):
        save(plain_room(), root, "room")
    assert (root / "room.geo").read_text() == "mine" and not (root / "room.toml").exists()
    for name in ("../room", str(tmp_path / "room"), "link/room", "linked", "", "a/", "a\0b"):
        with pytest.raises(InputError):
            save(plain_room(), root, name, overwrite=True)
    assert [path.name for path in tmp_path.iterdir()] == ["root"]
