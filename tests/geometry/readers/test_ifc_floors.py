"""Rooms, walls, doors and exits of IFC models."""

import pytest
import shapely
from shapely import box

from geometry.support.errors import InputError
from tests.geometry.readers.ifc_models import (
    EAST,
    HALL,
    HEIGHT,
    LOFT,
    NORTH,
    OFFICE,
    SOUTH,
    WEST,
    Draft,
    bungalow,
    house,
    notice,
    occupied_rooms,
)

PARTITION = box(10, 0, 10.2, 8)


def two_rooms(**settings):
    """The bungalow without its inner door."""
    draft = Draft()
    draft.storey("ground", 0, {"hall": HALL, "office": OFFICE}, **settings)
    draft.door(2, -0.1, 0, 1.5, SOUTH, has_opening=False)
    return draft


def widths(openings):
    return sorted(round(each.width, 3) for each in openings)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"schema": "IFC2X3", "unit": "mm"},
        {"schema": "IFC4X3", "unit": "ft", "degrees": 33},
        {"unit": "in", "degrees": 200, "origin": (512_345.6, 5_432_109.8, 245)},
    ],
)
def test_rooms_doors_and_exits_are_in_metres_and_in_place(settings, tmp_path):
    draft = bungalow(**settings)
    [storey] = draft.read(tmp_path).storeys
    assert (storey.name, storey.elevation) == ("ground", draft.origin[2])
    assert (draft.local(storey.areas["hall"]) ^ HALL).area < 0.01
    assert (draft.local(storey.areas["office"]) ^ OFFICE).area < 0.01
    assert storey.floor.area == pytest.approx(HALL.area + OFFICE.area + 0.2 * 2.4, abs=0.01)
    [exit], [door] = storey.exits, storey.named_doors
    assert (exit.name, door.name) == ("hall exit", "office door")
    assert draft.local(exit.line).bounds == pytest.approx((1.25, -0.2, 2.75, -0.2), abs=0.002)
    assert draft.local(door.line).bounds == pytest.approx((10.1, 1.55, 10.1, 2.45), abs=0.002)


def test_a_door_is_named_after_the_room_that_it_serves(tmp_path):
    draft = Draft()
    rooms = {"west": box(0, 0, 5, 5), "lobby": box(5.2, 0, 7, 5), "east": box(7.2, 0, 12, 5)}
    draft.storey("ground", 0, rooms)
    draft.door(6.1, -0.1, 0, 1.2, SOUTH)
    for x in (5.1, 7.1):
        draft.door(x, 2, 0, 0.9, EAST)
    doors = draft.read(tmp_path).storeys[0].named_doors
    assert [door.name for door in doors] == ["west door", "east door"]


@pytest.mark.parametrize("overlap", [0, 0.1, 0.2])
def test_rooms_are_not_joined_through_a_wall(overlap, tmp_path):
    building = two_rooms(overlap=overlap).read(tmp_path)
    assert building.walkable.area == pytest.approx(HALL.area + 0.3, abs=0.01)
    assert occupied_rooms(building) == {"hall"}
    assert notice(building, "no way out", '"office"')


@pytest.mark.parametrize(
    "kind", ["IfcWallStandardCase", "IfcCurtainWall", "IfcWindow", "IfcBuildingElementProxy"]
)
def test_a_thin_partition_of_any_class_parts_rooms(kind, tmp_path):
    draft = two_rooms(walls=False, overlap=0.1)
    draft.walls(box(-0.2, -0.2, 14.2, 8.2) - LOFT, 0)
    draft.walls(box(10.09, 0, 10.11, 8), 0, kind)
    assert occupied_rooms(draft.read(tmp_path)) == {"hall"}


def test_rooms_that_touch_with_no_wall_are_joined(tmp_path):
    draft = Draft()
    draft.storey("ground", 0, {"hall": HALL, "office": box(10, 0, 14, 8)})
    draft.door(2, -0.1, 0, 1.5, SOUTH)
    assert draft.read(tmp_path).walkable.area == pytest.approx(LOFT.area + 0.3)


