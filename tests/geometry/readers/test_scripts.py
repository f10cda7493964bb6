"""What a `.geo` may do, and how its constants are set."""

import pytest

from geometry import InputError, read_plan
from geometry.check import main
from geometry.readers.formats.geo_script import copy_script
from geometry.support import limits
from tests.support import STUDIO, STUDIO_WITH_EXIT

HALL = """SetFactory("OpenCASCADE"); Include "sizes.geo"; depth = 5;
Rectangle(1) = {0, 0, 0, length, depth};"""


@pytest.fixture
def script(tmp_path):
    def script(text):
        (tmp_path / "plan.geo").write_text(text.replace("HERE", str(tmp_path)))
        return tmp_path / "plan.geo"

    (tmp_path / "sizes.geo").write_text('DefineConstant[spare, length = {8, Name "Length"}];')
    return script


@pytest.mark.parametrize(
    "text",
    [
        'Macro M\nSystem StrCat("touch ", "HERE/ran");\nReturn\nCall M;',
        'x = "//"; NonBlockingSystemCall "touch HERE/ran";',
        'OnelabRun("a", "touch HERE/ran");',
        'Field[1] = ExternalProcess; Field[1].CommandLine = "touch HERE/ran";',
        'S2N["General"].LogFileName = "HERE/ran";',
        'Include StrCat("other", ".geo");',
        'Merge "other.msh";',
        'Merge "other.opt";',
        'x = "' + "a" * 1030 + "; SystemCall 'touch HERE/ran';\";",
    ],
)
def test_scripts_that_could_reach_the_shell_are_refused(script, tmp_path, text):
    for suffix in ("geo", "msh", "opt"):
        (tmp_path / f"other.{suffix}").write_text(f'SystemCall "touch {tmp_path}/ran";\n')
    with pytest.raises(InputError, match=r"shell|computed|computes|not a Gmsh mesh|too long"):
        copy_script(script(text), tmp_path, {})


def test_nothing_is_written_or_run_on_the_side(script, tmp_path):
    (tmp_path / "plan.geo.opt").write_text(f'SystemCall "touch {tmp_path}/ran";\n')
    text = """
        General.LogFileName = "HERE/ran"; General[0].LogFileName = "HERE/ran";
        name = "HERE/ran.msh"; Save name; CreateDir "HERE/ran"; Printf("x") >> "HERE/ran";
        For k In {1:2} /*
          SystemCall "touch HERE/ran"; // */
        EndFor
    """
    assert read_plan(script(STUDIO_WITH_EXIT + text)).area == pytest.approx(40)
    assert not list(tmp_path.glob("ran*"))


def test_a_skipped_statement_does_not_swallow_the_next(script, tmp_path):
    with pytest.raises(InputError, match=r"line 1: .*semicolon"):
        copy_script(script('Mesh 2\nPhysical Curve("wall") = {7};'), tmp_path, {})


def test_constants_can_be_set_also_in_included_files(script):
    plan = read_plan(script(HALL), exits=[(0, 1, 0, 2)], define={"length": "10", "depth": 6})
    assert plan.area == pytest.approx(60)


@pytest.mark.parametrize(
    ("ending", "define", "message"),
    [
        ("", {"Depth": 1}, r'no constant of that name.*"depth"'),
        ("", {"spare": 1}, "no constant of that name"),
        ("depth += 1;", {"depth": 1}, "changes its value"),
        ("length = 2;", {"length": 1}, "changes its value"),
        ("", {"depth": "1; Exit"}, "needs a number"),
    ],
)
def test_a_definition_that_would_not_hold_is_refused(script, tmp_path, ending, define, message):
    with pytest.raises(InputError, match=message):
        copy_script(script(HALL + ending), tmp_path, define)


def test_walls_meshed_as_surfaces_on_map_coordinates(script):
    text = """SetFactory("OpenCASCADE"); x = 395000; y = 5268000;
        Rectangle(1) = {x, y, 0, 4, 5}; Rectangle(2) = {x + 4, y, 0, 4, 5};
        Rectangle(3) = {x + 2, y, 0, 0.2, 4}; Rectangle(4) = {x + 5, y + 1, 0, 1, 1};
        If (FileExists("sizes.geo"))
          Physical Surface("inner walls") = {3};
        EndIf
        Physical Surface("floor") = {1, 2}; Physical Surface("Theke") = {4}; Reverse Surface{2};"""
    exits = [(395008, 5268002, 395008, 5268003)]
    plan = read_plan(script(text), exits=exits, layers={"obstacles": "theke"})
    assert plan.area == pytest.approx(38.2)
    assert plan.exits[0].centre == pytest.approx((395008, 5268002.5), abs=1e-6)
    assert plan.areas["Theke"].area == pytest.approx(1)


def test_size_and_memory_are_limited(script, monkeypatch):
    monkeypatch.setattr(limits, "PARSE_BYTES", 300_000_000)
    with pytest.raises(InputError, match=r"0\.3 GB of memory"):
        read_plan(script("x[] = {1:1e9};"))
    monkeypatch.setattr(limits, "MOST_FILE_BYTES", 10)
    with pytest.raises(InputError, match="the limit is"):
        read_plan(script(HALL))


def test_a_door_group_gives_exits_on_the_outline_and_named_doors_inside(tmp_path):
    (tmp_path / "plan.geo").write_text(
        STUDIO
        + """Point(7) = {4, -1, 0}; Point(8) = {4, 6, 0}; Line(7) = {7, 8};
        Physical Curve("doors") = {3, 6, 7};"""
    )
    plan = read_plan(tmp_path / "plan.geo")
    widths = {opening.name: round(opening.width, 6) for opening in plan.exits + plan.doors}
    assert widths == {"doors 1": 5, "doors 2": 1, "doors": 5}
    assert plan.lines["doors"].length == pytest.approx(13)


def test_the_flags_reach_the_reader(tmp_path, capsys):
    (tmp_path / "plan.geo").write_text(STUDIO)
    assert main([str(tmp_path / "plan.geo"), "--define", "width=2"]) == 2
    assert "no constant of that name" in capsys.readouterr().err
    assert main([str(tmp_path / "plan.geo"), "--layer", "roof=A"]) == 2
    assert "no role of a layer" in capsys.readouterr().err
    with pytest.raises(InputError, match=r"constants of a \.geo"):
        read_plan(tmp_path / "plan.dxf", define={"width": 2})
