import math

import gmsh
import pytest

from geometry import InputError, Scenario, example_path, read_plan
from geometry.support import limits
from tests.support import STUDIO, STUDIO_WITH_EXIT

OCC = 'SetFactory("OpenCASCADE");\nRectangle(1) = {0, 0, 0, 8, 5};\n'


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "plan.geo").write_bytes(text.encode(encoding))
        return read_plan(tmp_path / "plan.geo", **options)

    return read


def widths(plan):
    return {exit.name: round(exit.width, 6) for exit in plan.exits}


@pytest.mark.parametrize(
    "ending",
    [
        "",
        'Physical Surface("floor") = {1};',
        "Rotate {{1, 0, 0}, {0, 0, 0}, Pi/2} {Surface{1};}",
        "Rotate {{0, 0, 1}, {0, 0, 0}, 0.4} {Surface{1};}",
        "Point(99) = {50, 50, 3};",
        "// System and Include are only words here",
        "Recombine Surface{1}; Mesh.ElementOrder = 2; Mesh.MeshSizeMax = 1e-4; Mesh 2; Exit;",
    ],
)
def test_habits_of_drawing_do_not_change_the_plan(read, ending):
    plan = read(STUDIO_WITH_EXIT + ending)
    assert plan.area == pytest.approx(40)
    assert widths(plan) == {"exit": 1}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_names_survive_what_editors_save(read, encoding):
    text = (STUDIO + 'Physical Curve("DOOR Café") = {3};').replace("\n", "\r\n")
    assert widths(read(text, encoding)) == {"DOOR Café": 1}


def test_round_holes_keep_their_area_and_an_exit_can_be_cut_from_a_wall(read):
    text = (
        OCC + "Disk(2) = {4, 2, 0, 1};\nBooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}"
    )
    plan = read(text, exits=[(8, 1, 8, 2.5)])
    assert plan.area == pytest.approx(40 - math.pi, abs=0.002)
    assert widths(plan) == {"exit 1": 1.5}


def test_an_exit_follows_a_curved_wall(read):
    x, y = 5 * math.cos(0.2), 5 * math.sin(0.2)
    plan = read('SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 5};', exits=[(x, -y, x, y)])
    assert plan.exits[0].width == pytest.approx(2, rel=0.002)


def test_separate_curves_of_a_group_are_separate_exits_and_touching_ones_are_one(read):
    plan = read(STUDIO + 'Physical Curve("outlets") = {2, 3, 6};')
    assert widths(plan) == {"outlets 1": 5, "outlets 2": 3}
    assert widths(plan.closing("OUTLETS 1")) == {"outlets 2": 3}


def test_unnamed_groups_are_listed_and_can_be_chosen(read):
    text = STUDIO + "Physical Line(4) = {3}; Physical Line(5) = {1, 6};"
    with pytest.raises(InputError, match=r"--exit=4 .* 1 m long\n.*--exit=5 .* 13 m long"):
        read(text)
    assert widths(read(text, exits=["4"])) == {"4": 1}


def test_millimetres_are_noticed_and_can_be_declared(read):
    text = STUDIO_WITH_EXIT + "Dilate {{0, 0, 0}, 1000} {Surface{1};}"
    with pytest.raises(InputError, match=r"8 km long.*--units mm"):
        read(text)
    assert read(text, units="mm").area == pytest.approx(40)


def test_a_sealed_room_is_refused_only_if_people_start_there(read):
    plan = read(OCC + "Rectangle(2) = {-4, 0, 0, 3, 2};", exits=[(8, 2, 8, 3)])
    with pytest.raises(InputError, match=r"6 m² of floor with no way out, around \(-2.5, 1\)"):
        Scenario(plan)
    assert Scenario(plan, start=(0, 0, 8, 5)).people == pytest.approx(40)


def test_a_surface_on_top_of_the_floor_is_pointed_out(read):
    plan = read(OCC + "Disk(2) = {4, 2, 0, 1};", exits=[(8, 2, 8, 3)])
    assert "lies on top of the floor" in plan.notices[0]


def test_a_wall_drawn_as_a_line_is_solid(read):
    wall = "Point(7) = {4, 0, 0}; Point(8) = {4, 3, 0}; Line(7) = {7, 8};"
    plan = read(STUDIO_WITH_EXIT + wall + 'Physical Curve("walls") = {1, 7};')
    assert plan.area == pytest.approx(40 - 0.3)
    unnamed = read(STUDIO_WITH_EXIT + wall + "Curve{7} In Surface{1};")
    assert "Lines cross the floor, as at (4, 1.5)" in unnamed.notices[0]


