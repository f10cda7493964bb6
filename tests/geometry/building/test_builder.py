import math
from dataclasses import replace

import pytest
from hypothesis import given, settings

from geometry import InputError, Room, check, examples, read_plan, room
from geometry.building.geo_writer import opening_name, plan_script, renamings
from tests.support import rooms


@settings(max_examples=8)
@given(built=rooms())
def test_a_written_room_reads_back_the_same(built, tmp_path_factory):
    path = tmp_path_factory.mktemp("room") / "room.geo"
    built.write(path)
    read, expected = read_plan(path), built.plan()
    assert (read.floor ^ expected.floor).area < 0.005
    assert {exit.name: exit.width for exit in read.exits} == pytest.approx(
        {exit.name: exit.width for exit in expected.exits}
    )


def test_the_commands_write_list_and_draw_a_room(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    flags = ["--size", "20x10", "--exit", "east:5:1.2", "--pillar", "18,5,0.4", "--out", "a.geo"]
    assert room.main(flags) == 0
    assert room.main(flags) == 2
    assert check.main(["a.geo"]) == 0
    printed = capsys.readouterr().out
    assert f"{200 - math.pi * 0.4**2:.1f} m²" in printed
    assert "exit east: 1.20 m wide at (20, 5)" in printed
    assert (tmp_path / "a-check.png").read_bytes().startswith(b"\x89PNG")


def test_copying_the_examples_keeps_an_edited_one(tmp_path):
    (tmp_path / "room.geo").write_text("mine")
    assert examples.main([str(tmp_path)]) == 0
    assert (tmp_path / "room.geo").read_text() == "mine"
    assert (tmp_path / "office.geo").exists()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Room(0, 5), "above zero"),
        (lambda: Room(5, 5).geo(), "no exit"),
        (lambda: Room(5, 5).with_exit("up", at=2, width=1), "no side"),
        (lambda: Room(5, 5).with_exit("east", at=4.8, width=1), "does not fit"),
        (lambda: Room(5, 5).with_pillar(9, 9, radius=1), "outside the room"),
        (lambda: Room(5, 5).with_exit("east", at=2, width=1, name='"); Exit;').geo(), "quotes"),
        (
            lambda: Room(5, 5).with_exit("east", at=2, width=1).with_block(4, 1, 4.9, 3).plan(),
            "blocked",
        ),
    ],
)
def test_impossible_rooms_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_a_name_that_gmsh_cannot_hold_is_respelled_with_a_notice(tmp_path):
    plan = Room(6, 4).with_exit("east", at=2, width=1).plan()
    plan = replace(plan, exits=(replace(plan.exits[0], name='Gate "A"'),))
    (tmp_path / "a.geo").write_text(plan_script(plan))
    assert read_plan(tmp_path / "a.geo").exits[0].name == "exit Gate 'A'"
    assert "Gate" in renamings(plan)[0]


def test_a_door_that_is_named_like_an_exit_is_written_as_a_door():
    assert opening_name("door", "outlet hall") == "door outlet hall"
    assert opening_name("exit", "outlet hall") == "outlet hall"