@pytest.mark.parametrize("habit", [{"has_opening": False}, {"has_leaf": False}])
def test_a_door_needs_no_opening_and_an_opening_no_door(habit, tmp_path):
    draft = two_rooms(overlap=0.1)
    draft.door(10.1, 2, 0, 0.9, EAST, **habit)
    building = draft.read(tmp_path)
    assert widths(building.named_doors) == [0.9]
    assert occupied_rooms(building) == {"hall", "office"}


def test_an_outer_opening_with_no_door_is_an_exit_and_is_named(tmp_path):
    draft = bungalow()
    draft.door(5, 8.1, 0, 2, NORTH, has_leaf=False)
    building = draft.read(tmp_path)
    assert widths(building.exits) == [1.5, 2]
    assert notice(building, "hold no door", "(5, 8.2)")


def test_a_hatch_and_a_window_are_no_way_through(tmp_path):
    draft = two_rooms()
    draft.door(10.1, 2, 0.9, 1.2, EAST, has_leaf=False)
    draft.door(5, 8.1, 0.9, 1.2, NORTH, has_leaf=False)
    building = draft.read(tmp_path)
    assert widths(building.exits) == [1.5]
    assert occupied_rooms(building) == {"hall"}


def test_a_door_with_a_wall_behind_it_is_shut(tmp_path):
    draft = two_rooms()
    draft.door(10.1, 2, 0, 0.9, EAST)
    draft.walls(box(10.2, 0, 10.4, 8), 0)
    building = draft.read(tmp_path)
    assert widths(building.exits) == [1.5]
    assert occupied_rooms(building) == {"hall"}
    assert notice(building, '"door" at (10.')


def test_a_door_into_a_room_with_no_space_is_no_exit(tmp_path):
    draft = Draft()
    draft.storey("ground", 0, {"hall": HALL, "": OFFICE})
    draft.door(2, -0.1, 0, 1.5, SOUTH)
    draft.door(10.1, 2, 0, 0.9, EAST)
    building = draft.read(tmp_path)
    assert widths(building.exits) == [1.5]
    assert notice(building, "no exits", "(10.2, 2)")
    assert notice(building, "no space", f"{OFFICE.area:.0f} m²")


def test_a_door_into_a_courtyard_is_no_exit(tmp_path):
    draft = Draft()
    draft.storey("ground", 0, {"cloister": box(0, 0, 20, 20) - box(4, 4, 16, 16)})
    draft.door(2, -0.1, 0, 1.5, SOUTH)
    draft.door(10, 4.1, 0, 1.0, NORTH)
    building = draft.read(tmp_path)
    assert widths(building.exits) == [1.5]
    assert notice(building, "courtyard", "(10, 4.2)")


def test_columns_and_holes_in_the_slab_are_no_floor(tmp_path):
    draft, column, hole = Draft(), box(2, 2, 2.5, 2.5), box(5, 3, 8, 5)
    draft.storey("ground", 0, {"hall": HALL}, holes=[hole])
    draft.walls(column, 0, "IfcColumn")
    draft.door(2, -0.1, 0, 1.5, SOUTH)
    building = draft.read(tmp_path)
    assert (building.areas["hall"] ^ (HALL - column - hole)).area < 0.01
    assert notice(building, "No level slab", '6 m² of "hall"')


def test_a_space_round_other_spaces_is_no_room(tmp_path):
    draft = bungalow()
    draft.space("flat", LOFT, 0)
    building = draft.read(tmp_path)
    assert set(building.areas) == {"hall", "office"}
    assert notice(building, "only group", '"flat"')


@pytest.mark.parametrize("balcony", ["none", "slab", "space"])
def test_an_upper_door_to_the_open_air_is_no_exit(balcony, tmp_path):
    draft, outline = house(), box(4, -2.2, 8, -0.2)
    draft.door(6, -0.1, HEIGHT, 1.0, SOUTH)
    if balcony != "none":
        draft.slab(outline, HEIGHT)
    if balcony == "space":
        draft.space("balcony", outline, HEIGHT)
    building = draft.read(tmp_path)
    assert widths(building.exits) == [1.5]
    assert notice(building, "no exits", '"floor 1"')


