"""Programs that were written against the first release keep working."""

import json

import pytest

from geometry import Group, Room, Scenario
from tests.public_api import describe
from tests.support import REPOSITORY

RELEASED = json.loads((REPOSITORY / "tests/stored/api-1.json").read_text())


@pytest.fixture(scope="module")
def today():
    return describe()


def test_every_name_and_member_still_takes_its_parameters(today):
    assert RELEASED["names"].keys() - today["names"].keys() == set()
    for name, then in RELEASED["names"].items():
        now = today["names"][name]
        by_position = [each for each in then if not each.startswith("*")]
        assert now[: len(by_position)] == by_position, name
        assert set(then) <= set(now), name
        assert all("=" in each or each.startswith("**") for each in set(now) - set(then)), name


def test_every_command_still_takes_its_flags_and_every_model_its_parameters(today):
    for command, flags in RELEASED["flags"].items():
        assert set(flags) <= set(today["flags"][command]), command


def test_a_scenario_still_tells_its_parties_and_their_exits():
    plan = Room(6, 4).with_exit("west", at=2, width=1).with_exit("east", at=2, width=1).plan()
    scenario = Scenario(plan, groups=[Group(people=2), Group(people=3, exits="exit east")])
    assert [(party.name, party.people) for party in scenario.parties] == [
        ("group 1", 2),
        ("group 2", 3),
    ]
    assert scenario.destinations == [(0, 1), (1,)]
