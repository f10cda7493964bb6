import math
from itertools import pairwise

import ezdxf
import pytest
import shapely
from ezdxf.xclip import XClip

from geometry import InputError, read_plan, read_scenario
from geometry.readers.drawings.vocabulary import role_in_cad


def on(layer, **more):
    return {"dxfattribs": {"layer": layer, **more}}


def box(space, layer, x0, y0, x1, y1, **more):
    corners = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]
    return space.add_lwpolyline(corners, close=True, **on(layer, **more))


def lines(space, layer, *points):
    for start, end in pairwise(points):
        space.add_line(start, end, **on(layer))


@pytest.fixture
def space():
    return ezdxf.new().modelspace()


@pytest.fixture
def room(space):
    box(space, "floor", 0, 0, 8, 5)
    lines(space, "exits", (8, 2), (8, 3))
    return space


@pytest.fixture
def read(space, tmp_path, read_here):
    def read(**options):
        space.doc.saveas(tmp_path / "plan.dxf")
        return read_here(tmp_path / "plan.dxf", **options)

    return read


def notes(plan):
    return "\n".join(plan.notices)


def test_jupedsim_layers(space, tmp_path):
    box(space, "walkablearea", 0, 0, 8, 5)
    box(space, "jps-obstacles", 3, 3, 4, 4)
    box(space, "jps-exits", 7.2, 1.5, 7.8, 3)
    box(space, "jps-distributions", 0.5, 0.5, 2, 2)
    box(space, "jps-distributions", 0.5, 3, 2, 4)
    lines(space, "jps-journeys", (1, 1), (7, 2))
    space.add_mtext("v0 = 1.2", **on("jps-parameters"))
    space.doc.saveas(tmp_path / "plan.dxf", fmt="bin")
    plan = read_plan(tmp_path / "plan.dxf")
    assert plan.area == pytest.approx(40 - 1 - 0.9)
    assert plan.exits[0].centre == pytest.approx((7.2, 2.25))
    assert plan.start_area.area == pytest.approx(3.75)
    assert "1.50 m wide" in notes(plan)
    assert "journeys" not in notes(plan)


@pytest.mark.parametrize("reach", [7.97, 8, 8.4])
def test_an_exit_area_on_a_wall_opens_that_wall(space, read, reach):
    box(space, "floor", 0, 0, 8, 5)
    box(space, "exits", 6, 2, reach, 3)
    plan = read()
    assert (plan.area, plan.exits[0].width) == pytest.approx((40, 1), abs=1e-5)


def test_hughes2d_lines_that_do_not_quite_meet(space, read):
    lines(space, "0", (0, 0), (8, 0), (8, 5))
    lines(space, "0", (0, 0.004), (0, 5), (8 + 1e-9, 5))
    lines(space, "innerWalls", (1, 1), (3, 1), (3, 3), (1, 3), (1, 1))
    lines(space, "innerWalls", (5, 0), (5, 3))
    lines(space, "zone_stage", (6, 3), (7, 3), (7, 4), (6, 3))
    lines(space, "exits", (8, 2), (8, 3))
    plan = read()
    assert plan.area == pytest.approx(40 - 4 - 0.3, abs=0.03)
    assert plan.areas["zone_stage"].area == pytest.approx(0.5)
    assert "joined in 2 place(s)" in notes(plan)


def test_an_open_outline_is_located(space, read):
    lines(space, "floor", (0, 0), (8, 0), (8, 5), (0, 5), (0, 0.3))
    box(space, "floor", 1, 1, 2, 2)
    with pytest.raises(InputError, match=r"loose ends at \(0, 0\) and \(0, 0.3\)"):
        read()


def hatch_with_island(space):
    hatch = space.add_hatch(**on("walls"))
    hatch.paths.add_polyline_path([(2, 1), (5, 1), (5, 4), (2, 4)])
    hatch.paths.add_polyline_path([(3, 2), (4, 2), (4, 3), (3, 3)])
    box(space, "walls", 2, 1, 5, 4)


