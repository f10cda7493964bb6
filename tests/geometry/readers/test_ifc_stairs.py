"""Stairs and ramps of IFC models."""

import cmath
import math

import pytest
import shapely
from shapely import box

from geometry.building.stairs import Stair
from tests.geometry.readers.ifc_models import (
    EAST,
    HALL,
    HEIGHT,
    LOFT,
    NORTH,
    SOUTH,
    WEST,
    Draft,
    StairDesign,
    bungalow,
    house,
    notice,
    occupied_rooms,
)

ALL_ROOMS = {"hall", "office", "loft 1"}
STEPS = {"riser": HEIGHT / 18, "tread": 0.28}


def with_loft(draft, hole):
    draft.storey("floor 1", HEIGHT, {"loft 1": LOFT}, holes=[hole])
    return draft


def wedge(centre, start, end, radius):
    """A winder, between two angles in degrees."""
    rim = (centre + cmath.rect(radius, math.radians(each)) for each in (start, end))
    return shapely.Polygon([(z.real, z.imag) for z in (centre, *rim)])


@pytest.mark.parametrize(
    ("shape", "make", "build"),
    [
        ("straight", "solid", "cast"),
        ("straight", "parts", "open"),
        ("rest", "loose", "cast"),
        ("L", "solid", "open"),
        ("L", "parts", "cast"),
        ("U", "solid", "cast"),
        ("U", "parts", "open"),
    ],
)
def test_a_stair_has_the_steps_and_landings_that_it_was_built_with(shape, make, build, tmp_path):
    design = StairDesign(shape, make, build)
    building = house(design).read(tmp_path)
    [stair] = building.stairs
    assert (stair.bottom.storey, stair.top.storey) == ("ground", "floor 1")
    assert (stair.riser, stair.tread) == pytest.approx((HEIGHT / 18, 0.28), abs=0.001)
    assert stair.bottom.line.bounds == pytest.approx((3, 6.8, 3, 8), abs=0.03)
    assert stair.top.line.length == pytest.approx(1.2, abs=0.002)
    assert [each.elevation for each in stair.landings] == [HEIGHT / 2] * (shape != "straight")
    assert (building.walkable_in_plan(2) ^ design.outline).area < 0.1
    assert (building.storeys[0].floor & design.outline).area < 0.1
    assert occupied_rooms(building) == ALL_ROOMS


def test_a_parapet_in_the_body_of_a_stair_is_no_flight(tmp_path):
    [stair] = house(StairDesign("U", "solid", "railed")).read(tmp_path).stairs
    assert (stair.riser, len(stair.landings)) == (pytest.approx(HEIGHT / 18, abs=0.001), 1)


def test_stairs_above_each_other_share_a_stairwell(tmp_path):
    building = house(StairDesign("U"), storeys=3).read(tmp_path)
    assert [each.stairwell for each in building.stairs] == ["stairwell"] * 2
    assert occupied_rooms(building) == ALL_ROOMS | {"loft 2"}


def test_the_last_tread_may_lie_level_with_the_floor_above(tmp_path):
    draft = bungalow()
    draft.add("IfcStair", *draft.flight((3, 6.8, 0), EAST, risers=19, width=1.2, **STEPS))
    building = with_loft(draft, box(3, 6.8, 3 + 18 * 0.28, 8)).read(tmp_path)
    assert building.stairs[0].riser == pytest.approx(HEIGHT / 18, abs=0.001)
    assert occupied_rooms(building) == ALL_ROOMS


def test_a_narrow_stair_is_read(tmp_path):
    [stair] = house(StairDesign("L", "solid", width=0.6)).read(tmp_path).stairs
    assert stair.top.line.length == pytest.approx(0.6, abs=0.002)


def test_the_way_out_of_a_cellar_leads_up(tmp_path):
    draft, design = Draft(), StairDesign("L")
    draft.storey("cellar", -HEIGHT, {"store": HALL})
    draft.storey("ground", 0, {"hall": HALL}, holes=[design.outline])
    design.add_to(draft, -HEIGHT)
    draft.door(2, -0.1, 0, 1.5, SOUTH)
    building = draft.read(tmp_path)
    assert building.stair_doors[0].is_climbed
    assert occupied_rooms(building) == {"store", "hall"}


