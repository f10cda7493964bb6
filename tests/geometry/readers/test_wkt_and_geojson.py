import json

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
