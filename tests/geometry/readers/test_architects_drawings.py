"""What real drawings hold besides the plain walls and doors of the random houses."""

import ezdxf
import numpy as np
import pytest
import shapely
from shapely import LineString, Point, box

from geometry import InputError, Scenario, check
from tests.geometry.readers.drawn_houses import line_through, pieces_of, write_dxf, write_geojson

ROOMS = box(0, 0, 3.88, 6) | box(4, 0, 10, 6)
DOORWAY, WAY_OUT = box(3.8, 1, 4.1, 1.9), box(9.9, 2.4, 10.3, 3.6)
SHELL = box(-0.3, -0.3, 10.3, 6.3)
FLOOR = ROOMS | DOORWAY | WAY_OUT


def swing(hinge, shut, turn=90):
    arc = hinge + (shut - hinge) * np.exp(1j * np.radians(np.linspace(0, turn, 17)))
    return [line_through(*arc), line_through(hinge, arc[-1])]


def outline(*bounds):
    return LineString(box(*bounds).exterior)


DOORS = swing(3.88 + 1j, 3.88 + 1.9j) + swing(10 + 2.4j, 10 + 3.6j)


def house(*gaps, **more):
    return {"A-WALL": pieces_of(SHELL - shapely.union_all([FLOOR, *gaps])), "A-DOOR": DOORS} | more


@pytest.fixture
def read(tmp_path, read_here):
    return lambda drawn, **options: read_here(write_dxf(tmp_path / "a.dxf", drawn), **options)


def widths(openings):
    return sorted(round(each.width, 2) for each in openings)


def notes(plan):
    return "\n".join(plan.notices)


FRAMED = [
    *swing(10 + 2.45j, 10 + 3.55j)[:1],
    outline(8.9, 2.45, 10, 2.49),
    outline(10, 2.4, 10.12, 2.45),
    outline(10, 3.55, 10.12, 3.6),
]
PANES = [outline(5, 6.1, 7, 6.2), LineString([(4.9, 6.3), (4.9, 6.36), (7.1, 6.36), (7.1, 6.3)])]
HATCHING = [LineString([(x, -0.3), (x + 0.3, 0)]) for x in np.arange(0, 9.9, 0.15)]


@pytest.mark.parametrize(
    "layers",
    [
        house(**{"0": [outline(-5, -5, 25, 15)]}),
        house(**{"A-DOOR": DOORS[:2] + FRAMED}),
        house(**{"A-DOOR": DOORS[:2] + swing(10.3 + 2.4j, 10.3 + 3.6j, -45)}),
        house(**{"A-DOOR": DOORS + swing(10 + 2.4j, 10 + 3.6j, -90)}),
        house(**{"A-DOOR": [*DOORS[:2], line_through(10 + 2.4j, 9.15 + 3.25j)]}),
        house(**{"A-DOOR": [*DOORS[:2], line_through(10 + 2.4j, 8.8 + 2.4j, 10 + 3.6j)]}),
        house(
            **{
                "A-DOOR": [
                    *DOORS[:2],
                    outline(10.1, 2.4, 10.14, 3.05),
                    outline(10.14, 2.95, 10.18, 3.6),
                ]
            }
        ),
        house(**{"A-DOOR": DOORS[2:]}),
        house(box(5, 6, 7, 6.3), **{"A-GLAZ": PANES + swing(5 + 6j, 6 + 6j, -90)}),
        house(**{"A-WALL-PATT": HATCHING, "A-WALL-HEAD": [outline(3.88, 1, 4, 1.9)]}),
        house(**{"A-DOOR-IDEN": [LineString(Point(0.2, 3).buffer(0.3).exterior)]}),
        house(**{"Garden wall": [outline(-6, 0, -0.3, 0.2)]}),
        house(
            **{
                "Sill": [LineString([(10.3, 2.4), (10.3, 3.6)])],
                "Room names": [outline(1, 1, 3, 2)],
            }
        ),
        {"Walls": house()["A-WALL"] + DOORS + [LineString([(10.3, 2.4), (10.3, 3.6)])]},
        {"Wall": house()["A-WALL"], "Doors and windows": DOORS},
        {"A-WALL": house()["A-WALL"]},
    ],
    ids=lambda layers: "+".join(layers),
)
def test_the_same_house_is_found(read, layers):
    plan = read(layers)
    assert (plan.floor ^ FLOOR).area < 0.25
    assert widths(plan.exits) == [1.2]
    assert widths(plan.doors) == [0.9]