def mirrored_blocks(space):
    box(space.doc.blocks.new("desk"), "0", 0, 0, 1, 1)
    space.doc.blocks.new("pair").add_blockref("desk", (0, 0)).grid((1, 2), (0, 2))
    space.add_blockref("pair", (6, 1), **on("obstacles", xscale=-1, yscale=2))


def arc_and_chord(space):
    space.add_arc((4, 2), 1, 0, 180, **on("pillars"))
    lines(space, "pillars", (3, 2), (5, 2))


@pytest.mark.parametrize(
    ("draw", "area"),
    [
        (lambda s: s.add_circle((4, 2), 1, **on("Columns")), math.pi),
        (lambda s: s.add_circle((-4, 2), 1, **on("A-WALL", extrusion=(0, 0, -1))), math.pi),
        (lambda s: s.add_ellipse((4, 2), (2, 0), 0.5, **on("obstacles")), 2 * math.pi),
        (lambda s: s.add_lwpolyline([(3, 2, 1), (5, 2, 0)], "xyb", close=True, **on("wall")), 1.57),
        (lambda s: s.add_open_spline([(2, 1), (4, 4), (6, 1)], 2, **on("walls")), 0.52),
        (lambda s: s.add_lwpolyline([(4, 1), (4, 4)], **on("walls", const_width=0.5)), 1.5),
        (lambda s: s.add_solid([(3, 1), (4, 1), (3, 2), (4, 2)], **on("walls")), 1),
        (lambda s: box(s, "obstacles", 4, 1, 4, 4), 0.3),
        (lambda s: box(s, "floor", 3, 1, 4, 3), 2),
        (lambda s: box(s, "walls", 0, 0, 8, 5), 0),
        (lambda s: s.add_text("Hall", **on("walls")), 0),
        (hatch_with_island, 8),
        (mirrored_blocks, 4),
        (arc_and_chord, math.pi / 2),
    ],
)
def test_what_architects_draw_is_solid(room, read, draw, area):
    draw(room)
    assert 40 - read().area == pytest.approx(area, abs=0.01)


def test_a_room_of_wall_lines_is_entered_by_its_door(room, read):
    box(room, "walls", 1, 1, 4, 4)
    lines(room, "door store", (4, 2), (4, 2.9))
    plan = read()
    assert plan.walkable.contains(shapely.Point(2, 2))
    assert (plan.doors[0].name, plan.doors[0].width) == ("door store", pytest.approx(0.9))


def test_layers_that_are_left_out_are_named_and_can_be_used(room, read):
    room.doc.layers.add("old walls").off()
    box(room, "old walls", 1, 1, 2, 2)
    box(room, "Möbel", 4, 1, 6, 2)
    plan = read()
    assert plan.area == 40
    assert 'left out: "old walls"' in notes(plan)
    assert '"Möbel" cross the floor' in notes(plan)
    assert read(layers={"obstacles": ["möbel", "old walls"]}).area == pytest.approx(37)
    with pytest.raises(InputError, match=r"walls=mobel names no layer.*Möbel"):
        read(layers={"walls": "Mobel"})


def test_unknown_layers_are_listed(space, read):
    box(space, "A-AREA", 0, 0, 8, 5)
    lines(space, "ESCAPE", (8, 2), (8, 3))
    with pytest.raises(InputError, match=r"--layer floor=NAME.*A-AREA.*ESCAPE"):
        read()
    assert read(layers={"floor": "A-AREA", "exits": "ESCAPE"}).exits[0].name == "ESCAPE"


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda s: s.add_polymesh((2, 2), **on("walls")), "POLYLINE"),
        (lambda s: s.add_blockref("core", (0, 0), **on("walls")), 'absent block "core"'),
    ],
)
def test_a_wall_that_cannot_be_read_is_an_error(room, read, draw, message):
    draw(room)
    with pytest.raises(InputError, match=message):
        read()


def test_a_wall_of_an_add_on_program_is_noticed_inside_a_block(room, read, read_here, tmp_path):
    room.doc.blocks.new("core").add_ray((1, 1), (1, 0))
    room.add_blockref("core", (0, 0), **on("walls"))
    read()
    path = tmp_path / "plan.dxf"
    path.write_text(path.read_text().replace("\nRAY\n", "\nAEC_WALL\n"))
    with pytest.raises(InputError, match="AEC_WALL"):
        read_here(path)