def test_a_door_drawn_on_a_wall_line_opens_it(read):
    lines = """
        Point(7) = {4, 0, 0}; Point(8) = {4, 5, 0}; Line(7) = {7, 8};
        Point(9) = {4, 1, 0}; Point(10) = {4, 1.9, 0}; Line(8) = {9, 10};
        Physical Curve("wall") = {7}; Physical Curve("door kitchen") = {8};
    """
    plan = read(STUDIO_WITH_EXIT + lines)
    assert widths(plan) == {"exit": 1}
    assert [door.width for door in plan.doors] == pytest.approx([0.9])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (STUDIO, {}, "no exit"),
        ("", {}, "no surface"),
        ("x = 1;\ny = 2\nz = 3;", {}, r"plan.geo, line 3: syntax error"),
        ("Point(1) = {depth, 0, 0};", {}, r"line 1: Unknown variable 'depth'"),
        ('Include "plan.geo";', {}, "includes itself"),
        ('Include "absent.geo";', {}, "no file"),
        (STUDIO, {"exits": [(4, 1, 4, 2)]}, "does not run along the outline"),
        (STUDIO, {"exits": [(0, 2, 8, 2)]}, "does not run along the outline"),
        (STUDIO, {"exits": [(8, 2, 8, 2.2)]}, "nobody fits"),
        (STUDIO, {"exits": [(8, 1, 8, 3), (8, 2, 8, 4)]}, "overlap"),
        (STUDIO, {"exits": ["gate"]}, "names no single group"),
    ],
)
def test_bad_plans_name_their_fault(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_included_files_are_read_and_held_to_the_same_rules(read, tmp_path):
    (tmp_path / "walls.geo").write_text(STUDIO_WITH_EXIT)
    assert read('Include "walls.geo";').area == pytest.approx(40)
    (tmp_path / "walls.geo").write_text(f'\nSystemCall "touch {tmp_path}/ran";')
    with pytest.raises(InputError, match=r"walls.geo, line 2: SystemCall would run a shell"):
        read('Include "walls.geo";')
    assert not (tmp_path / "ran").exists()


def test_a_script_writes_no_file(read, tmp_path):
    read(STUDIO_WITH_EXIT + f'Mesh 2; Save "{tmp_path}/a.msh"; Printf("x") > "{tmp_path}/b";')
    assert [path.name for path in tmp_path.iterdir()] == ["plan.geo"]


def test_an_endless_script_is_stopped(read, monkeypatch):
    monkeypatch.setattr(limits, "PARSE_SECONDS", 1)
    with pytest.raises(InputError, match="still running"):
        read("For k In {0:1e15}\n x = k;\nEndFor")


@pytest.mark.parametrize(
    "options",
    [
        {"MshFileVersion": 2.2},
        {"MshFileVersion": 4.1, "SaveAll": 1, "ElementOrder": 2},
        {"MshFileVersion": 4.1, "Binary": 1},
        {"MshFileVersion": 4.1, "NbPartitions": 3},
        {"MshFileVersion": 4.1, "RecombineAll": 1, "ElementOrder": 2},
    ],
)
def test_a_mesh_gives_the_plan_of_its_script(tmp_path, options):
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    for name, value in ({"MeshSizeMax": 0.4} | options).items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.open(str(example_path("classroom")))
    gmsh.model.mesh.generate(2)
    gmsh.model.mesh.partition(options.get("NbPartitions", 0))
    gmsh.write(str(tmp_path / "plan.msh"))
    gmsh.finalize()
    plan = read_plan(tmp_path / "plan.msh")
    assert plan.area == pytest.approx(75 - 15 * 0.55 * 1.3 - 0.75 * 1.6 - 0.45 * 1.8)
    assert widths(plan) == {"exit front": 0.9, "exit back": 0.9}


def test_a_damaged_mesh_is_bad_input(tmp_path):
    (tmp_path / "plan.msh").write_text("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 2")
    with pytest.raises(InputError, match="not a Gmsh mesh"):
        read_plan(tmp_path / "plan.msh")


def test_a_scaling_factor_and_a_line_through_several_points_are_honoured(read):
    bent = (
        STUDIO.split("For")[0]
        + """
        Line(1) = {4, 5, 6, 1, 2, 3}; Line(2) = {3, 4};
        Curve Loop(1) = {1, 2}; Plane Surface(1) = {1};
        Physical Curve("exit") = {2}; Physical Curve("door") = {2}; Mesh.ScalingFactor = 2;
    """
    )
    plan = read(bent)
    assert (plan.area, widths(plan)) == (pytest.approx(160), {"exit": 2})
    assert "ScalingFactor" in plan.notices[0]


def test_a_script_may_draw_only_walls(read):
    lines = STUDIO.split("Curve Loop")[0]
    plan = read(lines + 'Physical Curve("walls") = {1, 2, 4, 5, 6}; Physical Curve("door") = {3};')
    assert plan.area == pytest.approx(40, abs=0.01)
    assert plan.exits[0].width == pytest.approx(1, abs=0.01)


def test_the_edges_of_a_second_order_mesh_bend(tmp_path):
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.model.occ.cut(
        [(2, gmsh.model.occ.addRectangle(0, 0, 0, 8, 5))],
        [(2, gmsh.model.occ.addDisk(4, 2.5, 0, 1.5, 1.5))],
    )
    gmsh.model.occ.synchronize()
    gmsh.option.setNumber("Mesh.MeshSizeMin", 2)
    gmsh.model.mesh.generate(2)
    gmsh.model.mesh.setOrder(2)
    gmsh.write(str(tmp_path / "plan.msh"))
    gmsh.finalize()
    plan = read_plan(tmp_path / "plan.msh", exits=[(8, 2, 8, 3)])
    assert 40 - plan.area == pytest.approx(7 * 1.5**2 * math.sin(math.pi / 7))  # 14 corners