def test_a_door_in_a_corner_opens_along_the_wall(read):
    floor = ROOMS | DOORWAY | box(9.9, 0, 10.3, 1)
    plan = read({"A-WALL": pieces_of(SHELL - floor), "A-DOOR": DOORS[:2] + swing(10, 10 + 1j)})
    assert (plan.floor ^ floor).area < 0.01
    assert plan.exits[0].centre == pytest.approx((10.3, 0.5), abs=0.01)


def test_doors_side_by_side_stay_two(read):
    floor = FLOOR | box(9.9, 3.75, 10.3, 4.65)
    plan = read(
        {"A-WALL": pieces_of(SHELL - floor), "A-DOOR": DOORS + swing(10 + 3.75j, 10 + 4.65j)}
    )
    assert widths(plan.exits) == [0.9, 1.2]


@pytest.mark.parametrize(("radius", "thickness"), [(3, 0.2), (6, 0.3), (9, 0.5)])
def test_a_round_building_is_read(read, radius, thickness):
    inside, gap = Point(0, 0).buffer(radius, 64), box(radius - 1, -0.6, radius + 1, 0.6)
    walls = Point(0, 0).buffer(radius + thickness, 64) - inside - gap
    x = (radius**2 - 0.6**2) ** 0.5
    plan = read({"A-WALL": pieces_of(walls), "A-DOOR": swing(x - 0.6j, x + 0.6j)})
    assert plan.area == pytest.approx(inside.area + 1.2 * thickness, abs=0.15)
    assert widths(plan.exits) == [1.2]


def test_a_door_into_a_courtyard_is_no_exit_and_a_notch_is_outdoors(read):
    shell = box(0, 0, 24, 20) - box(10, 14, 14, 20)
    rooms = shell.buffer(-0.3, join_style="mitre") - box(3.7, 3.7, 9.3, 9.3)
    floor = rooms | box(4, 4, 9, 9) | box(5, 3, 6, 4.5) | box(11, 13, 12.2, 14)
    doors = swing(5 + 3.7j, 6 + 3.7j, -90) + swing(11 + 14j, 12.2 + 14j)
    plan = read({"A-WALL": pieces_of(shell - floor), "A-DOOR": doors})
    assert (plan.floor ^ floor).area < 0.01
    assert widths(plan.exits) == [1.2]


def test_columns_are_solid_in_the_room_and_in_the_facade(read):
    walls = pieces_of(SHELL - FLOOR - box(5, -0.3, 9, 0))
    columns = [outline(6.8, -0.3, 7.2, 0.1), outline(6, 3, 6.4, 3.4)]
    glass = [LineString([(5, -0.15), (6.8, -0.15)]), LineString([(7.2, -0.15), (9, -0.15)])]
    plan = read({"A-WALL": walls, "A-DOOR": DOORS, "S-COLS": columns, "A-GLAZ": glass})
    assert plan.area == pytest.approx(FLOOR.area - 0.16 - 0.04 + 3.6 * 0.15, abs=0.02)
    assert widths(plan.exits) == [1.2]


def test_bare_gaps_are_numbered_and_no_exits_until_they_are_chosen(read, tmp_path, capsys):
    layers = house(box(5, 6, 7, 6.3))
    plan = read(layers)
    assert widths(plan.exits) == [1.2]
    assert "opening 3, 2.00 m wide at (6, 6.3)" in notes(plan)
    assert widths(read(layers, exits=[3, 4]).exits) == [1.2, 2]
    with pytest.raises(InputError, match=r"(?s)no exit.*--exit=3 .*2.00 m.*--exit=4 .*1.20 m"):
        read(layers, layers={"ignore": "A-DOOR"})
    flags = ["--layer", "ignore=A-DOOR", "--out", str(tmp_path / "a.png")]
    assert check.main([str(tmp_path / "a.dxf"), *flags]) == 2
    assert (tmp_path / "a.png").stat().st_size > 10_000
    assert "shows what was read" in capsys.readouterr().out


def test_a_wide_ragged_gap_does_not_turn_a_room_into_the_outside(read):
    shell = box(-0.3, -0.3, 20.3, 12.3)
    floor = box(0, 0, 3.88, 12) | box(4, 0, 20, 12) | DOORWAY | box(-0.3, 5, 0, 6)
    walls = shell - floor - box(17, 9, 21, 13)
    plan = read({"A-WALL": pieces_of(walls), "A-DOOR": DOORS[:2] + swing(5j, 6j)})
    assert widths(plan.exits) == [1]
    assert plan.floor.contains(Point(10, 6))
    assert "hold no door" in notes(plan)