@pytest.mark.parametrize(("k", "note"), [(1, "read in metres"), (1000, "read in mm")])
def test_a_header_in_millimetres_counts_if_it_is_plausible(space, read, k, note):
    space.doc.units = ezdxf.units.MM
    box(space, "floor", 0, 0, 8 * k, 5 * k)
    plan = read(exits=[(8, 2, 8, 3)])
    assert plan.area == pytest.approx(40)
    assert note in notes(plan)


def test_blocks_that_unfold_beyond_the_limit_are_refused(room, read):
    box(room.doc.blocks.new("0"), "0", 0, 0, 1, 1)
    for level in range(1, 5):
        room.doc.blocks.new(str(level)).add_blockref(str(level - 1), (0, 0)).grid((30, 30))
    room.add_blockref("4", (0, 0))
    with pytest.raises(InputError, match="limit"):
        read()


def test_a_file_saved_by_an_editor_is_read_and_a_cut_one_is_not(room, read, read_here, tmp_path):
    read()
    path = tmp_path / "plan.dxf"
    text = path.read_text()
    for encoding in ("utf-8-sig", "utf-16"):
        path.write_text(text.replace("\n", " \r\n"), encoding)
        assert read_here(path).area == 40
    path.write_text(text[: text.index("LWPOLYLINE")])
    with pytest.raises(InputError, match="no sound DXF"):
        read_here(path)


def array_in_a_scaled_block(space):
    box(space.doc.blocks.new("post"), "0", 0, 0, 50, 50)
    space.doc.blocks.new("posts").add_blockref("post", (0, 0)).grid((2, 2), (150, 150))
    space.add_blockref("posts", (2, 1), **on("obstacles", xscale=0.01, yscale=0.01))


def clipped_block(space):
    for x in (0, 2, 4):
        box(space.doc.blocks.get("row") or space.doc.blocks.new("row"), "0", x, 0, x + 1, 1)
    clip = XClip(space.add_blockref("row", (1, 2), **on("obstacles")))
    clip.set_block_clipping_path([(-1, -1), (2.5, 2)])


def hatch_of(style=0, flags=16, inner=((3, 2), (4, 2), (4, 3), (3, 3))):
    def draw(space):
        hatch = space.add_hatch(**on("obstacles", hatch_style=style))
        hatch.paths.add_polyline_path([(2, 1), (5, 1), (5, 4), (2, 4)])
        hatch.paths.add_polyline_path(inner, flags=flags)

    return draw


def spline_fit(space):
    line = space.add_polyline2d([(1, 1), (7, 1), (4, 4.5)], close=True, **on("obstacles"))
    for vertex in line.vertices:
        vertex.dxf.flags = 16
    line.append_vertices([(3, 2), (5, 2), (4, 3)], dxfattribs={"flags": 8})


def multiline(space):
    line = space.add_mline([(4, 0), (4, 3)], **on("walls"))
    line.set_scale_factor(0.5)


@pytest.mark.parametrize(
    ("draw", "area"),
    [
        (array_in_a_scaled_block, 1),
        (clipped_block, 1.5),
        (hatch_of(style=2), 9),
        (hatch_of(flags=8), 9),
        (hatch_of(flags=32, inner=[(6, 1), (7, 1), (7, 4)]), 9),
        (spline_fit, 1),
        (multiline, 1.5),
        (lambda s: lines(s, "walls", (3, 0), (3, 3), (3.7, 3), (3.7, 0)), 2.1),
        (lambda s: [lines(s, "walls", (x, 0), (x, 3)) for x in (3, 3.2)], 0.6),
        (lambda s: lines(s, "doors", (8.01, 2.02), (8.01, 2.99)), 0),
    ],
)
def test_what_is_seen_in_cad_is_what_is_solid(room, read, draw, area):
    draw(room)
    plan = read()
    assert 40 - plan.area == pytest.approx(area, abs=0.01)
    assert [exit.width for exit in plan.exits] == [1]


