"""A random house is read back the same, however it is drawn."""

import pytest
import shapely

from tests.geometry.readers.drawn_houses import STYLES, House, layers_of, write_dxf, write_geojson


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("seed", range(4))
def test_the_floor_its_doors_and_its_exits_are_found(style, seed, tmp_path, read_here):
    is_thin = style in ("single lines", "rooms that touch")
    house = House(100 * seed + STYLES.index(style), has_thickness=not is_thin)
    layers = layers_of(house, style)
    if seed % 2 and style != "layer 0":
        plan = read_here(write_geojson(tmp_path / "house.geojson", layers))
    else:
        plan = read_here(write_dxf(tmp_path / "house.dxf", layers))

    # The floor may differ only within the outer openings, and by the thickness given to lines.
    free = [x.gap for x in house.exits + house.windows]
    free += list(shapely.buffer(shapely.boundary(house.rooms), 0.051 if is_thin else 0.006))
    wrong = (plan.floor ^ house.floor) - house.placed(shapely.union_all(free)).buffer(0.006)
    assert wrong.area < 0.1
    assert plan.sealed.area < 0.01
    for drawn, found in ((house.exits, plan.exits), (house.doors, plan.doors)):
        for opening in drawn:
            middle = house.placed(opening.line()).centroid
            nearest = min(found, key=lambda each: each.line.distance(middle))
            assert nearest.line.distance(middle) < opening.thickness / 2 + 0.06
            assert nearest.width == pytest.approx(opening.width, abs=0.025)
    assert len(plan.exits) == len(house.exits)
    assert len(plan.named_doors) >= len(house.doors)