@pytest.mark.parametrize("x", [10, 10.15, 10.3])
def test_an_exit_may_be_given_anywhere_in_the_thickness_of_its_wall(read, x):
    for layers in (house(), {"A-WALL": pieces_of(SHELL - ROOMS - DOORWAY)}):
        assert widths(read(layers, exits=[(x, 2.4, x, 3.6)]).exits) == [1.2]


def test_a_refused_exit_names_the_nearest_wall(read):
    with pytest.raises(InputError, match=r"nearest runs from \(4, 1.9\) to \(4, 6\)"):
        read(house(), exits=[(5, 3, 5, 4)])


def test_walls_that_enclose_nothing_are_refused_and_drawn(tmp_path):
    write_dxf(tmp_path / "a.dxf", {"A-WALL": [outline(0, 0, 9, 0.3)], "x": DOORS, "y": DOORS})
    assert check.main([str(tmp_path / "a.dxf"), "--out", str(tmp_path / "a.png")]) == 2
    assert (tmp_path / "a.png").exists()


def test_a_few_cupboards_are_left_empty_unless_people_are_put_there(read):
    closets = [outline(0, 4.5, 1.5, 6), outline(8.5, 4.5, 10, 6)]
    plan = read(house(**{"Partitions": closets}))
    scenario = Scenario(plan, people=30)
    assert scenario.start_area.area == pytest.approx(plan.area - 2 * 1.45**2, abs=0.05)
    assert "2 closed space(s) have no way out" in notes(scenario)
    with pytest.raises(InputError, match="no way out"):
        Scenario(plan, start=(0, 0, 10, 6))
    with pytest.raises(InputError, match="no way out"):
        Scenario(read({"A-WALL": pieces_of(SHELL - ROOMS - WAY_OUT), "A-DOOR": DOORS[2:]}))


def test_a_wrong_unit_shows_in_the_doors(read, read_here, tmp_path):
    read(house())
    document = ezdxf.readfile(tmp_path / "a.dxf")
    document.units = ezdxf.units.IN
    document.saveas(tmp_path / "a.dxf")
    with pytest.raises(InputError, match="--units mm"):
        read_here(tmp_path / "a.dxf")


def test_storeys_on_layers_of_their_own_do_not_melt(read):
    upper = pieces_of(SHELL - box(0, 0, 10, 6))
    layers = {"EG_Wand": house()["A-WALL"], "EG_Tür": DOORS, "1.OG_Wand": upper}
    with pytest.raises(InputError, match=r'2 storeys.*"eg", "1 og"'):
        read(layers)
    assert (read(layers, level="EG").floor ^ FLOOR).area < 0.01


def test_a_seam_with_no_door_stays_open_if_a_piece_needs_it(read_here, tmp_path):
    pieces = [box(0, 0, 4, 6), box(4, 0, 10, 3), box(4, 3, 10, 6)]
    layers = {"floor": pieces, "door": [LineString([(4, 1), (4, 1.9)])]}
    plan = read_here(write_geojson(tmp_path / "a.geojson", layers), exits=[(10, 4, 10, 5)])
    assert plan.area == pytest.approx(60 - 0.1 * 5.1, abs=0.01)
    assert plan.sealed.is_empty


@pytest.mark.parametrize("kind", ["polyline", "multiline"])
def test_walls_may_be_lines_with_a_width(kind, read_here, tmp_path):
    document = ezdxf.readfile(write_dxf(tmp_path / "a.dxf", {"A-DOOR": DOORS}))
    space, on = document.modelspace(), {"layer": "A-WALL"}
    shell = [
        (10.15, 3.6),
        (10.15, 6.15),
        (-0.15, 6.15),
        (-0.15, -0.15),
        (10.15, -0.15),
        (10.15, 2.4),
    ]
    for points, width in (
        (shell, 300),
        ([(3.94, 0), (3.94, 1)], 120),
        ([(3.94, 1.9), (3.94, 6)], 120),
    ):
        points = (1000 * np.array(points)).tolist()
        if kind == "polyline":
            space.add_lwpolyline(points, dxfattribs=on | {"const_width": width})
        else:
            space.add_mline(points, dxfattribs=on | {"scale_factor": width, "justification": 1})
    document.saveas(tmp_path / "a.dxf")
    plan = read_here(tmp_path / "a.dxf")
    assert (plan.floor ^ FLOOR).area < 0.01
    assert widths(plan.exits + plan.doors) == [0.9, 1.2]
