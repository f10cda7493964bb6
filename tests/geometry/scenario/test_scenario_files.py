"""Scenario files and tables of positions, as people write and save them."""

import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

from geometry import Distribution, Group, InputError, Room, Scenario, example_path, read_scenario
from geometry.scenario.description import describe_scenario
from geometry.scenario.positions import read_positions
from tests.support import REPOSITORY, STUDIO_WITH_EXIT

CLEAN = """\
format_version = 1
plan = "studio.geo"
route_choice = "quickest"

[[groups]]
name = "Gäste"
area = [0, 0, 4, 5]
people = 30
delay = { kind = "uniform", low = 5, high = 20 }
exits = ["exit"]

[[slow_areas]]
area = [[5, 0], [6, 0], [6, 5]]
speed_factor = 0.5

[run]
model = "grid"

[parameters]
V0 = 1.2
"""


@pytest.fixture
def read(tmp_path):
    (tmp_path / "studio.geo").write_text(STUDIO_WITH_EXIT)

    def read(text, encoding="utf-8", **options):
        (tmp_path / "a.toml").write_bytes(text.encode(encoding))
        return read_scenario(tmp_path / "a.toml", **options)

    return read


def test_a_file_is_the_same_as_the_python_object(read):
    scenario, options = read(CLEAN)
    delay = Distribution(kind="uniform", low=5, high=20)
    assert scenario.groups == (
        Group(name="Gäste", area=(0, 0, 4, 5), people=30, delay=delay, exits="exit"),
    )
    assert scenario.speed_factor(np.array([(5.9, 1), (4, 1)])).tolist() == [0.5, 1]
    assert options == {"model": "grid", "parameters": {"V0": 1.2}}
    assert read(CLEAN, people=7, start=(0, 0, 2, 2)).scenario.start_area.area == 4


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN.replace("\n", "\r\n"), "utf-8-sig"),
        (CLEAN, "utf-16"),
        (CLEAN, "cp1252"),
        (CLEAN.replace("slow_areas", "Slow-Areas").replace("people", "People"), "utf-8"),
        (CLEAN.replace('"grid"', '"Grid"').replace("[[groups]]", "[GROUPS]"), "utf-8"),
    ],
)
def test_other_ways_of_saving_give_the_same(read, text, encoding):
    (clean, options), (other, other_options) = read(CLEAN), read(text, encoding)
    assert (describe_scenario(other), other_options) == (describe_scenario(clean), options)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "people = 30",
            "peopel = 30",
            r"groups\[1\].peopel: there is no such key. Did you mean people",
        ),
        ("people = 30", "people = -3", r"groups\[1\].people: it should be greater than 0"),
        ("people = 30", "people = true", r"groups\[1\].people: it should be a number"),
        ("people = 30", "people = 3e9", "over the limit"),
        ("people = 30", "people = 30\ndensity = 1", r"groups\[1\]: Give the number"),
        ("= 0.5", "= 0,5", "line 14.*decimal point"),
        ("= 0.5", '= "0,5"', r"slow_areas\[1\].speed_factor: .*decimal point"),
        ("[0, 0, 4, 5]", "[0, 0, 4,5, 5]", r"groups\[1\].area: an area is"),
        ("[0, 0, 4, 5]", "[20, 0, 24, 5]", r"groups\[1\].area: it holds no floor"),
        ("[0, 0, 4, 5]", '"stalls"', r'groups\[1\].area: the plan has no area named "stalls"'),
        ('["exit"]', '["gate"]', r'groups\[1\].exits: There is no exit "gate"'),
        ("low = 5", "low = -5", r"groups\[1\].delay: it must lie within"),
        ('"uniform"', '"gauss"', r"groups\[1\].delay.kind: it should be 'uniform'"),
        ("format_version = 1", "format_version = 2\nnew = 1", "later crowdfem"),
        ("format_version = 1", "My first try", "line 1.*with #"),
        ('plan = "studio.geo"', "", "plan: it is missing"),
        ('"studio.geo"', '"other.geo"', "plan: There is no file"),
        ("[run]", '[[closures]]\nopening = "exit"\n[run]', "every exit is shut"),
        ("[run]", '[[closures]]\nopening = "x"\n[run]', r"closures\[1\].opening: there is no"),
        ("[run]", "[lines]\nfar = [20, 0, 20, 5]\n[run]", "lines.far: it does not cross"),
        ("[run]", "[[inflows]]\nentrance = [3, 1, 3, 2]\nrate = 1\npeople = 5\n[run]", "outline"),
        (
            "[run]",
            "[[inflows]]\nentrance = [8, 2, 8, 3]\nrate = 1\npeople = 5\n[run]",
            "turn round",
        ),
    ],
)
def test_a_fault_is_named_by_its_key_or_its_line(read, old, new, message):
    with pytest.raises(InputError, match=f"a.toml.*{message}"):
        read(CLEAN.replace(old, new))


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n1.5,2\n3,0.25\n",
        "1.5,2\n3,0.25",
        "Seats, row 1\n\nID;Y;X\n1;2;1,5\n;;\n2;0,25;3\n\n",
        'sep=,\n"X (m)","Y (m)"\n"1,5",2\n3,"0,25"\n',
        "# x y\n  1.5   2\n  3  2.5E-1\n",
        "name\tpos_x [cm]\tpos_y [cm]\t\nÄ\t150\t200\t\nB\t300\t25\t\n",
        "1,5;2\n3;0,25\n",
        "1.5,2,\n3,0.25,\n",
        'name,x,y\n"Anna\n# B",1.5,2\n"Bo ""5\n\n",3,0.25\n',
        'x (mm),y (mm)\n"1,500","2,000.0"\n"3,000",250\n',
        "x (mm);y (mm)\n1.500;2 000\n3.000;250,0\n",
        "x;y\n1,500;2,000\n3,000;0,250\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_positions_are_read_however_they_were_saved(tmp_path, text, encoding):
    (tmp_path / "a.csv").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_positions(tmp_path / "a.csv") == ([(1.5, 2), (3, 0.25)], ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,5,2\n", "line 2 has more cells"),
        ("x,y\n1,2\n3\n", "line 3: y is ''"),
        ("x,y\n1,2\nnone,1\n", "line 3: x is 'none'"),
        ("name;x;y\nA;1;2\nTotal;1;2\n", "line 3 sums up"),
        ("1,2,3\n", "no header"),
        ('x (mm),y (mm)\n"1,500",2000\n', 'line 2: in 1,500, "," is ambiguous'),
        ("x (cm);y (cm)\n1.500;200\n", "line 2: in 1.500"),
        ("#DIV/0!,2\n1,2\n", "line 1: x is '#DIV/0!'"),
        ("x;y\n1;2\n#NV;#NV\n", "line 3: x is '#NV'"),
        ("x,y\n1,2\n#####,2\n", "line 3: x is"),
        ('name,x,y\n"Anna,1,2\nBo,2,2\n', "line 2 opens a quotation mark"),
        ("x,y\n", "no positions"),
        ("x,y\n1,2\n1500,2000\n", "1 of 2 are not on the walkable floor"),
    ],
)
def test_doubtful_positions_are_refused(read, tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=rf"groups\[1\].positions: .*{message}"):
        read('plan = "studio.geo"\n[[groups]]\npositions = "a.csv"')