def test_an_upper_door_is_no_exit_even_if_there_is_no_other(tmp_path):
    draft = Draft()
    draft.storey("ground", 0, {"hall": HALL})
    draft.storey("first", HEIGHT, {"loft": HALL})
    draft.door(6, -0.1, HEIGHT, 1.0, SOUTH)
    with pytest.raises(InputError, match=r'has no exit.*"first"'):
        draft.read(tmp_path)


def test_an_upper_door_onto_the_terrain_is_an_exit(tmp_path):
    draft = house()
    draft.door(12, 8.1, HEIGHT, 1.0, NORTH)
    draft.add("IfcSite", draft.prism(box(-5, 8.2, 20, 15), -1, HEIGHT - 0.1))
    assert [widths(each.exits) for each in draft.read(tmp_path).storeys] == [[1.5], [1.0]]


@pytest.mark.parametrize("zero", [0, 245])
def test_an_exit_that_may_not_lie_at_ground_level_is_named(zero, tmp_path):
    draft = Draft()
    draft.storey("cellar", zero - HEIGHT, {"store": HALL})
    draft.storey("ground", zero, {"hall": HALL})
    draft.door(2, -0.1, zero - HEIGHT * (not zero), 1.5, SOUTH)
    building = draft.read(tmp_path)
    assert widths(building.exits) == [1.5]
    assert notice(building, "no terrain shows", "(2, -0.2)")


def test_a_door_onto_a_railed_terrace_is_no_exit(tmp_path):
    draft, terrace = bungalow(), box(-3, 2, -0.2, 6)
    draft.door(-0.1, 4, 0, 1.0, WEST)
    rail = box(-3.05, 1.95, -0.2, 6.05) - terrace
    draft.add("IfcRailing", draft.prism(rail, 0, 1.1))
    building = draft.read(tmp_path)
    assert widths(building.exits) == [1.5]
    assert notice(building, "railings all round")


def test_a_door_above_a_ground_floor_with_no_spaces_is_no_exit(tmp_path):
    draft = Draft()
    draft.storey("car park", 0, {"": HALL}, walls=False)
    draft.storey("first", HEIGHT, {"loft": HALL})
    draft.door(6, -0.1, HEIGHT, 1.0, SOUTH)
    with pytest.raises(InputError, match="has no exit"):
        draft.read(tmp_path)


def test_doors_side_by_side_keep_their_width(tmp_path):
    draft = two_rooms()
    for y in (2, 3):
        draft.door(10.1, y, 0, 1.0, EAST)
        draft.door(-0.1, y, 0, 1.0, WEST)
    building = draft.read(tmp_path)
    assert sum(widths(building.exits)) == pytest.approx(3.5)
    assert (building.walkable & PARTITION).area == pytest.approx(0.2 * 2)


def test_a_round_room_is_read(tmp_path):
    draft, room = Draft(), shapely.Point(0, 0).buffer(6, quad_segs=12)
    draft.storey("ground", 0, {"rotunda": room})
    draft.door(6.08, 0, 0, 1.2, EAST)
    building = draft.read(tmp_path)
    assert widths(building.exits) == [1.2]
    assert building.areas["rotunda"].area == pytest.approx(room.area, abs=0.1)


def test_what_is_not_read_is_named(tmp_path):
    draft = bungalow()
    draft.storey("roof", HEIGHT, {})
    draft.add("IfcFurnishingElement", draft.prism(box(3, 3, 5, 4), 0, 0.8))
    draft.add("IfcSpace", name="ghost")
    draft.add("IfcDoor", name="shapeless")
    draft.add("IfcStair", name="bodiless")
    draft.add("IfcWall", name="hollow")
    building = draft.read(tmp_path)
    for word in ('"roof"', "furniture", '"ghost"', '"shapeless"', '"bodiless"', '"hollow"'):
        assert notice(building, word)
