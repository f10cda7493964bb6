import json

import numpy as np
import pytest
import shapely
from shapely.geometry import mapping

from geometry import InputError

ROOM = shapely.box(0, 0, 8, 5) - shapely.box(2, 2, 3, 3)
EXIT = shapely.LineString([(8, 2), (8, 3)])


@pytest.fixture
def read(tmp_path, read_here):
    def read(name, text, encoding="utf-8", **options):
        (tmp_path / name).write_text(text, encoding)
        return read_here(tmp_path / name, **options)

    return read


def collection(*features, **more):
    listed = [{"type": "Feature", "geometry": mapping(g), "properties": p} for g, p in features]
    return json.dumps({"type": "FeatureCollection", "features": listed, **more})


def in_degrees(shape):
    """At 60° north, a degree is 55,800 m to the east and 111,412 m to the north."""
    return shapely.transform(shape, lambda metres: metres / (55_800, 111_412) + (10, 60))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16-le", "utf-16-be", "utf-32-le"])
def test_wkt_in_any_encoding(read, encoding):
    text = f"SRID=25832;GEOMETRYCOLLECTION ({shapely.force_3d(ROOM)})\r\n{EXIT}\r\n"
    plan = read("a.wkt", text, encoding, exits=["line 1"])
    assert (plan.area, plan.exits[0].width) == (39, 1)


def test_cracks_between_floors_are_filled_but_thin_walls_stay(read):
    west = shapely.box(0, 0, 4, 5) - shapely.box(2, 1, 2.001, 4)
    plan = read("a.wkt", f"{west}\n{shapely.box(4.001, 0, 8, 5)}", exits=[(8, 2, 8, 3)])
    assert plan.sealed.is_empty
    assert not plan.walkable.contains(shapely.LineString([(1, 2), (3, 2)]))
    assert "Cracks" in plan.notices[0]


def test_a_hole_without_area_is_a_wall_and_doubled_corners_are_merged(read):
    text = "POLYGON ((0 0, 8 0, 8 5, 1e-9 5, 0 4.999999999, 0 0), (4 1, 4 4, 4 2, 4 1))"
    plan = read("a.wkt", text, exits=[(8, 2, 8, 3)])
    assert plan.area == pytest.approx(39.7, abs=1e-4)
    assert shapely.get_num_coordinates(plan.floor.boundary) == 10


def test_features_get_their_roles_from_their_properties(read):
    plan = read(
        "a.geojson",
        collection(
            (ROOM, None),
            (EXIT, {"Type": "Exit", "name": "garden"}),
            (shapely.box(5, 1, 6, 3), {"name": "bar"}),
            (shapely.Point(1, 1), {"name": "alarm"}),
        ),
        layers={"obstacles": "bar"},
    )
    assert (plan.area, plan.exits[0].name) == (37, "garden")


def test_longitude_and_latitude_become_metres(read):
    text = collection((in_degrees(ROOM), {}), (in_degrees(EXIT), {"role": "exit"}))
    plan = read("a.geojson", text)
    assert plan.floor.bounds == pytest.approx((0, 0, 8, 5), abs=0.001)
    assert "Longitude" in plan.notices[0]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.wkt", in_degrees(ROOM).wkt, "degrees"),
        ("a.wkt", "\nPOLYGON ((0 0, 8 0, 8 5))", "line 2"),
        ("a.wkt", "POLYGON ((0 0, 8 0, inf 5, 0 0))", "finite"),
        ("a.wkt", "", "no POLYGON"),
        ("a.geojson", "{\n,}", "line 2"),
        ("a.geojson", "[]", "not GeoJSON"),
        ("a.geojson", '{"type": "Polygon"}', "feature 1"),
        ("a.geojson", collection((ROOM, {}), crs={"name": "EPSG:1"}), "EPSG:1.*not known"),
    ],
)
def test_bad_files_name_their_fault(read, name, text, message):
    with pytest.raises(InputError, match=message):
        read(name, text)


def in_survey_feet(shape):
    return shapely.transform(shape, lambda metres: metres * 3937 / 1200 + (990_000, 200_000))