@pytest.mark.parametrize("form", ["{} = 1", "[{}]", "x = {{ {} = 1 }}"])
def test_a_key_may_nest_only_so_deeply(read, form):
    with pytest.raises(InputError, match=r"line 2.*limit"):
        read('plan = "studio.geo"\n' + form.format(".".join(["a", '"b"'] * 20_000)))


def test_a_column_that_is_not_read_is_mentioned(read, tmp_path):
    (tmp_path / "a.csv").write_text("x,y,speed\n1,2,0.5\n")
    scenario, _ = read('plan = "studio.geo"\n[[groups]]\npositions = "a.csv"')
    assert 'not "speed"' in scenario.notices[0]


@given(st.floats(1, 2), st.floats(0.05, 0.3), st.floats(0.01, 0.99))
def test_distributions_are_those_of_scipy(mean, deviation, share):
    normal = Distribution(kind="normal", mean=mean, deviation=deviation, low=mean - deviation)
    assert normal.quantile(share) == pytest.approx(
        scipy.stats.truncnorm.ppf(share, -1, 3, mean, deviation)
    )
    skewed = Distribution(kind="lognormal", mean=mean, deviation=deviation, low=0, high=99)
    values = skewed.class_means(100)
    assert (values.mean(), values.std()) == pytest.approx((mean, deviation), rel=0.01)
    for each in (normal, skewed):
        assert each.share_up_to(float(each.quantile(share))) == pytest.approx(share)


def test_groups_that_fit_alone_but_not_together_are_refused():
    plan = Room(10, 4).with_exit("east", at=2, width=1).plan()
    groups = [Group(area=(0, 0, 5, 4), density=3), Group(area=(4, 0, 9, 4), density=3)]
    with pytest.raises(InputError, match=r"6.0 persons/m² around \(4.5"):
        Scenario(plan, groups=groups).require_fit(5.4)
    halved = Scenario(plan, groups=groups).changed(people=61)
    assert [source.people for source in halved.with_whole_people().sources] == [30, 31]


def test_a_small_group_keeps_a_person_and_repeated_positions_do_not_fit():
    plan = Room(10, 4).with_exit("east", at=2, width=1).plan()
    smaller = Scenario(plan, groups=[Group(people=60), Group(people=1)]).changed(people=20)
    assert [source.people for source in smaller.sources] == pytest.approx([19, 1])
    with pytest.raises(InputError, match=r"within 1 m of \(4, 2\)"):
        Scenario(plan, groups=[Group(positions=[(4, 2)] * 60)]).require_fit(5.4)


def test_the_example_and_a_stored_scenario_of_version_1_open_whole():
    assert read_scenario(example_path("lecture")).scenario.people == 150
    scenario, options = read_scenario(REPOSITORY / "tests/geometry/stored/version-1.toml")
    described = describe_scenario(scenario)
    assert [group["people"] for group in described["groups"]] == [10, 2, 5]
    assert all(described[key] for key in described)
    assert len(options) == 9


def test_exits_may_be_written_as_the_flag_takes_them_and_have_flow_rates(tmp_path):
    (tmp_path / "hall.wkt").write_text("POLYGON ((0 0, 14 0, 14 8, 0 8, 0 0))")
    text = '[plan]\nfile = "hall.wkt"\nexits = ["14,3.4,14,4.6"]\n[flow_rates]\n"Exit 1" = 0.4\n'

    def read(old="", new=""):
        (tmp_path / "hall.toml").write_text(text.replace(old, new))
        return read_scenario(tmp_path / "hall.toml").scenario

    assert read().plan.exits[0].width == pytest.approx(1.2)
    assert read().changed(people=5).flow_rates == {"Exit 1": 0.4}
    for old, new, message in (
        (",4.6", "", r"exits\[1\].*X0,Y0,X1,Y1"),
        ("0.4\n", "0\n", "flow_rates.Exit 1: .* persons per second"),
        ("0.4\n", '"fast"\n', "flow_rates.Exit 1: .* persons per second"),
        ("Exit 1", "gate", 'no exit or door "gate"'),
    ):
        with pytest.raises(InputError, match=message):
            read(old, new)