def test_lines_that_overshoot_or_stop_short_of_another_enclose_the_floor(space, read):
    for start, end in (
        ((-1, 0), (9, 0)),
        ((8, 0.005), (8, 6)),
        ((9, 5), (-1, 5)),
        ((0, 4.994), (0, -1)),
    ):
        lines(space, "floor", start, end)
    assert read(exits=[(8, 2, 8, 3)]).area == pytest.approx(40)


def test_an_exit_area_that_fills_a_lobby_is_as_wide_as_the_way_in(space, read):
    floor = shapely.box(0, 0, 8, 5) | shapely.box(8, 2, 9, 3) | shapely.box(8.3, 1, 11, 4)
    space.add_lwpolyline(floor.exterior.coords, **on("walkablearea"))
    box(space, "jps-exits", 8.45, 1.15, 10.85, 3.85)
    assert read().exits[0].width == pytest.approx(1, abs=0.01)


def test_storeys_at_their_heights_are_kept_apart_and_can_make_a_building(room, read, tmp_path):
    box(room, "floor", 0, 0, 8, 9, elevation=3)
    with pytest.raises(InputError, match=r'2 storeys.*heights.*"0", "3"'):
        read()
    assert read(level=0).area == 40
    storey = '[[storeys]]\nname = "{0} m"\nelevation = {0}\nfile = "plan.dxf"\nlevel = {0}\n'
    well = '[[stairwells]]\nname = "w"\ntop = "3 m"\nbottom = "0 m"\nline = [0, 1, 0, 3.5]\n'
    (tmp_path / "a.toml").write_text(
        storey.format(0) + storey.format(3) + well + "riser = 0.17\ntread = 0.29"
    )
    storeys = read_scenario(tmp_path / "a.toml").scenario.plan.storeys
    assert [(each.floor.area, len(each.exits)) for each in storeys] == [(40, 1), (72, 0)]


def test_blocks_may_be_nested_only_so_deeply(room, read):
    box(room.doc.blocks.new("b0"), "0", 1, 1, 2, 2)
    for depth in range(1, 1200):
        room.doc.blocks.new(f"b{depth}").add_blockref(f"b{depth - 1}", (0, 0))
    room.add_blockref("b40", (0, 0), **on("obstacles"))
    assert read().area == 39
    room.add_blockref("b1199", (0, 0))
    with pytest.raises(InputError, match="nested too deeply"):
        read()


@pytest.mark.parametrize(
    ("role", "names"),
    [
        (
            "walls",
            [
                "A-WALL-FULL",
                "I-WALL",
                "Innenwände",
                "Cloisons",
                "Ściany",
                "A-22----E-",
                "site|Muren",
            ],
        ),
        ("doors", ["A-DOOR", "Brandschutztür", "TUEREN", "Deuren", "Porte", "A-315---E-"]),
        ("windows", ["A-GLAZ-SILL", "Dachfenster", "Finestre", "Okna"]),
        ("ignore", ["A-WALL-DEMO", "A-DOOR-IDEN", "Wand Bemaßung", "EXIT SIGNS", "A-21----T-"]),
        (None, ["Struktur", "Outdoor", "Furniture", "Portal", "A-FLOR-STRS"]),
    ],
)
def test_the_usual_names_of_layers_are_known(role, names):
    assert [role_in_cad(name) for name in names] == [role] * len(names)


@pytest.mark.parametrize("layer", ["Zone 1 Walls", "ZoneA-Columns", "Floor 1 Walls"])
def test_solids_are_kept_on_a_layer_whose_first_word_says_where_they_are(room, read, layer):
    box(room, layer, 3, 2, 3.4, 2.4)
    assert not read().walkable.contains(shapely.Point(3.2, 2.2))


def test_a_single_name_will_do_for_the_exits(space, read):
    box(space, "floor", 0, 0, 8, 5)
    lines(space, "way", (8, 2), (8, 3))
    assert [exit.width for exit in read(exits="way").exits] == [1]


def test_a_floor_stays_one_although_its_name_goes_on_to_mention_solids(space, read):
    box(space, "floor without columns", 0, 0, 8, 5)
    lines(space, "exits", (8, 2), (8, 3))
    assert read().area == 40