def in_web_mercator(shape):
    def projected(degrees):
        east, north = np.radians(degrees).T
        return 6_378_137 * np.column_stack([east, np.arctanh(np.sin(north))])

    return shapely.transform(in_degrees(shape), projected)


@pytest.mark.parametrize(
    ("code", "placed"),
    [
        (2263, in_survey_feet),
        (3857, in_web_mercator),
        (102100, in_web_mercator),
        (4326, in_degrees),
    ],
)
def test_a_stated_coordinate_system_is_honoured(read, code, placed):
    floor, exit = placed(ROOM), placed(EXIT)
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
    for plan in (
        read("a.geojson", collection((floor, {}), (exit, {"type": "exit"}), crs=crs)),
        read("a.wkt", f"SRID={code};{floor}\n{exit}", exits=["line 1"]),
    ):
        assert (plan.area, plan.exits[0].width) == pytest.approx((39, 1), rel=0.001)
        assert plan.notices


def test_levels_are_refused_until_one_is_chosen(read):
    upper = shapely.box(0, 0, 20, 3)
    text = collection(
        (ROOM, {"level": 0}), (upper, {"level": "1"}), (EXIT, {"role": "exit", "level": "0;1"})
    )
    with pytest.raises(InputError, match='2 levels: "0", "1"'):
        read("a.geojson", text)
    assert read("a.geojson", text, level="0").area == 39
    covered = collection((ROOM, {"floor": "carpet"}), (upper, {"floor": "tiles"}))
    assert read("b.geojson", covered, exits=[(20, 1, 20, 2)]).area == 76
    with pytest.raises(InputError, match='no level "2"'):
        read("a.geojson", text, level=2)
    with pytest.raises(InputError, match="heights"):
        read("a.wkt", f"{shapely.force_3d(ROOM, 0)}\n{shapely.force_3d(upper, 3)}")


def test_an_indoor_map_has_rooms_and_points_for_doors_and_columns(read):
    plan = read(
        "a.geojson",
        collection(
            (shapely.box(0, 0, 3, 5), {"name": "Bakery"}),
            (shapely.box(3, 0, 8, 5), {"indoor": "corridor"}),
            (shapely.Point(3, 2), {"door": "hinged", "width": "1 m"}),
            (shapely.Point(8, 2), {"entrance": "main"}),
            (shapely.Point(5, 4), {"indoor": "column", "radius": 0.5}),
            (shapely.Point(6, 1), {"role": "pillar"}),
        ),
    )
    assert plan.area == pytest.approx(40 - 0.4 - np.pi / 4, abs=0.01)
    assert [x.width for x in plan.exits + plan.named_doors] == pytest.approx([0.9, 1], abs=0.03)
    for words in ('rooms: "Bakery"', "0.9 m wide", "points with no size"):
        assert words in " ".join(plan.notices)


def test_the_collections_of_jupedsim_are_floor_exits_and_start_areas(read):
    parts = (ROOM, shapely.box(7.5, 2, 8, 3), shapely.box(4, 1, 6, 4))
    inner = ", ".join(f"GEOMETRYCOLLECTION ({part})" for part in parts)
    plan = read("a.wkt", f"GEOMETRYCOLLECTION ({inner}, GEOMETRYCOLLECTION EMPTY)")
    assert (plan.area, plan.exits[0].width, plan.start_area.area) == pytest.approx(
        (39, 1, 6), abs=1e-4
    )


@pytest.mark.parametrize("names", [("lower", "upper"), ("third", "mezzanine")])
def test_a_floor_with_an_unknown_name_is_a_storey(read, names):
    text = collection((ROOM, {"floor": names[0]}), (shapely.box(4, 0, 20, 5), {"floor": names[1]}))
    with pytest.raises(InputError, match="--level"):
        read("a.geojson", text, exits=[(20, 1, 20, 2)])


def test_latitude_before_longitude_is_refused_where_that_shows(read):
    def swapped(shape):
        return shapely.transform(shape, lambda metres: metres / 100_000 + (35.68, 139.7))

    with pytest.raises(InputError, match="longitude first"):
        read("a.geojson", collection((swapped(ROOM), {}), (swapped(EXIT), {"name": "exit"})))