def test_a_stair_may_divide_at_a_landing(tmp_path):
    draft, run, middle = bungalow(), 8 * 0.28, HEIGHT / 2
    sizes, x = {"risers": 9, "width": 1.2, **STEPS}, 3 + run
    solids = [
        *draft.flight((3, 3.4, 0), EAST, **sizes),
        draft.prism(box(x, 3.4, x + 1.2, 4.6), middle - 0.2, middle),
        *draft.flight((x, 3.4, middle), SOUTH, **sizes),
        *draft.flight((x + 1.2, 4.6, middle), NORTH, **sizes),
    ]
    draft.add("IfcStair", *solids, name="grand")
    building = with_loft(draft, box(3, 3.4 - run, x + 1.2, 4.6 + run)).read(tmp_path)
    assert [each.elevation for each in building.storeys] == [0, middle, HEIGHT]
    assert len(building.stairs) == 3
    assert occupied_rooms(building) == ALL_ROOMS


def split_level(rise):
    """A stage to the east of a hall, with no wall between them."""
    draft, stage = Draft(), box(10, 0, 14, 8)
    draft.storey("ground", 0, {"hall": HALL}, walls=False)
    draft.space("stage", stage, rise)
    draft.slab(stage, rise)
    draft.walls(box(-0.2, -0.2, 14.2, 8.2) - LOFT, 0)
    draft.door(2, -0.1, 0, 1.5, SOUTH)
    return draft


@pytest.mark.parametrize("kind", ["IfcRamp", "IfcRampFlight", "IfcSlab"])
def test_a_ramp_joins_split_levels(kind, tmp_path):
    draft = split_level(0.5)
    draft.add(kind, draft.profile([(0, 0), (6, 0.5), (6, 0)], (4, 6.5, 0), EAST, 1.5))
    building = draft.read(tmp_path)
    [ramp] = building.stairs
    assert not isinstance(ramp, Stair)
    assert ramp.bottom.line.bounds == pytest.approx((4, 6.5, 4, 8), abs=0.002)
    assert ramp.top.line.bounds == pytest.approx((10, 6.5, 10, 8), abs=0.002)
    assert occupied_rooms(building) == {"hall", "stage"}


def test_a_ramp_may_turn_at_a_landing(tmp_path):
    draft, side = split_level(0.6), [(0, 0), (4, 0.3), (4, -0.1), (0, -0.1)]
    parts = [
        draft.add("IfcRampFlight", draft.profile(side, (6, 2.5, 0), NORTH, 1.5)),
        draft.add("IfcSlab", draft.prism(box(4.5, 6.5, 6, 8), 0.1, 0.3)),
        draft.add("IfcRampFlight", draft.profile(side, (6, 6.5, 0.3), EAST, 1.5)),
    ]
    draft.whole("IfcRamp", parts)
    building = draft.read(tmp_path)
    assert [[each.elevation for each in ramp.landings] for ramp in building.stairs] == [[0.3]]
    assert occupied_rooms(building) == {"hall", "stage"}


@pytest.mark.parametrize("risers", [2, 4])
def test_a_few_steps_join_split_levels(risers, tmp_path):
    draft, foot = split_level(risers * 0.16), (10 - (risers - 1) * 0.3, 2, 0)
    steps = [
        draft.prism(box(foot[0] + n * 0.3, 2, 10, 4), n * 0.16, (n + 1) * 0.16)
        for n in range(risers - 1)
    ]
    draft.add("IfcStair", *steps)
    building = draft.read(tmp_path)
    [stair] = building.stairs
    assert (stair.riser, stair.tread, stair.top.line.length) == pytest.approx((0.16, 0.3, 2))
    assert occupied_rooms(building) == {"hall", "stage"}


def test_split_levels_with_no_steps_are_not_joined(tmp_path):
    building = split_level(0.8).read(tmp_path)
    assert occupied_rooms(building) == {"hall"}
    assert notice(building, "no way out", "32 m²")


