"""Office blocks of random size, position and modelling habit are read as they were built."""

import random

import numpy as np
import pytest
from shapely import box

from tests.geometry.readers.ifc_models import (
    EAST,
    HEIGHT,
    NORTH,
    UNITS,
    WALL,
    WEST,
    Draft,
    StairDesign,
    occupied_rooms,
)


class Block:
    """On each storey a corridor, with offices to its north and a stairwell at its east end."""

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        far = chance.choice([0, 1e3, 5e6])
        self.draft = Draft(
            schema=chance.choice(["IFC2X3", "IFC4", "IFC4X3"]),
            unit=chance.choice(list(UNITS)),
            degrees=chance.choice([0, 90, chance.uniform(0, 360), chance.uniform(0, 360)]),
            origin=(chance.uniform(-far, far), chance.uniform(-far, far), chance.choice([0, 312])),
        )
        self.storeys, self.length = chance.randint(2, 3), chance.uniform(9, 16)
        self.corridor = box(0, 0, self.length, chance.uniform(1.6, 2.4))
        self.overlap = chance.choice([0, WALL / 2])
        self.well_space = chance.choice(["each storey", "tall", "none"])
        self.stair = StairDesign(
            shape=chance.choice(["straight", "rest", "L", "U", "U"]),
            make=chance.choice(["solid", "parts", "loose"]),
            build=chance.choice(["cast", "open"]),
            corner=(self.length + WALL + chance.uniform(1.3, 2), 1.6),
            width=chance.uniform(0.9, 1.6),
            tread=chance.uniform(0.25, 0.32),
            risers=chance.choice([16, 18, 20]),
        )
        west, south, east, north = self.stair.outline.bounds
        play = chance.choice([0, 0.06])
        way_round = play if self.stair.shape == "U" else 1.3
        self.well = box(self.length + WALL, south - way_round, east + way_round, north + play)
        self.hole = self.stair.outline
        if self.stair.shape == "U" and chance.random() < 0.7:
            self.hole = box(west, *self.well.bounds[1:])
        self.offices, self.sealed, self.doors = {}, set(), [[] for _ in range(self.storeys)]
        for number in range(self.storeys):
            self._add_storey(number)
        if self.well_space == "tall":
            self.draft.space("well", self.well, 0, self.storeys * HEIGHT - 0.2)
        self.exit_width = chance.uniform(0.8, 1.4)
        self._add_door(-WALL / 2, 0.8, 0, self.exit_width, WEST)

    def _add_storey(self, number):
        chance, height, north = self.chance, number * HEIGHT, self.corridor.bounds[3]
        count = chance.randint(1, 3)
        sides = np.linspace(0, self.length + WALL, count + 1)
        offices = {
            f"office {number}.{n}": box(sides[n], north + WALL, sides[n + 1] - WALL, north + 5)
            for n in range(count)
        }
        self.offices |= offices
        well = f"well {number}" if self.well_space == "each storey" else ""
        self.draft.storey(
            f"storey {number}",
            height,
            {f"corridor {number}": self.corridor, well: self.well, **offices},
            holes=[self.hole] * bool(number),
            overlap=self.overlap,
        )
        doors = [(self.length + WALL / 2, 0.8, chance.uniform(0.8, 1.3), EAST)]
        for name, office in offices.items():
            if chance.random() < 0.25:
                self.sealed.add(name)
            else:
                x = chance.uniform(office.bounds[0] + 0.7, office.bounds[2] - 0.7)
                doors.append((x, north + WALL / 2, chance.uniform(0.7, 1.3), NORTH))
        for x, y, width, facing in doors:
            self._add_door(x, y, height, width, facing)
            self.doors[number].append(width)
        if number:
            self.stair.add_to(self.draft, height - HEIGHT)
            if chance.random() < 0.5:
                self._add_door(-WALL / 2, 0.8, height, 1.0, WEST)  # It opens onto thin air.

    def _add_door(self, *place):
        habit = self.chance.choice([{}, {}, {"has_leaf": False}, {"has_opening": False}])
        self.draft.door(*place, **habit)


@pytest.mark.parametrize("seed", range(12))
def test_a_random_office_block_is_read_as_it_was_built(seed, tmp_path):
    block = Block(seed)
    building, design = block.draft.read(tmp_path), block.stair

    heights = block.draft.origin[2] + HEIGHT * np.arange(block.storeys)
    assert [storey.elevation for storey in building.storeys] == pytest.approx(heights)
    [exit] = building.storeys[0].exits
    assert len(building.exits) == 1
    assert exit.width == pytest.approx(block.exit_width, abs=0.003)
    assert block.draft.local(exit.line).centroid.coords[0] == pytest.approx((-WALL, 0.8), abs=0.02)

    areas = {name: area for each in building.storeys for name, area in each.areas.items()}
    for name, office in block.offices.items():
        assert (block.draft.local(areas[name]) ^ office).area < 0.2
    assert block.offices.keys() - occupied_rooms(building) == block.sealed
    for storey, widths in zip(building.storeys, block.doors, strict=True):
        found = sorted(door.width for door in storey.named_doors)
        assert found == pytest.approx(sorted(widths), abs=0.003)

    assert len(building.stairs) == block.storeys - 1
    for stair in building.stairs:
        assert (stair.riser, stair.tread) == pytest.approx(
            (HEIGHT / design.risers, design.tread), abs=0.001
        )
        assert stair.top.line.length == pytest.approx(design.width, abs=0.01)
        assert len(stair.landings) == (design.shape != "straight")
