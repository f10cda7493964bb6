import pytest

from geometry import Group, InputError, Scenario
from tests.support import corridor


@pytest.mark.parametrize(("area", "whole"), [(25, 3), (3, 1), (27, 1)])
def test_rounding_one_group_leaves_a_whole_one_as_it_is(area, whole):
    groups = [Group(area=(0, 0, area, 1), density=0.5), Group(people=whole)]
    first, second = Scenario(corridor(30, 4), groups=groups).with_whole_people().sources
    assert abs(first.people - area / 2) == 0.5
    assert second.people == whole


def test_a_changed_density_must_be_above_zero():
    with pytest.raises(InputError, match="density"):
        Scenario(corridor(10, 4), people=5).changed(density=0)