def test_a_spiral_is_named_and_so_is_the_storey_that_it_cuts_off(tmp_path):
    draft = bungalow()
    treads = [
        draft.prism(wedge(6 + 4j, 20 * n, 20 * n + 20, 1.2), n / 6 + 0.1, (n + 1) / 6)
        for n in range(17)
    ]
    draft.add("IfcStair", *treads, name="helix")
    building = with_loft(draft, box(4.8, 2.8, 7.2, 5.2)).read(tmp_path)
    assert not building.stairs
    assert notice(building, '"helix"', "spiral")
    assert notice(building, "no way out", '"floor 1"')
    assert occupied_rooms(building) == {"hall", "office"}
    assert not shapely.intersects_xy(building.storeys[0].floor, 6.5, 4.5)


def test_winders_between_two_flights_are_a_landing_and_are_named(tmp_path):
    draft, sizes, x = bungalow(), {"risers": 8, "width": 1.0, **STEPS}, 3 + 7 * 0.28
    corner, riser = box(x, 7, x + 1, 8), STEPS["riser"]
    winders = [
        draft.prism(wedge(x + 7j, 90 - 30 * n, 60 - 30 * n, 3) & corner, 1, (8 + n) * riser)
        for n in range(3)
    ]
    lower = draft.flight((3, 7, 0), EAST, **sizes)
    upper = draft.flight((x, 7, 10 * riser), SOUTH, **sizes)
    draft.add("IfcStair", *lower, *winders, *upper, name="winding")
    building = with_loft(draft, box(3, 7 - 7 * 0.28, x + 1, 8)).read(tmp_path)
    [[landing]] = [stair.landings for stair in building.stairs]
    assert (landing.elevation, landing.area.area) == pytest.approx((9 * riser, 1), abs=0.01)
    assert notice(building, "winders", '"winding"')


def test_a_stair_with_no_opening_in_the_slab_is_named(tmp_path):
    draft = bungalow()
    StairDesign().add_to(draft)
    building = with_loft(draft, shapely.Polygon()).read(tmp_path)
    assert notice(building, '"stair"', "slab")


def test_a_stair_that_ends_at_a_wall_is_named(tmp_path):
    draft, end = house(), StairDesign().outline.bounds[2]
    draft.walls(box(end, 5, end + 0.2, 8), HEIGHT)
    building = draft.read(tmp_path)
    assert not building.stairs
    assert notice(building, '"stair"', "left out")


def test_a_door_at_the_head_of_a_stair_sets_its_width(tmp_path):
    draft, design = bungalow(), StairDesign()
    design.add_to(draft)
    end = design.outline.bounds[2]
    rooms = {"loft 1": box(end + 0.2, 0, 14, 8), "well": design.outline}
    draft.storey("floor 1", HEIGHT, rooms, holes=[design.outline])
    draft.door(end + 0.1, 7.4, HEIGHT, 0.9, EAST)
    building = draft.read(tmp_path)
    assert [each.top.line.length for each in building.stairs] == pytest.approx([0.9], abs=0.002)
    assert occupied_rooms(building) == ALL_ROOMS


def test_an_outside_stair_is_named_and_its_door_is_no_exit(tmp_path):
    draft, design = house(), StairDesign(corner=(3, -0.2))
    design.add_to(draft)
    end = design.outline.bounds[2]
    draft.slab(box(end, -1.4, end + 1.5, -0.2), HEIGHT)
    draft.door(end + 0.75, -0.1, HEIGHT, 1.0, SOUTH)
    building = draft.read(tmp_path)
    assert (len(building.stairs), len(building.exits)) == (1, 1)
    assert notice(building, '"stair"', "left out")


def test_an_exit_may_lie_on_a_half_landing(tmp_path):
    draft, design = Draft(), StairDesign("U", corner=(10 - 8 * 0.28 - 1.2, 8))
    draft.storey("lower", -HEIGHT / 2, {"store": HALL})
    draft.storey("upper", HEIGHT / 2, {"hall": HALL}, holes=[design.outline])
    design.add_to(draft, -HEIGHT / 2)
    draft.door(10.1, 6.7, 0, 1.1, WEST)
    building = draft.read(tmp_path)
    assert [round(each.width, 3) for each in building.exits] == [1.1]
    assert occupied_rooms(building) == {"store", "hall"}
